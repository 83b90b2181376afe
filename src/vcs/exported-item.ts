import { lstatSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { textItem, type ZipItem } from "../formats/archive/zip/write.ts";

/**
 * A file that a tool has written below `dir`. `kind` is what the repository says, since not every
 * disk has links and executable bits.
 */
export function exportedItem(dir: string, path: string, kind: ZipItem["kind"]): ZipItem {
  const source = join(dir, path);
  const stats = lstatSync(source);
  if (stats.isSymbolicLink()) return textItem(path, readlinkSync(source), "link");
  return { path, kind, source, size: stats.size };
}
