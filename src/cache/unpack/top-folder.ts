/** Makers pack their sources in a folder such as `zlib-1.3.1/`, which is not part of the tree. */
import type { ArchiveEntry } from "../../formats/archive/archive.ts";

/** What macOS adds beside the folder that it packs. */
const FINDER_LITTER = /^(__MACOSX(\/|$)|\.DS_Store$|\._[^/]*$)/;

/** The entries stay as they are unless all lie in one folder, other than that of the headers. */
export function withoutTopFolder(entries: readonly ArchiveEntry[]): readonly ArchiveEntry[] {
  const packed = entries.filter(({ path }) => path !== "" && !FINDER_LITTER.test(path));
  const top = packed[0]?.path.split("/")[0];
  const inside = packed.filter(({ path, kind }) => path !== top || kind !== "folder");
  if (top === "include" || !inside.every(({ path }) => path.startsWith(`${top}/`))) return entries;
  return inside.map((it) => ({ ...it, path: it.path.slice(`${top}/`.length) }));
}
