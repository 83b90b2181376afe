/** Changes the files of a git checkout. */
import { join } from "node:path";
import type { Warning } from "../../platform/events.ts";
import { readIfPresent } from "../../platform/fs/files.ts";
import { gitFolders, isSameUrl } from "../checkouts.ts";
import type { Server, Target, ToolContext } from "../vcs.ts";
import { positionOf, type Remote } from "./refs.ts";
import { gitWith, type RunGit, succeeds } from "./run.ts";
import { removeSubmodules, updateSubmodules } from "./submodules.ts";
import { adoptServer } from "./transfer.ts";

/** `current` is the branch that it is on, which already tracks whatever the user wants. */
export async function checkOut(
  run: RunGit,
  { commit, branch }: Pick<Target, "commit" | "branch">,
  remote: string,
  current: string | undefined,
): Promise<void> {
  // This comes first, since after a kill a branch that is checked out counts as `current`.
  if (branch && branch !== current) {
    // `--track` would refuse a branch that a shallow clone was not made for.
    await run("config", `branch.${branch}.remote`, remote);
    await run("config", `branch.${branch}.merge`, `refs/heads/${branch}`);
  }
  await run(
    "checkout",
    "--quiet",
    ...(branch ? ["--no-track", "-B", branch] : ["--detach"]),
    commit,
    "--",
  );
}

async function lacksLargeFiles(run: RunGit, dir: string): Promise<boolean> {
  if (!readIfPresent(join(gitFolders(dir).own, "index"))?.includes(".gitattributes")) return false;
  if ((await run("ls-files", ":(attr:filter=lfs)")) === "") return false;
  return !(await succeeds(run("config", "--get", "filter.lfs.smudge")));
}

/** What follows a checkout: its submodules, and a look at its large files and theirs. */
export async function completeCheckout(
  context: ToolContext,
  server: Server,
  dir: string,
  resync = false,
): Promise<Warning[]> {
  for (const folder of [dir, ...(await updateSubmodules(context, server, dir, resync))]) {
    if (!(await lacksLargeFiles(gitWith(context)(folder), folder))) continue;
    const message = "it keeps files in Git LFS, and without git-lfs only pointers to them came";
    return [
      {
        message,
        hint: "install git-lfs, then run `git lfs install` and `git lfs pull` in the checkout",
      },
    ];
  }
  return [];
}

/** Returns whether the URL was another. */
export async function setUrl(
  run: RunGit,
  dir: string,
  remote: Remote,
  url: string,
): Promise<boolean> {
  if (isSameUrl(remote.url, url, dir)) return false;
  await run("remote", remote.url === undefined ? "add" : "set-url", "--", remote.name, url);
  return true;
}

/** If a submodule cannot follow, the checkout goes back to where it was. */
export async function move(
  context: ToolContext,
  server: Server,
  dir: string,
  remote: Remote,
  target: Target,
): Promise<Warning[]> {
  const run = gitWith(context, server, null)(dir);
  const declaredSubmodules = (): string => String(readIfPresent(join(dir, ".gitmodules")));
  const before = declaredSubmodules();
  const { revision, branch } = await positionOf(run);
  const hasMoved = await setUrl(run, dir, remote, server.source.url);
  const goBack = async (commit: string): Promise<void> => {
    if (hasMoved && remote.url) await run("remote", "set-url", "--", remote.name, remote.url);
    await removeSubmodules(context, dir, commit);
    await checkOut(run, { commit, branch }, remote.name, branch);
    await updateSubmodules(context, server, dir, true);
  };
  try {
    await removeSubmodules(context, dir, target.commit);
    await checkOut(run, target, remote.name, branch);
    const resync = hasMoved || before !== declaredSubmodules();
    const warnings = await completeCheckout(context, server, dir, resync);
    if (hasMoved) await adoptServer(gitWith(context, server), server, dir);
    return warnings;
  } catch (error) {
    if (revision) await succeeds(goBack(revision));
    throw error;
  }
}
