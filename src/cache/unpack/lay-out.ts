/**
 * The first step of unpacking a module, done on a worker: lists its archives, checks them,
 * makes the folders, and writes as many files as are not worth sharing out.
 */

import * as fs from "node:fs";
import { dirname, join } from "node:path";
import {
  type ArchiveEntry,
  type ArchiveFile,
  damagedArchive,
  type ListOptions,
  unsafeEntry,
} from "../../formats/archive/archive.ts";
import { fileMode, formatOf } from "../../formats/archive/extract.ts";
import { identifyArchive } from "../../formats/archive/identify.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import { isTarName } from "../../model/descriptor.ts";
import { type Limits, limitExceeded } from "../../model/limits.ts";
import { groupBy, sum } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import { makeFolder } from "../../platform/fs/files.ts";
import type { Job } from "../../platform/process/worker-pool.ts";
import { formatBytes } from "../../platform/text/wording.ts";
import { describeFile, type Inventory, type InventoryLink } from "../inventory.ts";
import type { TreeSpec } from "../tree-spec.ts";
import { withRecentTimes } from "./file-times.ts";
import { withoutTopFolder } from "./top-folder.ts";
import { linkFollower, type PlannedEntry, planTree } from "./tree-plan.ts";
import { type Batch, writeBatchJob } from "./write-batch.ts";

/** Creating a file takes about as long as inflating this many bytes. */
const WEIGHT_PER_FILE = 16_000;
/** Large enough to hide the cost of a message, small enough to share one archive among workers. */
const BATCH_WEIGHT = 6_000_000;
const LONGEST_LINK = 4096;

export interface LayoutRequest {
  readonly spec: TreeSpec;
  /** The downloads of `spec.parts`, in the same order. */
  readonly files: readonly string[];
  /** For each part, a tree that holds its files already. */
  readonly earlierTrees?: readonly (string | undefined)[];
  readonly into: string;
  readonly limits: Limits;
  /** For a checkout, whose links may lead anywhere, as they could in a clone. */
  readonly anyLinks?: boolean;
}

export interface TreeLayout {
  /** What the tree will hold. */
  readonly inventory: Inventory;
  /** The files that are still to be written, in portions for the workers. */
  readonly batches: readonly Batch[];
}

/** The temporary file that a part may need until its tree is written. */
export function spoolPath({ into }: LayoutRequest, part: number): string {
  return `${into}.${part}.spool`;
}

async function layOut(request: LayoutRequest): Promise<TreeLayout> {
  const { spec, files, earlierTrees, into, limits, anyLinks } = request;
  const module = formatCoordinate(spec.module);
  const loose = new Set<PlannedEntry>();
  let entries: PlannedEntry[] = [];
  makeFolder(into);
  const options: ListOptions = {
    encoding: spec.encoding,
    mostEntries: limits.entryCount,
    checkSize: (size) => checkRoom(`${module} unpacks to at least`, size, into, limits),
  };
  for (const [index, part] of spec.parts.entries()) {
    const [file, label] = [files[index] as string, `${part.fileName} of ${module}`];
    // A zip may begin with anything, so only its name can tell it.
    const archive: ArchiveFile =
      spec.sources || (part.archive && isTarName(part.fileName))
        ? identifyArchive(file, label, spoolPath(request, index))
        : { format: "zip", file, label };
    const listed = part.archive
      ? await formatOf(archive).list(archive, options)
      : [plainFileEntry(part.fileName, archive.file)];
    // An archive is unpacked in the folder that its own name has.
    const folder = part.archive && !spec.sources ? part.fileName.replace(/[^/]*$/, "") : "";
    const planned = (spec.sources ? asSources(listed, spec.sources.dropsTopFolder) : listed).map(
      (it) => ({
        archive,
        entry: folder ? { ...it, path: folder + it.path } : it,
      }),
    );
    if (!part.archive) loose.add(planned[0] as PlannedEntry);
    entries = entries.concat(planned);
  }
  const plan = planTree(entries);
  if (entries.length > limits.entryCount) {
    throw limitExceeded("entryCount", `${module} has more than ${limits.entryCount} entries`);
  }
  const size = sum(plan.files, ({ entry }) => entry.size);
  checkRoom(`${module} unpacks to`, size, into, limits);
  const links = await readLinks(plan.links);
  if (!anyLinks) refuseEscapes(plan.links, links);

  for (const folder of plan.folders) fs.mkdirSync(`${into}/${folder}`);
  const packed = withRecentTimes(plan.files.filter((file) => !loose.has(file)));
  const batches: Batch[] = [];
  let allowance = BATCH_WEIGHT;
  for (const [archive, group] of groupBy(packed, (file) => file.archive)) {
    const earlierTree = earlierTrees?.[files.indexOf(archive.file)];
    for (const batch of batchesOf(group.map(({ entry }) => entry))) {
      const extraction = { archive, earlierTree, entries: batch, into, readonly: spec.readonly };
      allowance -= weightOf(batch);
      if (allowance >= 0) await writeBatchJob.run(extraction);
      else batches.push(extraction);
    }
  }
  const copied = plan.files.filter((file) => loose.has(file));
  for (const { archive, entry } of copied) {
    fs.copyFileSync(archive.file, join(into, entry.path), fs.constants.COPYFILE_FICLONE);
    fs.chmodSync(join(into, entry.path), fileMode(false, spec.readonly) & 0o644);
  }
  const described = [
    ...packed.map(({ entry }) => [entry.path, entry.size, entry.crc] as const),
    ...copied.map(({ entry }) => describeFile(into, entry.path)),
  ];
  const lost = plan.lost.length > 0 ? plan.lost : undefined;
  const parts = spec.parts.map(({ sha256 }) => sha256);
  return { inventory: { version: 1, files: described, links, lost, parts }, batches };
}

