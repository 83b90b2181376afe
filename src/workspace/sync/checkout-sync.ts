/** Brings one checkout that is there to its target, or says why it must stay. */
import { join } from "node:path";
import { withoutPasswords } from "../../model/source.ts";
import { remove } from "../../platform/fs/files.ts";
import { isSameUrl } from "../../vcs/checkouts.ts";
import { allParts } from "../../vcs/parts.ts";
import type { Head, Target } from "../../vcs/vcs.ts";
import { WorkspaceScan } from "../placement/workspace-scan.ts";
import { workspaceScratch } from "../root.ts";
import { reportArrival } from "../sources/cloner.ts";
import { comesFrom, gapsIn, mixtureIn } from "../sources/drift.ts";
import { noteArrival, noteCheckout } from "../sources/known-checkouts.ts";
import type { Outcome, SyncCall } from "./call.ts";
import { forgetStep, journalled, type Move, noteStep } from "./journal.ts";
import { incomingFiles, obstaclesIn } from "./obstacles.ts";
import { replace } from "./replace.ts";
import { announceRescue, moveFiles, newRescue } from "./rescue.ts";
import {
  changesIn,
  type Files,
  filesIn,
  ownBranchOf,
  someOf,
  unpushedCommits,
  unpushedInParts,
} from "./work.ts";

/** Where a checkout is, and where it should be. */
interface Route {
  readonly head: Head;
  readonly target: Target;
  readonly hasPulled: boolean;
  /** Whether it is at the target's commit, whole, and with the right URL. */
  readonly isThere: boolean;
  /** Whether its commits are on the server that the manifest named until now. */
  readonly wasPushed: boolean;
}

interface Work {
  readonly files: Files;
  readonly ownBranch: string | undefined;
  /** What a move would lose. Each continues a sentence about the checkout. */
  readonly losses: readonly string[];
  /** Whether a replay can take all of it along. */
  readonly canReplay: boolean;
}

const HINTS = {
  work: "commit and push, or run `ws sync --rebase` to take your work along; `--force` sets it aside",
  stuck: "finish or undo that first, or run `ws sync --force` to set it aside",
  conflict: "nothing was changed: merge by hand, or run `ws sync --force` to set your work aside",
  obstacle: "move them away, or run `ws sync --force` to set them aside",
};

async function targetOf({ session, root, vcs, checkout, server }: SyncCall): Promise<Target> {
  const { dir } = checkout;
  const { source } = server;
  if (!session.settings.dryRun) {
    noteStep(root, dir, { kind: "pull", source });
    return vcs.pull(dir, server).finally(() => forgetStep(root, dir));
  }
  const known = await vcs.locate(dir, source);
  const tip = server.isOffline ? undefined : await vcs.tip(dir, server);
  const commit = tip ?? known?.commit ?? source.revision ?? source.branch ?? "HEAD";
  return { commit, branch: known?.branch ?? source.branch, isFixed: false };
}

async function routeOf(call: SyncCall, head: Head, isFromThere: boolean): Promise<Route> {
  const {
    vcs,
    checkout: { dir },
    history: { origin },
    server,
    options,
  } = call;
  const hasNewUrl = !isFromThere && isSameUrl(head.url, origin?.url ?? head.url ?? "", dir);
  const wasPushed = hasNewUrl && (await vcs.unpushed(dir, { known: origin?.revision })) === 0;
  const known = isFromThere && !options.refresh ? await vcs.locate(dir, server.source) : undefined;
  // A branch that the checkout has never heard of may be new on the server.
  const lacksBranch =
    vcs.protocol === "git" &&
    server.source.branch !== known?.branch &&
    known?.commit !== head.revision;
  const hasPulled = !known?.isFixed || (lacksBranch && !server.isOffline);
  const target = known && !hasPulled ? known : await targetOf(call);
  const isAtCommit = isFromThere && head.revision === target.commit && !target.hasNewerParts;
  const gaps = isAtCommit
    ? [...(await mixtureIn(vcs, dir)), ...(await gapsIn(vcs, dir, await allParts(vcs, dir)))]
    : [];
  return { head, target, hasPulled, wasPushed, isThere: isAtCommit && gaps.length === 0 };
}

async function workIn(call: SyncCall, { head, target, wasPushed }: Route): Promise<Work> {
  const {
    vcs,
    checkout: { dir },
    history,
    server,
  } = call;
  const known = history.origin?.revision;
  // The target's branch is about to be reset, whichever branch the checkout is on.
  const other = target.branch === head.branch ? undefined : target.branch;
  const [files, ownBranch, commits, elsewhere, inParts] = await Promise.all([
    filesIn(vcs, dir),
    ownBranchOf(vcs, dir, head, history, server.source, target),
    wasPushed || !head.revision ? 0 : vcs.unpushed(dir, { known }, server),
    other ? vcs.unpushed(dir, { known, branch: other }) : 0,
    unpushedInParts(vcs, dir),
  ]);
  const parts = vcs.protocol === "svn" ? [] : await vcs.parts(dir);
  const isInPart = (file: string): boolean => parts.some(({ path }) => file.startsWith(`${path}/`));
  const losses = [
    ...changesIn(files),
    ...unpushedCommits(commits),
    ...unpushedCommits(elsewhere, ` on ${other}`),
    ...inParts,
  ];
  const isStuck =
    files.operations.length > 0 || inParts.length > 0 || files.modified.some(isInPart);
  const canReplay = !isStuck && (ownBranch ? vcs.protocol !== "svn" : elsewhere === 0);
  return { files, ownBranch, losses, canReplay };
}

