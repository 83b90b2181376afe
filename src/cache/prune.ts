/** Lists what the cache holds, and removes what no workspace uses. */
import { join } from "node:path";
import { sum } from "../platform/collections.ts";
import { listFolder, lookAt, remove, rename } from "../platform/files.ts";
import { hasEnded } from "../platform/lock.ts";
import { filesBelow } from "../platform/mirror.ts";
import { sweepScratch } from "../platform/scratch.ts";
import type { Cache } from "./cache.ts";
import { readInventory } from "./inventory.ts";
import { inventoryPath } from "./tree-spec.ts";

/** Below this a download is likely a descriptor, which an offline fetch needs and no lock names. */
const SMALL = 64 * 1024;

export interface CacheEntry {
  readonly kind: "tree" | "download";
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

/** `uses` gives, for each workspace, the names of its trees and downloads. The least recently used come first. */
export function entriesOf(
  { root }: Cache,
  uses: ReadonlyMap<string, ReadonlySet<string>>,
): CacheEntry[] {
  const usersOf = (name: string): string[] =>
    [...uses].filter(([, names]) => names.has(name)).map(([user]) => user);
  const trees = listFolder(join(root, "trees"))
    .filter((it) => it.isDirectory())
    .map(({ name }): CacheEntry => {
      const tree = join(root, "trees", name);
      const sizes =
        readInventory(inventoryPath(tree))?.files.map(([, size]) => size) ??
        filesBelow(tree).map((it) => lookAt(join(tree, it))?.size ?? 0);
      return {
        kind: "tree",
        name,
        size: sum(sizes, (it) => it),
        lastUsed: (lookAt(inventoryPath(tree)) ?? lookAt(tree))?.mtimeMs ?? 0,
        usedBy: usersOf(name),
      };
    });
  const downloads = listFolder(join(root, "downloads")).map(({ name }): CacheEntry => {
    const { size = 0, mtimeMs = 0 } = lookAt(join(root, "downloads", name)) ?? {};
    return { kind: "download", name, size, lastUsed: mtimeMs, usedBy: usersOf(name) };
  });
  return [...trees, ...downloads].sort((a, b) => a.lastUsed - b.lastUsed);
}

export function surplusAmong(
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

/** The caller has the cache to itself. A tree leaves by one rename, so that none is ever seen in part. */
export function evict({ root, scratch }: Cache, entries: readonly CacheEntry[]): void {
  for (const { kind, name } of entries) {
    if (kind === "download") remove(join(root, "downloads", name));
    else rename(join(root, "trees", name), scratch.next());
  }
  for (const { name } of listFolder(join(root, "trees")).filter((it) => !it.isDirectory())) {
    const file = join(root, "trees", name);
    if (!name.endsWith(".json") || !lookAt(file.slice(0, -".json".length))) remove(file);
  }
  for (const { name } of listFolder(join(root, "locks"))) {
    if (hasEnded(join(root, "locks", name))) remove(join(root, "locks", name));
  }
  sweepScratch(join(root, "tmp"), 0);
}
