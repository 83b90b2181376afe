/** `.ws/rescued/`: where a sync puts whatever of the user's is in its way. ws never empties it. */
import { cpSync, rmdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Emit } from "../../platform/events.ts";
import { listFolder, lstatIfExists, makeFolder, move } from "../../platform/fs/files.ts";
import { isWithin, portableRelative, slug } from "../../platform/fs/paths.ts";
import { stateDir } from "../state.ts";

export function rescuedDir(root: string): string {
  return join(stateDir(root), "rescued");
}

/** A path at which nothing exists yet, named after the checkout and the time. */
export function newRescue(root: string, dir: string): string {
  const time = new Date().toISOString().replace(/:|\..*/g, "");
  const base = join(rescuedDir(root), `${time}-${slug(portableRelative(root, dir), 60)}`);
  for (let count = 1; ; count++) {
    const path = count === 1 ? base : `${base}-${count}`;
    if (!lstatIfExists(path)) return path;
  }
}

/** To be called before anything goes there, so that no kill or failure keeps it from the user. */
export function announceRescue(
  emit: Emit,
  root: string,
  dir: string,
  rescue: string,
  reasons: readonly string[],
): void {
  const [path, place] = [dir, rescue].map((it) => portableRelative(root, it));
  emit({
    type: "warning",
    message: `${path} ${reasons.join(", and ") || "was in the way"}; that is saved in ${place}`,
    hint: "to get it back, copy the files from there; for commits, pull or push from there",
  });
}

export function moveFiles(from: string, to: string, paths: readonly string[]): void {
  for (const path of paths) move(join(from, path), join(to, path));
}

/** Those that have been deleted, and folders, are passed over. Returns the others. */
export function copyFiles(from: string, to: string, paths: readonly string[]): string[] {
  const files = paths.filter((path) => lstatIfExists(join(from, path))?.isDirectory() === false);
  for (const path of files) {
    makeFolder(dirname(join(to, path)));
    cpSync(join(from, path), join(to, path), { verbatimSymlinks: true });
  }
  return files;
}

/** Whether a file could be made at `path` without replacing anything or following a link. */
function isFree(dir: string, path: string): boolean {
  const steps = path
    .split("/")
    .map((_, index, names) => lstatIfExists(join(dir, ...names.slice(0, index + 1))));
  return !steps.at(-1) && steps.every((stats) => stats?.isDirectory() ?? true);
}

/** Moves back whatever has room. Returns the paths that have none. */
export function putBack(rescue: string, dir: string, paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const saved = lstatIfExists(join(rescue, path));
    if (!saved) return [];
    if (isFree(dir, path)) {
      move(join(rescue, path), join(dir, path));
      return [];
    }
    if (!saved.isDirectory() || !lstatIfExists(join(dir, path))?.isDirectory()) return [path];
    return putBack(
      rescue,
      dir,
      listFolder(join(rescue, path)).map(({ name }) => `${path}/${name}`),
    );
  });
}

/** Removes `dir` and the folders above it, below `top`, as far as they are empty. */
export function removeEmptyFolders(dir: string, top: string): void {
  for (let each = dir; each !== top && isWithin(top, each); each = dirname(each)) {
    if (!lstatIfExists(each)) continue;
    if (!lstatIfExists(each)?.isDirectory() || listFolder(each).length > 0) return;
    rmdirSync(each);
  }
}
