/**
 * Lists what the cache holds, and removes what no workspace uses. Whoever removes has the cache to
 * itself, and keeps it only while its lock shows signs of life, so every long loop here pauses.
 */
import { join } from "node:path";
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { sum } from "../platform/collections.ts";
import { listFolder, lstatIfExists, remove, rename } from "../platform/fs/files.ts";
import { hasEnded, SUSPENSION_MS } from "../platform/fs/lock.ts";
import { filesBelow } from "../platform/fs/mirror.ts";
import { sweepScratch } from "../platform/fs/scratch.ts";
import type { Cache } from "./cache.ts";
import { readInventory } from "./inventory.ts";
import { inventoryPath } from "./tree-spec.ts";

/** Below this a download is likely a descriptor, which an offline fetch needs and no lock names. */
const SMALL = 64 * 1024;

export interface CacheEntry {
  readonly kind: "tree" | "download" | "mirror";
  readonly name: string;
  readonly size: number;
  readonly lastUsed: number;
  /** The roots of the workspaces that use it. */
  readonly usedBy: readonly string[];
}

export interface PruneLimits {
  /** Milliseconds since the last use. */
  readonly olderThan?: number;
  readonly maxSize?: number;
}

function isDraft(name: string): boolean {
  return name.endsWith(".tmp");
}

function sizeOfFolder(dir: string): number {
  return sum(filesBelow(dir), (it) => lstatIfExists(join(dir, it))?.size ?? 0);
}

function sizeOfTree(tree: string): number {
  const inventory = readInventory(inventoryPath(tree));
  return inventory ? sum(inventory.files, ([, size]) => size) : sizeOfFolder(tree);
}

/**
 * `uses` gives, for each workspace, the names of its trees and downloads. The least recently used
 * come first.
 */
export async function entriesOf(
  { root }: Cache,
  uses: ReadonlyMap<string, ReadonlySet<string>>,
): Promise<CacheEntry[]> {
  const entries: CacheEntry[] = [];
  const add = (kind: CacheEntry["kind"], name: string, size: number, lastUsed: number): void => {
    const usedBy = [...uses].filter(([, names]) => names.has(name)).map(([user]) => user);
    entries.push({ kind, name, size, lastUsed, usedBy });
  };
  for (const { name } of listFolder(join(root, "trees")).filter((it) => it.isDirectory())) {
    const tree = join(root, "trees", name);
    const { mtimeMs = 0 } = lstatIfExists(inventoryPath(tree)) ?? lstatIfExists(tree) ?? {};
    add("tree", name, sizeOfTree(tree), mtimeMs);
    await yieldToEventLoop();
  }
  for (const { name } of listFolder(join(root, "downloads")).filter((it) => !isDraft(it.name))) {
    const { size = 0, mtimeMs = 0 } = lstatIfExists(join(root, "downloads", name)) ?? {};
    add("download", name, size, mtimeMs);
    await yieldToEventLoop();
  }
  for (const { name } of listFolder(join(root, "mirrors"))) {
    const mirror = join(root, "mirrors", name);
    add("mirror", name, sizeOfFolder(mirror), lstatIfExists(mirror)?.mtimeMs ?? 0);
    await yieldToEventLoop();
  }
  return entries.sort((a, b) => a.lastUsed - b.lastUsed);
}

export function entriesToEvict(
  entries: readonly CacheEntry[],
  { olderThan, maxSize }: PruneLimits,
  now: number,
): CacheEntry[] {
  const isAnyUsed = entries.some(({ usedBy }) => usedBy.length > 0);
  let total = sum(entries, ({ size }) => size);
  return entries.filter(({ kind, size, lastUsed, usedBy }) => {
    if (usedBy.length > 0 || (isAnyUsed && kind === "download" && size < SMALL)) return false;
    const goes =
      (olderThan !== undefined && now - lastUsed >= olderThan) ||
      (maxSize !== undefined && total > maxSize);
    if (goes) total -= size;
    return goes;
  });
}

/** A tree or mirror leaves by one rename, so that none is ever seen in part. */
export async function evict(cache: Cache, entries: readonly CacheEntry[]): Promise<void> {
  const { root, scratch } = cache;
  // Downloads go first: on a full disk, moving a tree needs the room that they leave.
  for (const { name } of entries.filter(({ kind }) => kind === "download")) {
    remove(join(root, "downloads", name));
    await yieldToEventLoop();
  }
  for (const { kind, name } of entries.filter(({ kind }) => kind !== "download")) {
    rename(join(root, kind === "tree" ? "trees" : "mirrors", name), scratch.next());
    await yieldToEventLoop();
  }
  cache.deleteJournals();
  removeLeftovers(root);
}

/** What killed runs left, and the inventories of trees that are gone. */
function removeLeftovers(root: string): void {
  const removeIn = (folder: string, isLeftOver: (file: string) => boolean): void => {
    for (const entry of listFolder(join(root, folder))) {
      const file = join(root, folder, entry.name);
      if (!entry.isDirectory() && isLeftOver(file)) remove(file);
    }
  };
  removeIn(
    "trees",
    (file) => !file.endsWith(".json") || !lstatIfExists(file.slice(0, -".json".length)),
  );
  removeIn("locks", hasEnded);
  // Runs write descriptors while they resolve, and pruning does not wait for that.
  const isOldDraft = (file: string): boolean =>
    isDraft(file) && Date.now() - (lstatIfExists(file)?.mtimeMs ?? Date.now()) > SUSPENSION_MS;
  for (const folder of ["downloads", "index", "users"]) removeIn(folder, isOldDraft);
  sweepScratch(join(root, "tmp"), 0);
}
