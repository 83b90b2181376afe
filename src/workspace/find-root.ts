import { resolve } from "node:path";
import { manifestIn } from "../manifest/find-manifest.ts";
import { isWithin, realPath, upwardsFrom } from "../platform/fs/paths.ts";
import { readState, type State } from "./state.ts";

/**
 * The current folder as the user sees it. After `cd dep/zlib` the system's own idea of it lies in
 * the cache, far from the workspace.
 */
export function currentDir(env: NodeJS.ProcessEnv): string {
  const physical = process.cwd();
  const logical = env.PWD;
  return logical && logical !== physical && realPath(logical) === physical ? logical : physical;
}

/**
 * The nearest folder with a manifest, from `start` upwards. A manifest in something that a
 * workspace further up has fetched does not count.
 */
export function findRoot(start: string): string | undefined {
  let root: string | undefined;
  for (const dir of upwardsFrom(start).filter((each) => manifestIn(each))) {
    const inner = root;
    const holds = ({ path }: { path: string }): boolean =>
      isWithin(resolve(dir, path), inner ?? "");
    const fetchedIt = ({ placed, checkouts, projects }: State): boolean =>
      [...placed, ...checkouts, ...projects.map((path) => ({ path }))].some(holds);
    if (inner === undefined || fetchedIt(readState(dir))) root = dir;
  }
  return root && realPath(root);
}

/** The folders that the search passed on its way from `start` up to `root`. */
export function foldersBelow(root: string, start: string): string[] {
  return upwardsFrom(realPath(start)).filter((dir) => dir !== root && isWithin(root, dir));
}
