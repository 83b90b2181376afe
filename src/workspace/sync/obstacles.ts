/** Finds the untracked files that a move would overwrite. */
import { join, posix } from "node:path";
import { listFolder, lstatIfExists } from "../../platform/fs/files.ts";
import { pathKey } from "../../platform/fs/paths.ts";
import { isCheckedOut } from "../../vcs/parts.ts";
import type { Server, Vcs } from "../../vcs/vcs.ts";
import { isDenied } from "../sources/servers.ts";

export interface Search {
  readonly server: Server;
  /** Only the parts that hold some of these are looked into. */
  readonly loose: readonly string[];
  /** Whether parts must not pull. One that lacks its commit is then passed over. */
  readonly isDryRun?: boolean;
}

/**
 * The files of `commit` and of its parts. A folder ends with `/`. A part that is not checked out,
 * or whose commit cannot be had, is listed like a file: it may need all of its folder.
 */
export async function incomingFiles(
  vcs: Vcs,
  dir: string,
  commit: string,
  search: Search,
): Promise<string[]> {
  const { server, isDryRun } = search;
  let files = await vcs.filesAt(dir, commit, server);
  for (const { path, revision = "" } of vcs.pullPart ? await vcs.parts(dir, commit) : []) {
    const [folder, prefix] = [join(dir, path), `${path}/`];
    const loose = search.loose
      .filter((it) => it.startsWith(prefix))
      .map((it) => it.slice(prefix.length));
    const filesOfPart = async (): Promise<string[]> => {
      if (!isCheckedOut(vcs, folder) || search.loose.includes(path)) return [path];
      if (loose.length === 0) return [prefix];
      if (!isDryRun) await vcs.pullPart?.(folder, revision, server);
      return (await incomingFiles(vcs, folder, revision, { ...search, loose })).map(
        (it) => prefix + it,
      );
    };
    const inner = await filesOfPart().catch((error: unknown) => {
      if (isDenied(error)) throw error;
      return isDryRun ? [] : [path];
    });
    files = files.filter((it) => it !== path).concat(inner);
  }
  return files;
}

/** The keys of all folders that lead to these paths. */
export function foldersAbove(paths: readonly string[]): Set<string> {
  const folders = new Set<string>();
  for (const path of paths) {
    for (let end = path.indexOf("/"); end > 0; end = path.indexOf("/", end + 1))
      folders.add(pathKey(path.slice(0, end)));
  }
  return folders;
}

/** The paths, at or below the `loose` ones, that are where the `incoming` files need room. */
export function obstaclesIn(
  dir: string,
  loose: readonly string[],
  incoming: readonly string[],
): string[] {
  const files = new Set(incoming.filter((it) => !it.endsWith("/")).map(pathKey));
  const folders = foldersAbove(incoming);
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
