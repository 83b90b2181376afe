/** Builds one module's tree from its artifacts, spreading the work over the worker pool. */
import * as fs from "node:fs";
import { join } from "node:path";
import { isTarName } from "../../model/descriptor.ts";
import { sum } from "../../platform/collections.ts";
import { errorCode, settleAll } from "../../platform/error.ts";
import { lstatIfExists, remove } from "../../platform/fs/files.ts";
import type { WorkerPool } from "../../platform/process/worker-pool.ts";
import { type Inventory, type InventoryLink, takeInventory } from "../inventory.ts";
import { type LayoutRequest, layOutJob, spoolPath, weightOf } from "./lay-out.ts";
import { linkFollower } from "./tree-plan.ts";
import { writeBatchJob } from "./write-batch.ts";

/** Until its directory is read, an archive is taken to unpack to this many times its size. */
const USUAL_RATIO = 4;

/** Creates `request.into` and fills it. */
export async function unpackTree(
  request: LayoutRequest,
  pool: WorkerPool,
  advance: (bytes: number) => void,
): Promise<Inventory> {
  try {
    return await writeTree(request, pool, advance);
  } finally {
    for (const [index, { fileName }] of request.spec.parts.entries()) {
      if (request.spec.sources || isTarName(fileName)) remove(spoolPath(request, index));
    }
  }
}

async function writeTree(
  request: LayoutRequest,
  pool: WorkerPool,
  advance: (bytes: number) => void,
): Promise<Inventory> {
  const guess = USUAL_RATIO * sum(request.files, (file) => fs.statSync(file).size);
  const { inventory, batches } = await pool.run(layOutJob, request, guess);
  const sizes = batches.map(({ entries }) => sum(entries, ({ size }) => size));
  advance(sum(inventory.files, ([, size]) => size) - sum(sizes, Number));
  await settleAll(
    batches.map(async (batch, index) => {
      await pool.run(writeBatchJob, batch, weightOf(batch.entries));
      advance(sizes[index] ?? 0);
    }),
  );
  // Links come last, so that nothing is ever written through one.
  return makeLinks(request.into, inventory.links)
    ? inventory
    : { ...inventory, ...takeInventory(request.into) };
}

/** Where links cannot be made, as for most Windows users, copies stand in. True if none had to. */
function makeLinks(tree: string, links: readonly InventoryLink[]): boolean {
  const follow = linkFollower(links);
  let allLinked = true;
  for (const [path, target] of links) {
    try {
      fs.symlinkSync(target, join(tree, path));
    } catch (error) {
      if (!["EPERM", "ENOTSUP", "ENOSYS"].includes(errorCode(error) ?? "")) throw error;
      allLinked = false;
      const original = follow(path) ?? "";
      const holdsItself = original === "" || path.startsWith(`${original}/`);
      if (holdsItself || !lstatIfExists(join(tree, original))) continue;
      fs.cpSync(join(tree, original), join(tree, path), { recursive: true });
    }
  }
  return allLinked;
}
