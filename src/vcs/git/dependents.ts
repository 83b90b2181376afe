/** What lives in a checkout's `.git` besides its own commits. */
import { dirname, join, resolve } from "node:path";
import { listFolder, lstatIfExists, readIfPresent } from "../../platform/fs/files.ts";
import { portableRelative, realPath } from "../../platform/fs/paths.ts";
import { count } from "../../platform/text/wording.ts";
import { gitFolders } from "../checkouts.ts";
import { countUnpushed } from "./refs.ts";
import type { Git, RunGit } from "./run.ts";
import { submodulesOf } from "./submodules.ts";

/** A locked one may be on a disk that is not mounted. */
function worktreesOf(gitDir: string): string[] {
  return listFolder(join(gitDir, "worktrees")).flatMap(({ name }) => {
    const folder = join(gitDir, "worktrees", name);
    const pointer = readIfPresent(join(folder, "gitdir"))?.toString().trim();
    if (!pointer) return [];
    const dotGit = resolve(folder, pointer);
    const isLive = lstatIfExists(dotGit) ?? lstatIfExists(join(folder, "locked"));
    return isLive ? [`has a worktree at ${dirname(dotGit)}`] : [];
  });
}

/** At any depth, but for those in `except` and below them. A submodule's name may hold slashes. */
function repositoriesBelow(folder: string, except: readonly string[] = []): string[] {
  return listFolder(folder).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (!entry.isDirectory() || except.includes(realPath(path))) return [];
    return lstatIfExists(join(path, "HEAD"))?.isFile()
      ? [path, ...repositoriesBelow(join(path, "modules"))]
      : repositoriesBelow(path, except);
  });
}

/** Linked worktrees, and the work in the repositories of submodules that are not checked out. */
export async function dependentsOf(git: Git, dir: string): Promise<string[]> {
  const { own } = gitFolders(dir);
  const modules = join(own, "modules");
  const submodules = await submodulesOf(git(dir), dir);
  const inUse = submodules.map(({ path }) => realPath(gitFolders(join(dir, path)).own));
  const found = worktreesOf(own);
  for (const gitDir of repositoriesBelow(modules, inUse)) {
    // Its `core.worktree` names a folder that is gone.
    const run: RunGit = (...args) => git(gitDir)("--git-dir=.", "--work-tree=.", ...args);
    const commits = await countUnpushed(run, { all: true });
    const name = portableRelative(modules, gitDir);
    if (commits > 0)
      found.push(`has ${count(commits, "unpushed commit")} in its former submodule ${name}`);
    found.push(...worktreesOf(gitDir));
  }
  return found;
}
