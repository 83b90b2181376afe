/**
 * Merges the entries of a module's archives into one tree, and proves that writing it stays inside
 * its folder. Where archives overlap the later one wins, so each path is written once.
 */
import {
  type ArchiveEntry,
  type ArchiveFile,
  damagedArchive,
  unsafeEntry,
} from "../../formats/archive/archive.ts";
import { IGNORES_CASE, pathKey } from "../../platform/fs/paths.ts";
import type { InventoryLink } from "../inventory.ts";

export interface PlannedEntry {
  readonly archive: ArchiveFile;
  readonly entry: ArchiveEntry;
}

export interface TreePlan {
  /** Parents come before their children. */
  readonly folders: readonly string[];
  readonly files: readonly PlannedEntry[];
  readonly links: readonly PlannedEntry[];
  /** Files that give way to one whose name differs only in case. */
  readonly lost: readonly string[];
}

const MOST_LINK_HOPS = 40;

function parentOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf("/"), 0));
}

export function planTree(entries: readonly PlannedEntry[]): TreePlan {
  const leaves = new Map<string, PlannedEntry>();
  const lost: string[] = [];
  for (const each of entries) {
    if (each.entry.kind === "folder") continue;
    const { path, crc } = each.entry;
    const earlier = leaves.get(pathKey(path))?.entry;
    if (earlier && earlier.path !== path && earlier.crc !== crc) lost.push(earlier.path);
    leaves.set(pathKey(path), each);
  }
  const folders = new Map<string, string>();
  /** Where case is ignored, a folder keeps the spelling that it had first. */
  const respelt = (path: string): string => {
    const parent = parentOf(path);
    return (folders.get(pathKey(parent)) ?? parent) + path.slice(parent.length);
  };
  const addFolder = (path: string, { archive, entry }: PlannedEntry): void => {
    if (path === "" || folders.has(pathKey(path))) return;
    const obstacle = leaves.get(pathKey(path))?.entry;
    if (obstacle?.kind === "link") {
      throw unsafeEntry(
        archive,
        entry.path,
        `would be written through the link "${obstacle.path}"`,
      );
    }
    if (obstacle)
      throw damagedArchive(archive, `"${entry.path}" needs a folder where "${path}" is a file`);
    addFolder(parentOf(path), { archive, entry });
    folders.set(pathKey(path), respelt(path));
  };
  for (const each of entries) {
    addFolder(each.entry.kind === "folder" ? each.entry.path : parentOf(each.entry.path), each);
  }
  const kept = [...leaves.values()].map((it) =>
    !IGNORES_CASE || respelt(it.entry.path) === it.entry.path
      ? it
      : { ...it, entry: { ...it.entry, path: respelt(it.entry.path) } },
  );
  return {
    lost,
    folders: [...folders.values()],
    files: kept.filter(({ entry }) => entry.kind === "file"),
    links: kept.filter(({ entry }) => entry.kind === "link"),
  };
}

/**
 * Returns a function that follows a path as the system would, through the tree's other links too:
 * `a -> .` and `b -> a/..` each look harmless alone. It gives undefined for a way out or a cycle.
 */
export function linkFollower(
  links: readonly InventoryLink[],
): (path: string) => string | undefined {
  const exact = new Map(links);
  // The cache may be on a disk that ignores case, whatever the system.
  const folded = new Map(links.map(([path, target]) => [path.toLowerCase(), target]));
  return (path) => {
    const here: string[] = [];
    const ahead = path.split("/");
    for (let hops = 0, step = ahead.shift(); step !== undefined; step = ahead.shift()) {
      if (step === "" || step === ".") continue;
      if (step === "..") {
        if (here.pop() === undefined) return undefined;
        continue;
      }
      const reached = [...here, step].join("/");
      const inPassing = ahead.length > 0 ? folded.get(reached.toLowerCase()) : undefined;
      const target = exact.get(reached) ?? inPassing;
      if (target === undefined) here.push(step);
      else if (++hops > MOST_LINK_HOPS || /^(\/|[a-z]:|$)|\0/i.test(target)) return undefined;
      else ahead.unshift(...target.split("/"));
    }
    return here.join("/");
  };
}
