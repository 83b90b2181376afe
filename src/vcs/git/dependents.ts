/** What lives in a checkout's `.git` besides its own commits. */
import { dirname, join, resolve } from "node:path";
import { listFolder, lstatIfExists, readIfPresent } from "../../platform/fs/files.ts";
import { portableRelative, realPath } from "../../platform/fs/paths.ts";
import { count } from "../../platform/text/wording.ts";
import { gitFolders } from "../checkouts.ts";
import { countUnpushed, refsOf, remoteOf } from "./refs.ts";
import { commitOf, type Git, linesOf, type RunGit, succeeds } from "./run.ts";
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

/** A tag by someone else came from a server, also if ws has not seen it there. */
async function ownTags(run: RunGit): Promise<string[]> {
  const { tags } = refsOf("origin");
  const format = "--format=%(refname) %(objectname) %(taggeremail)";
  const refs = linesOf(await run("for-each-ref", format, "refs/tags", tags)).map((it) =>
    it.split(" "),
  );
  const pushed = new Set(refs.filter(([ref]) => ref?.startsWith(tags)).map(([, object]) => object));
  const user = await run("var", "GIT_COMMITTER_IDENT").catch(() => "");
  return refs
    .filter(([, object, tagger]) => tagger && user.includes(tagger) && !pushed.has(object))
    .map(([ref = ""]) => ref.slice("refs/tags/".length));
}

async function stashAndTags(run: RunGit): Promise<string[]> {
  const tags = (await ownTags(run)).map((name) => `has the unpushed tag ${name}`);
  return [...((await commitOf(run, "refs/stash")) ? ["has a stash"] : []), ...tags];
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

/** Linked worktrees, stashes, annotated tags, and the work in former submodules. */
export async function dependentsOf(git: Git, dir: string): Promise<string[]> {
  const { own } = gitFolders(dir);
  const modules = join(own, "modules");
  const submodules = await submodulesOf(git(dir), dir);
  const inUse = submodules.map(({ path }) => realPath(gitFolders(join(dir, path)).own));
  const found = [...worktreesOf(own), ...(await stashAndTags(git(dir)))];
  for (const gitDir of repositoriesBelow(modules, inUse)) {
    // Its `core.worktree` names a folder that is gone.
    const run: RunGit = (...args) => git(gitDir)("--git-dir=.", "--work-tree=.", ...args);
    const commits = await countUnpushed(run, await remoteOf(run), { all: true });
    const name = portableRelative(modules, gitDir);
    const work = [
      ...(commits > 0 ? [`has ${count(commits, "unpushed commit")}`] : []),
      ...(await stashAndTags(run)),
    ];
    found.push(
      ...work.map((it) => `${it} in its former submodule ${name}`),
      ...worktreesOf(gitDir),
    );
  }
  return found;
}

export async function reconnectWorktrees(run: RunGit, dir: string): Promise<void> {
  if (worktreesOf(gitFolders(dir).own).length > 0) await succeeds(run("worktree", "repair"));
}
