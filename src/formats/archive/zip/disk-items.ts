/** What lies on the disk, as items of a zip. */
import { type Dirent, readlinkSync, type Stats, statSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { listFolder } from "../../../platform/fs/files.ts";
import { textItem, type ZipItem } from "./write.ts";

export interface DiskItem extends ZipItem {
  /** Where it lies on the disk. */
  readonly origin: string;
}

export function fileItem(path: string, origin: string): DiskItem {
  const { size, mode } = statSync(origin);
  return { path, kind: mode & 0o100 ? "executable" : "file", source: origin, size, origin };
}

export function itemFor(entry: Dirent | Stats, path: string, origin: string): DiskItem[] {
  if (entry.isFile()) return [fileItem(path, origin)];
  if (!entry.isSymbolicLink()) return [];
  const target = readlinkSync(origin);
  const portable = isAbsolute(target) ? target : target.replaceAll("\\", "/");
  return [{ ...textItem(path, portable, "link"), origin }];
}

/** Every file, link and empty folder below `dir`, clutter too. */
export function everythingIn(dir: string, prefix = ""): DiskItem[] {
  return listFolder(join(dir, prefix)).flatMap((entry) => {
    const [path, origin] = [prefix + entry.name, join(dir, prefix, entry.name)];
    if (!entry.isDirectory()) return itemFor(entry, path, origin);
    const inside = everythingIn(dir, `${path}/`);
    return inside.length > 0 ? inside : { ...textItem(path, "", "folder"), origin };
  });
}
