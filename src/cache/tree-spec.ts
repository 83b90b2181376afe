import { join } from "node:path";
import { type Coordinate, formatCoordinate } from "../model/coordinate.ts";
import { getOrCreate } from "../platform/collections.ts";
import { keyOf } from "../platform/digest.ts";
import { slug } from "../platform/fs/paths.ts";
import type { Cache } from "./cache.ts";

export interface TreePart {
  readonly fileName: string;
  readonly sha256: string;
  /** Unpacked if true, else placed as a file. */
  readonly archive: boolean;
}

export interface TreePatch {
  readonly file: string;
  /** What to call it in errors. */
  readonly name: string;
  readonly sha256: string;
}

/** Everything that decides what an unpacked tree holds. */
export interface TreeSpec {
  readonly module: Coordinate;
  /** In the order of unpacking: where they overlap, the later wins. */
  readonly parts: readonly TreePart[];
  readonly readonly: boolean;
  readonly encoding?: string;
  /** For the sources of a third-party library, whose one part is told by its content. */
  readonly sources?: { readonly dropsTopFolder: boolean; readonly patches: readonly TreePatch[] };
}

/** Stands for the content of a library's sources, whatever their files are called. */
export function sourceKey({ parts, sources }: TreeSpec): string {
  const digests = [...parts, ...(sources?.patches ?? [])].map(({ sha256 }) => sha256);
  return keyOf([digests, sources?.dropsTopFolder], 64);
}

const names = new WeakMap<TreeSpec, string>();

/** Short for Windows' sake, readable for people's, and distinct on disks that ignore case. */
export function treeName(spec: TreeSpec): string {
  return getOrCreate(names, spec, () => {
    const { module, parts, readonly, encoding } = spec;
    const contents = parts.map(({ fileName, sha256, archive }) => [fileName, sha256, archive]);
    const key = keyOf(
      spec.sources ? sourceKey(spec) : [formatCoordinate(module), contents, readonly, encoding],
    );
    return `${slug(module.name, 20)}-${slug(module.version, 12)}-${key}`;
  });
}

export function treePath(cache: Cache, spec: TreeSpec): string {
  return join(cache.root, "trees", treeName(spec));
}

/** A tree's inventory lies beside it, and is written before the tree appears. */
export function inventoryPath(tree: string): string {
  return `${tree}.json`;
}

/** Whether a link's target is a tree in some cache, and so the link is one that ws made. */
export function isTreePath(target: string): boolean {
  return /[/\\]v\d+[/\\]trees[/\\][^/\\]+-[0-9a-f]{16}[/\\]?$/.test(target);
}
