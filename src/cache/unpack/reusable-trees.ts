/**
 * A module that gains a configuration gets a new tree. What an earlier tree took from the same
 * archives is not inflated again: the new one takes those files over, each checked by its CRC.
 */
import { constants, copyFileSync, linkSync } from "node:fs";
import { join } from "node:path";
import type { ArchiveEntry } from "../../formats/archive/archive.ts";
import { groupBy } from "../../platform/collections.ts";
import { listFolder, lstatIfExists, remove } from "../../platform/fs/files.ts";
import type { Cache } from "../cache.ts";
import { describeFile, readInventory } from "../inventory.ts";
import { inventoryPath, type TreeSpec, treeName } from "../tree-spec.ts";

/** So many trees of one version are asked. A module that keeps changing may have hundreds. */
const MOST_ASKED = 8;

function withoutDigest(tree: string): string {
  return tree.slice(0, tree.lastIndexOf("-"));
}

/** Looks at the cache once. The function gives, for each part of a tree, a tree that holds it. */
export function earlierTreeFinder({ root }: Cache): (spec: TreeSpec) => (string | undefined)[] {
  const trees = listFolder(join(root, "trees")).filter((it) => it.isDirectory());
  const families = groupBy(trees, ({ name }) => withoutDigest(name));
  return (spec) => {
    const relatives = (families.get(withoutDigest(treeName(spec))) ?? [])
      .slice(0, MOST_ASKED)
      .map(({ name }) => join(root, "trees", name))
      .map((dir) => ({ dir, parts: readInventory(inventoryPath(dir))?.parts }));
    return spec.parts.map(
      ({ sha256 }) =>
        relatives.find(({ parts }) => Array.isArray(parts) && parts.includes(sha256))?.dir,
    );
  };
}

/** False if the entry must be inflated after all: the earlier file is gone or differs. */
export function reuseFile(
  earlierTree: string,
  into: string,
  entry: ArchiveEntry,
  readonly: boolean,
): boolean {
  const [source, target] = [`${earlierTree}/${entry.path}`, `${into}/${entry.path}`];
  try {
    const stats = lstatIfExists(source);
    const mode =
      (entry.executable && process.platform !== "win32" ? 0o100 : 0) | (readonly ? 0 : 0o200);
    if (!stats?.isFile() || stats.size !== entry.size || (stats.mode & 0o300) !== mode)
      return false;
    // Only read-only files are shared, and none on Windows: deleting one name unprotects the other.
    if (readonly && process.platform !== "win32") linkSync(source, target);
    else copyFileSync(source, target, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
  } catch {
    return false;
  }
  const [, size, crc] = describeFile(into, entry.path);
  if (size === entry.size && crc === entry.crc) return true;
  remove(target);
  return false;
}
