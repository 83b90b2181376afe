/**
 * Replays the user's commits and edits on a target. The user's branch moves only once all has
 * worked. Until then a note in `.git` says how to put everything back, also after a kill.
 */
import { join } from "node:path";
import { readVersioned, remove, writeAtomically } from "../../platform/fs/files.ts";
import { gitFolders } from "../checkouts.ts";
import type { Replay, ReplayPreview, Server, ToolContext } from "../vcs.ts";
import { checkOut, completeCheckout, setUrl } from "./checkout.ts";
import { branchesOf, positionOf, refsOf, remoteOf } from "./refs.ts";
import { commitOf, gitWith, itemsOf, linesOf, type RunGit, succeeds } from "./run.ts";
import { removeSubmodules } from "./submodules.ts";
import { adoptServer } from "./transfer.ts";

interface Start {
  readonly version: 1;
  readonly commit: string;
  readonly branch?: string;
  /** The edits, as a commit of the kind that `git stash` makes. Empty if there were none. */
  readonly edits: string;
  /** The user's commits are those after this one. */
  readonly base: string;
  readonly target: string;
  /** Set once all has worked, and only the branch has yet to follow. */
  readonly end?: { readonly commit: string; readonly branch?: string; readonly remote: string };
}

const REBASE = ["-c", "rebase.updateRefs=false", "-c", "rerere.enabled=false", "rebase"];

function noteFile(dir: string): string {
  return join(gitFolders(dir).own, "ws-replay.json");
}

/** Whether HEAD has a commit that the replay did not make. A rebase keeps author dates. */
async function hasLaterCommits(run: RunGit, { commit, base, target }: Start): Promise<boolean> {
  const commitsIn = async (...range: string[]): Promise<string[]> =>
    itemsOf(await run("log", "-z", "--no-show-signature", "--format=%at %s", ...range, "--"));
  const replayed = new Set(await commitsIn(`${base}..${commit}`));
  const present = await commitsIn("HEAD", "--not", target, commit, "--branches", "--remotes");
  return present.some((it) => !replayed.has(it));
}

async function keepOnBranch(run: RunGit, name: string): Promise<string> {
  const branch = `ws-rescued-${(await commitOf(run, name))?.slice(0, 12)}`;
  await run("branch", "--force", branch, name);
  return branch;
}

async function goBack(run: RunGit, { commit, branch, edits }: Start): Promise<void> {
  await succeeds(run(...REBASE, "--quit"));
  await run("checkout", "--quiet", "--force", ...(branch ? [branch] : ["--detach", commit]), "--");
  if (!edits) return;
  // Unlike `stash apply`, this also replaces a new file that a killed git has half written.
  await run("read-tree", "--reset", "-u", edits);
  await run("read-tree", "--reset", `${edits}^2`);
}

/** Returns a new branch, if the user has committed since and some work could not stay in place. */
export async function undoReplay(run: RunGit, dir: string): Promise<string | undefined> {
  const start = readVersioned<Start>(noteFile(dir), 1);
  if (!start) return undefined;
  const { commit, branch, edits, end } = start;
  let kept: string | undefined;
  if (end) {
    if ((await commitOf(run, "HEAD")) === end.commit) await checkOut(run, end, end.remote, branch);
  } else if (!branch || (await commitOf(run, `refs/heads/${branch}`)) === commit) {
    if (await hasLaterCommits(run, start)) kept = await keepOnBranch(run, "HEAD");
    await goBack(run, start);
  } else if (edits) {
    kept = await keepOnBranch(run, edits);
  }
  remove(noteFile(dir));
  return kept;
}

/** The newest commit that is not the user's. All on their own branch is theirs, pushed or not. */
async function baseOf(
  run: RunGit,
  remote: string,
  { target, known = [], ownBranch }: Omit<Replay, "scratch">,
): Promise<string> {
  const branches = ownBranch ? [] : [...(await branchesOf(run, refsOf(remote)))];
  const tips = branches.filter(([name]) => name !== "HEAD").map(([, commit]) => commit);
  const present = await run(
    "rev-list",
    "--no-walk",
    "--ignore-missing",
    target.commit,
    ...known,
    "--",
  );
  const others = new Set([target.commit, ...linesOf(present), ...tips]);
  return (await run("merge-base", "HEAD", ...others)).trim();
}

export async function previewReplay(
  run: RunGit,
  order: Omit<Replay, "scratch">,
): Promise<ReplayPreview> {
  const base = await baseOf(run, (await remoteOf(run)).name, order).catch(() => undefined);
  const refusing = (reason: string, hint: string): ReplayPreview => ({
    refusal: { reason, hint },
    files: [],
  });
  if (!base) return refusing("shares no commit with its target", "take your work there by hand");
  const added = ["--name-only", "-z", "--no-renames", "--diff-filter=A"];
  const [intended] = itemsOf(await run("diff", ...added));
  if (intended) return refusing(`has added ${intended} with \`git add -N\``, "add it in full");
  if (base === order.target.commit) return { files: [] };
  const range = [`${base}..HEAD`, "--"];
  // A rebase drops a merge commit, and with it whatever was changed in the merge itself.
  if (await run("rev-list", "--merges", ...range))
    return refusing("has a merge commit, which cannot be replayed", "merge or rebase by hand");
  return {
    files: itemsOf(await run("log", "--format=", "--no-show-signature", ...added, ...range)),
  };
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
  const start: Start = {
    version: 1,
    commit: revision,
    branch,
    edits,
    base,
    target: order.target.commit,
  };
  writeAtomically(noteFile(dir), JSON.stringify(start));
  try {
    await run("checkout", "--quiet", "--force", "--detach", revision, "--");
    await removeSubmodules(context, dir, order.target.commit);
    if (base !== order.target.commit)
      await run(...REBASE, "--quiet", "--no-autosquash", "--onto", order.target.commit, base);
    if (edits) await applyEdits(run, edits);
    const hasMoved = await setUrl(run, dir, remote, server.source.url);
    await completeCheckout(context, server, dir, true);
    if (hasMoved) await adoptServer(gitWith(context, server), server, dir);
  } catch (error) {
    const conflicts = itemsOf(await run("diff", "--name-only", "-z", "--diff-filter=U"));
    await undoReplay(run, dir);
    if (remote.url) await run("remote", "set-url", "--", remote.name, remote.url);
    await completeCheckout(context, server, dir);
    if (conflicts.length === 0) throw error;
    return conflicts;
  }
  const end = {
    commit: (await run("rev-parse", "HEAD")).trim(),
    branch: order.ownBranch ?? order.target.branch,
    remote: remote.name,
  };
  writeAtomically(noteFile(dir), JSON.stringify({ ...start, end }));
  await checkOut(run, end, remote.name, branch);
  remove(noteFile(dir));
  return [];
}
