/**
 * Replays the user's commits and edits on a target. The user's branch moves only once all has
 * worked. Until then a note in `.git` says how to put everything back, also after a kill.
 */
import { join } from "node:path";
import { readVersioned, remove, writeAtomically } from "../../platform/fs/files.ts";
import { gitFolders } from "../checkouts.ts";
import type { Replay, Server, ToolContext } from "../vcs.ts";
import { checkOut, completeCheckout, setUrl } from "./checkout.ts";
import { branchesOf, positionOf, remoteOf } from "./refs.ts";
import { commitOf, gitWith, itemsOf, type RunGit, succeeds } from "./run.ts";
import { removeSubmodules } from "./submodules.ts";

interface Start {
  readonly version: 1;
  readonly commit: string;
  readonly branch?: string;
  /** The edits, as a commit of the kind that `git stash` makes. Empty if there were none. */
  readonly edits: string;
}

const REBASE = ["-c", "rebase.updateRefs=false", "-c", "rerere.enabled=false", "rebase"];

function noteFile(dir: string): string {
  return join(gitFolders(dir).own, "ws-replay.json");
}

export async function undoReplay(run: RunGit, dir: string): Promise<void> {
  const start = readVersioned<Start>(noteFile(dir), 1);
  if (!start) return;
  const { commit, branch, edits } = start;
  // A branch that has moved means that the replay got to its end.
  if (!branch || (await commitOf(run, `refs/heads/${branch}`)) === commit) {
    await succeeds(run(...REBASE, "--quit"));
    await run(
      "checkout",
      "--quiet",
      "--force",
      ...(branch ? [branch] : ["--detach", commit]),
      "--",
    );
    if (edits) await run("stash", "apply", "--quiet", "--index", edits);
  }
  remove(noteFile(dir));
}

/** The newest commit that is not the user's. All on their own branch is theirs, pushed or not. */
async function baseOf(
  run: RunGit,
  remote: string,
  { target, known, ownBranch }: Replay,
): Promise<string> {
  const branches = [...(await branchesOf(run, remote))].filter(
    ([name]) => name !== "HEAD" && name !== ownBranch,
  );
  const earlier = known && (await commitOf(run, known));
  const others = new Set([
    target.commit,
    ...(earlier ? [earlier] : []),
    ...branches.map(([, it]) => it),
  ]);
  return (await run("merge-base", "HEAD", ...others)).trim();
}

/** What was staged stays so, unless that part alone no longer applies. */
async function applyEdits(run: RunGit, edits: string): Promise<void> {
  if (await succeeds(run("stash", "apply", "--quiet", "--index", edits))) return;
  await run("reset", "--quiet", "--hard");
  await run("stash", "apply", "--quiet", edits);
}

export async function replay(
  context: ToolContext,
  server: Server,
  dir: string,
  order: Replay,
): Promise<string[]> {
  const run = gitWith(context, server, null)(dir);
  const [remote, { revision = "", branch }] = await Promise.all([remoteOf(run), positionOf(run)]);
  const base = await baseOf(run, remote.name, order);
  const edits = (await run("stash", "create")).trim();
  const start: Start = { version: 1, commit: revision, branch, edits };
  writeAtomically(noteFile(dir), JSON.stringify(start));
  try {
    await run("checkout", "--quiet", "--force", "--detach", revision, "--");
    await removeSubmodules(context, dir, order.target.commit);
    await run(...REBASE, "--quiet", "--no-autosquash", "--onto", order.target.commit, base);
    if (edits) await applyEdits(run, edits);
    await setUrl(run, dir, remote, server.source.url);
    await completeCheckout(context, server, dir, true);
  } catch (error) {
    const conflicts = itemsOf(await run("diff", "--name-only", "-z", "--diff-filter=U"));
    await undoReplay(run, dir);
    if (remote.url) await run("remote", "set-url", "--", remote.name, remote.url);
    await completeCheckout(context, server, dir);
    if (conflicts.length === 0) throw error;
    return conflicts;
  }
  const end = { commit: "HEAD", branch: order.ownBranch ?? order.target.branch };
  await checkOut(run, end, remote.name, branch);
  remove(noteFile(dir));
  return [];
}