export const layOutJob: Job<LayoutRequest, TreeLayout> = { name: "lay out", run: layOut };

/** Files without a time all get the same, so that make takes none for out of date. */
function asSources(listed: readonly ArchiveEntry[], dropsTopFolder: boolean): ArchiveEntry[] {
  const entries = dropsTopFolder ? withoutTopFolder(listed) : listed;
  return entries.map((it) => ({ ...it, modified: it.modified ?? 0 }));
}

/** Stands for an artifact that is placed as it is. */
function plainFileEntry(path: string, file: string): ArchiveEntry {
  const { size } = fs.statSync(file);
  return { path, kind: "file", executable: false, size, crc: 0 };
}

export function weightOf(entries: readonly ArchiveEntry[]): number {
  return sum(entries, ({ size }) => size + WEIGHT_PER_FILE);
}

function batchesOf(entries: readonly ArchiveEntry[]): ArchiveEntry[][] {
  const batches: ArchiveEntry[][] = [];
  let weight = Number.POSITIVE_INFINITY;
  for (const entry of entries) {
    const own = entry.size + WEIGHT_PER_FILE;
    weight += own;
    if (weight > BATCH_WEIGHT) {
      batches.push([]);
      weight = own;
    }
    batches.at(-1)?.push(entry);
  }
  return batches;
}

/** In an error, the size follows `lead`. */
function checkRoom(lead: string, size: number, into: string, limits: Limits): void {
  const needs = `${lead} ${formatBytes(size)}`;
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
  for (const { archive, entry } of planned) {
    if (entry.size > LONGEST_LINK)
      throw damagedArchive(archive, `the link "${entry.path}" is too long`);
    const chunks: Buffer[] = [];
    const reader = formatOf(archive).open(archive);
    try {
      await reader.read(entry, (chunk) => chunks.push(Buffer.from(chunk)));
    } finally {
      reader.close();
    }
    links.push([entry.path, Buffer.concat(chunks).toString().replaceAll("\\", "/")]);
  }
  return links;
}

function refuseEscapes(planned: readonly PlannedEntry[], links: readonly InventoryLink[]): void {
  const follow = linkFollower(links);
  for (const [index, { archive, entry }] of planned.entries()) {
    if (follow(entry.path) !== undefined) continue;
    const problem = `is a link to "${links[index]?.[1]}", which leads outside the module`;
    throw unsafeEntry(archive, entry.path, problem);
  }
}
