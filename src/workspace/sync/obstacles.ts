/** Finds the untracked files that a move would overwrite. */
import { join, posix } from "node:path";
import { listFolder, lstatIfExists } from "../../platform/fs/files.ts";
import { pathKey } from "../../platform/fs/paths.ts";
import { repositoriesIn } from "../../vcs/parts.ts";
import type { Server, Vcs } from "../../vcs/vcs.ts";

/** The files of `commit`, and of its parts as far as those are known. A folder ends with `/`. */
export async function incomingFiles(
  vcs: Vcs,
  dir: string,
  commit: string,
  server: Server,
): Promise<string[]> {
  const parts = (await repositoriesIn(vcs, dir, commit)).slice(1);
  // A part that is there already is listed like a file.
  let files = (await vcs.filesAt(dir, commit, server)).filter(
    (file) => !parts.some(({ path }) => path === file),
  );
  for (const { path, revision } of vcs.protocol === "svn" ? [] : parts) {
    const inner = await vcs.filesAt(join(dir, path), revision ?? "", server).catch(() => []);
    files = files.concat(
      inner
        .map((file) => `${path}/${file}`)
        .filter((file) => !parts.some((it) => it.path === file)),
    );
  }
  return files;
}

/** The paths, at or below the `loose` ones, that are where the `incoming` files need room. */
export function obstaclesIn(
  dir: string,
  loose: readonly string[],
  incoming: readonly string[],
): string[] {
  const files = new Set(incoming.filter((it) => !it.endsWith("/")).map(pathKey));
  const folders = new Set<string>();
  for (const path of incoming) {
    for (let end = path.indexOf("/"); end > 0; end = path.indexOf("/", end + 1))
      folders.add(pathKey(path.slice(0, end)));
  }
  const isBelowFile = (path: string): boolean =>
    path !== "." && (files.has(pathKey(path)) || isBelowFile(posix.dirname(path)));
  const obstaclesAt = (path: string): string[] => {
    const stats = lstatIfExists(join(dir, path));
    if (!stats) return [];
    if (isBelowFile(path)) return [path];
    if (!folders.has(pathKey(path))) return [];
    if (!stats.isDirectory()) return [path];
    return listFolder(join(dir, path)).flatMap(({ name }) => obstaclesAt(`${path}/${name}`));
  };
  return loose.flatMap(obstaclesAt);
}