/** The user's files that are in the target's way, and what ws itself placed there. */
async function obstaclesOf(
  call: SyncCall,
  target: Target,
  { loose }: Files,
): Promise<{ theirs: string[]; ours: string[] }> {
  const {
    session,
    root,
    vcs,
    checkout: { dir },
    server,
  } = call;
  if (loose.length === 0) return { theirs: [], ours: [] };
  const incoming = await incomingFiles(vcs, dir, target.commit, server).catch((error: unknown) => {
    // A dry run has not pulled the target.
    if (session.settings.dryRun) return [];
    throw error;
  });
  const scan = new WorkspaceScan(root);
  const found = obstaclesIn(dir, loose, incoming);
  const ours = found.filter((path) => scan.isClearable(join(dir, path)));
  return { ours, theirs: found.filter((path) => !ours.includes(path)) };
}

function stepOf(kind: Move["kind"], { checkout, server }: SyncCall, { head, target }: Route): Move {
  const { credential } = checkout.declared;
  return { kind, source: server.source, credential, from: head.revision, target, time: Date.now() };
}

async function move(call: SyncCall, route: Route): Promise<void> {
  const { target, hasPulled } = route;
  const {
    session,
    root,
    vcs,
    checkout: { dir },
    history,
    server,
  } = call;
  const { source } = server;
  await journalled(root, dir, stepOf("move", call, route), async () => {
    const arrival = await vcs.move(dir, target, server);
    reportArrival(session.emit, history.path, source, arrival);
    await noteArrival(session, root, dir, source, arrival);
  });
  if (hasPulled) await vcs.refreshMirror(dir, target, server);
}

/** Returns the files that conflict. */
function replay(call: SyncCall, route: Route, { ownBranch }: Work): Promise<string[]> {
  const { target } = route;
  const {
    session,
    root,
    vcs,
    checkout: { dir },
    history,
    server,
  } = call;
  const { source } = server;
  const scratch = workspaceScratch(session, root).next();
  return journalled(root, dir, stepOf("replay", call, route), async () => {
    const conflicts = await vcs.replay(
      dir,
      { target, known: history.origin?.revision, ownBranch, scratch },
      server,
    );
    if (conflicts.length > 0) return conflicts;
    const branch = ownBranch ? target.branch : (await vcs.head(dir)).branch;
    const origin = { url: source.url, revision: target.commit, branch };
    noteCheckout(root, { ...history, origin, signature: "", drift: [] });
    return [];
  });
}

export async function syncCheckout(call: SyncCall): Promise<Outcome> {
  const { session, root, vcs, checkout, history, server, options } = call;
  const { dir } = checkout;
  const { source } = server;
  const head = await vcs.head(dir);
  const from = head.revision;
  const isFromThere = await comesFrom(vcs, dir, head, source);
  if (!isFromThere && !history.cloned && checkout.declarer.dir !== root) {
    const reason = `comes from ${withoutPasswords(head.url ?? "no URL")}, not ${source.url}`;
    const hint = "ws did not clone it, so only the root's manifest can give it another URL";
    return { action: "leave", from, reasons: [reason], hint };
  }
  if (vcs.protocol !== source.protocol) return replace(call, head);
  const route = await routeOf(call, head, isFromThere);
  const { target, isThere } = route;
  if (target.isUnrelated) return replace(call, head);
  const ends = { from, to: target.commit };
  const isOnBranch = !target.branch || target.branch === head.branch;
  if (isThere && isOnBranch && !options.force) return { action: "none", ...ends };

  const work = await workIn(call, route);
  const { losses, ownBranch } = work;
  const reasons = [...(ownBranch ? [`is on your branch ${ownBranch}`] : []), ...losses];
  if (options.force && losses.length > 0) return { ...(await replace(call, head)), reasons };
  const hasWork = reasons.length > 0 && !options.force;
  if (isThere && (hasWork || (isOnBranch && !ownBranch))) return { action: "none", ...ends };
  if (hasWork && !(options.rebase && work.canReplay))
    return { action: "leave", ...ends, reasons, hint: work.canReplay ? HINTS.work : HINTS.stuck };

  const { ours, theirs } = await obstaclesOf(call, target, work.files);
  const inTheWay =
    theirs.length > 0
      ? [`has untracked files that its target would overwrite (${someOf(theirs)})`]
      : [];
  if (theirs.length > 0 && !options.force)
    return { action: "leave", ...ends, reasons: inTheWay, hint: HINTS.obstacle };
  const rescue = theirs.length > 0 ? newRescue(root, dir) : undefined;
  const outcome = {
    action: hasWork ? "rebase" : "move",
    ...ends,
    reasons: inTheWay,
    rescue,
  } as const;
  if (session.settings.dryRun) return outcome;

  for (const path of ours) remove(join(dir, path));
  if (rescue) {
    announceRescue(session.emit, root, dir, rescue, inTheWay);
    moveFiles(dir, rescue, theirs);
  }
  if (!hasWork) {
    await move(call, route);
    return outcome;
  }
  const conflicts = await replay(call, route, work);
  if (conflicts.length === 0) return outcome;
  return {
    action: "leave",
    ...ends,
    reasons: [`has work that conflicts with its target (${someOf(conflicts)})`],
    hint: HINTS.conflict,
  };
}
