/** What git's index holds that `git status` does not show, or that a reset would discard. */
import { readlinkSync } from "node:fs";
import { join } from "node:path";
import { lstatIfExists } from "../../platform/fs/files.ts";
import { gitFolders } from "../checkouts.ts";
import { commitOf, itemsOf, linesOf, type RunGit } from "./run.ts";

/** Few enough for a command line on Windows. */
const PATHS_PER_CALL = 100;

/** A file that is marked `assume-unchanged` or `skip-worktree`. */
interface Overlooked {
  readonly path: string;
  readonly blob: string;
  readonly isSkipped: boolean;
}

async function overlookedIn(run: RunGit): Promise<Overlooked[]> {
  return itemsOf(await run("ls-files", "-z", "-v", "--stage")).flatMap((entry) => {
    const [, mark, blob = "", path = ""] = /^([hsS]) 1[02]\d+ (\w+) 0\t(.*)/s.exec(entry) ?? [];
    return mark ? [{ path, blob, isSkipped: mark !== "h" }] : [];
  });
}

function hasSparsePatterns(dir: string): boolean {
  return lstatIfExists(join(gitFolders(dir).own, "info", "sparse-checkout")) !== undefined;
}

export async function isSparse(run: RunGit, dir: string): Promise<boolean> {
  if (!hasSparsePatterns(dir)) return false;
  return (await overlookedIn(run)).some((it) => it.isSkipped && !lstatIfExists(join(dir, it.path)));
}

/** The files that differ from the index, and that git has been told to overlook. */
export async function hiddenEdits(run: RunGit, dir: string): Promise<string[]> {
  const edited: string[] = [];
  const files: Overlooked[] = [];
  for (const entry of await overlookedIn(run)) {
    const { path, blob, isSkipped } = entry;
    const stats = lstatIfExists(join(dir, path));
    if (stats?.isFile()) files.push(entry);
    else if (stats?.isSymbolicLink()) {
      if (readlinkSync(join(dir, path)) !== (await run("cat-file", "blob", blob)))
        edited.push(path);
    } else if (stats || !isSkipped) edited.push(path);
  }
  while (files.length > 0) {
    const some = files.splice(0, PATHS_PER_CALL);
    const blobs = linesOf(await run("hash-object", "--", ...some.map(({ path }) => path)));
    edited.push(...some.filter(({ blob }, at) => blob !== blobs[at]).map(({ path }) => path));
  }
  return edited;
}

export async function saveStaged(
  run: RunGit,
  commit: string | undefined,
  into: string,
): Promise<void> {
  const differing = async (...options: string[]): Promise<Set<string>> =>
    new Set(
      itemsOf(
        await run(
          "diff",
          "--name-only",
          "-z",
          "--no-renames",
          "--ignore-submodules",
          ...options,
          "--",
        ),
      ),
    );
  const staged = await differing("--cached", "--diff-filter=AMT");
  if (staged.size === 0) return;
  const fromFiles = await differing();
  const fromCommit =
    commit && (await commitOf(run, commit)) ? await differing("--cached", commit) : staged;
  for (const path of staged) {
    if (fromFiles.has(path) && fromCommit.has(path))
      await run("checkout-index", `--prefix=${into}/`, "--", path);
  }
}
