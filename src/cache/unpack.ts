/** Builds one module's tree from its artifacts, spreading the work over the worker pool. */
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { damagedZip, STORED, unsafeEntry, type ZipEntry } from "../formats/zip/entry.ts";
import { EntryReader, extractJob, fileMode } from "../formats/zip/extract.ts";
import { readZipDirectory } from "../formats/zip/read-directory.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import { type Limits, limitExceeded } from "../model/limits.ts";
import { groupBy } from "../platform/collections.ts";
import { errorCode, settleAll, WsError } from "../platform/error.ts";
import { lookAt, makeFolder } from "../platform/files.ts";
import { formatBytes } from "../platform/wording.ts";
import type { WorkerPool } from "../platform/worker-pool.ts";
import { describeFile, type Inventory, type InventoryLink, takeInventory } from "./inventory.ts";
import { linkFollower, type PlannedEntry, planTree } from "./tree-plan.ts";
import type { TreeSpec } from "./tree-spec.ts";

/** Creating a file takes about as long as inflating this many bytes. */
const WEIGHT_PER_FILE = 16_000;
/** Large enough to hide the cost of a message, small enough to share one zip among workers. */
const BATCH_WEIGHT = 6_000_000;
const LONGEST_LINK = 4096;

export interface UnpackContext {
  readonly pool: WorkerPool;
  readonly limits: Limits;
  readonly advance: (bytes: number) => void;
}

/** Creates `into` and fills it. `files` are the downloads of `spec.parts`, in the same order. */
export async function unpackTree(
  spec: TreeSpec,
  files: readonly string[],
  into: string,
  { pool, limits, advance }: UnpackContext,
): Promise<Inventory> {
  const module = formatCoordinate(spec.module);
  const loose = new Set<PlannedEntry>();
  let entries: PlannedEntry[] = [];
  for (const [index, part] of spec.parts.entries()) {
    const zip = { file: files[index] as string, label: `${part.fileName} of ${module}` };
    const listed = part.archive
      ? await readZipDirectory(zip, spec.encoding, limits.entryCount)
      : [looseEntry(part.fileName, zip.file)];
    const planned = listed.map((entry) => ({ zip, entry }));
    if (!part.archive) loose.add(planned[0] as PlannedEntry);
    entries = entries.concat(planned);
  }
  const plan = planTree(entries);
  makeFolder(into);
  checkRoom(module, entries.length, plan.files, into, limits);
  const links = await readLinks(plan.links);

  for (const folder of plan.folders) fs.mkdirSync(join(into, folder));
  const zipped = plan.files.filter((file) => !loose.has(file));
  await settleAll(
    [...groupBy(zipped, ({ zip }) => zip)].flatMap(([zip, group]) =>
      batchesOf(group.map(({ entry }) => entry)).map(async (batch) => {
        const job = { zip, entries: batch, into, readonly: spec.readonly };
        await pool.run(extractJob, job, sum(batch, weightOf));
        advance(sum(batch, ({ size }) => size));
      }),
    ),
  );
  const copied = plan.files.filter((file) => loose.has(file));
  for (const { zip, entry } of copied) {
    fs.copyFileSync(zip.file, join(into, entry.path), fs.constants.COPYFILE_FICLONE);
    fs.chmodSync(join(into, entry.path), fileMode(false, spec.readonly) & 0o644);
  }
  // Links come last, so that nothing is ever written through one.
  if (!makeLinks(into, links)) return takeInventory(into);
  return {
    version: 1,
    files: [
      ...zipped.map(({ entry }) => [entry.path, entry.size, entry.crc] as const),
      ...copied.map(({ entry }) => describeFile(into, entry.path)),
    ],
    links,
  };
}

/** Stands for an artifact that is placed as it is. */
function looseEntry(path: string, file: string): ZipEntry {
  const { size } = fs.statSync(file);
  const storage = { method: STORED, crc: 0, packedSize: size, offset: 0 };
  return { path, kind: "file", executable: false, size, ...storage };
}

function sum<T>(items: readonly T[], amountOf: (item: T) => number): number {
  return items.reduce((total, item) => total + amountOf(item), 0);
}

function weightOf(entry: ZipEntry): number {
  return entry.size + WEIGHT_PER_FILE;
}

function batchesOf(entries: readonly ZipEntry[]): ZipEntry[][] {
  const batches: ZipEntry[][] = [];
  let weight = Number.POSITIVE_INFINITY;
  for (const entry of entries) {
    weight += weightOf(entry);
    if (weight > BATCH_WEIGHT) {
      batches.push([]);
      weight = weightOf(entry);
    }
    batches.at(-1)?.push(entry);
  }
  return batches;
}

function checkRoom(
  module: string,
  entryCount: number,
  files: readonly PlannedEntry[],
  into: string,
  limits: Limits,
): void {
  if (entryCount > limits.entryCount) {
    throw limitExceeded("entryCount", `${module} has more than ${limits.entryCount} entries`);
  }
  const size = sum(files, ({ entry }) => entry.size);
  const needs = `${module} unpacks to ${formatBytes(size)}`;
  if (size > limits.unpackedSize) {
    throw limitExceeded("unpackedSize", `${needs}, over ${formatBytes(limits.unpackedSize)}`);
  }
  const { bfree, bsize, blocks } = fs.statfsSync(into);
  if (blocks > 0 && size > bfree * bsize) {
    throw new WsError("disk.full", `no space left on the disk of ${dirname(into)}: ${needs}`, {
      hint: "free some space and run the command again; WS_HOME or --home moves the cache",
    });
  }
}

async function readLinks(planned: readonly PlannedEntry[]): Promise<InventoryLink[]> {
  const links: InventoryLink[] = [];
  for (const { zip, entry } of planned) {
    if (entry.size > LONGEST_LINK) throw damagedZip(zip, `the link "${entry.path}" is too long`);
    const chunks: Buffer[] = [];
    const reader = new EntryReader(zip);
    await reader
      .read(entry, (chunk) => chunks.push(Buffer.from(chunk)))
      .finally(() => reader.close());
    links.push([entry.path, Buffer.concat(chunks).toString().replaceAll("\\", "/")]);
  }
  const follow = linkFollower(links);
  for (const [index, { zip, entry }] of planned.entries()) {
    if (follow(entry.path) !== undefined) continue;
    const problem = `is a link to "${links[index]?.[1]}", which leads outside the module`;
    throw unsafeEntry(zip, entry.path, problem);
  }
  return links;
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
      if (holdsItself || !lookAt(join(tree, original))) continue;
      fs.cpSync(join(tree, original), join(tree, path), { recursive: true });
    }
  }
  return allLinked;
}
