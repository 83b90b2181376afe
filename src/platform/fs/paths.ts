import { realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { ifPresent } from "./files.ts";

/** Whether the usual disks of this system take `a` and `A` for one name. */
export const IGNORES_CASE: boolean = process.platform === "win32" || process.platform === "darwin";

/** A key that is equal for two spellings of one path. */
export function pathKey(path: string): string {
  return IGNORES_CASE ? path.toLowerCase() : path;
}

/** The way from one path to another, with `/` on every system. */
export function portableRelative(from: string, to: string): string {
  return relative(from, to).split(sep).join("/") || ".";
}

/** Whether `path` is `folder` or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The folder itself and each one above it, nearest first. */
export function upwardsFrom(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...upwardsFrom(parent)];
}

/** Follows the links in as much of the path as exists. */
export function realPath(path: string): string {
  const parent = dirname(path);
  if (parent === path) return path;
  return ifPresent(() => realpathSync(path)) ?? join(realPath(parent), basename(path));
}

/** Text as part of a file name that every system accepts. Not reversible, and not unique. */
export function slug(text: string, length: number): string {
  return text.replace(/[^\w.+-]+|^\.+/g, "_").slice(0, length);
}
