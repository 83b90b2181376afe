/** Brings one checkout that is there to its target, or says why it must stay. */
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isCommitId, withoutPasswords } from "../../model/source.ts";
import { remove } from "../../platform/fs/files.ts";
import type { Head } from "../../vcs/vcs.ts";
import { WorkspaceScan } from "../placement/workspace-scan.ts";
import { workspaceScratch } from "../root.ts";
import { reportArrival } from "../sources/cloner.ts";
import { comesFrom } from "../sources/drift.ts";
import { noteArrival, noteChange, originAt } from "../sources/known-checkouts.ts";
import type { Outcome, SyncCall } from "./call.ts";
import { type Hindrances, hindrancesIn } from "./hindrances.ts";
import { journalled, type Move } from "./journal.ts";
import { incomingFiles, obstaclesIn } from "./obstacles.ts";
import { isSettled } from "./recover.ts";
import { replace } from "./replace.ts";
import { announceRescue, moveFiles, newRescue } from "./rescue.ts";
import { checkedTarget, type Route, routeOf } from "./route.ts";
import { type Files, someOf } from "./work.ts";

const HINTS = {
  conflict: "nothing was changed: merge by hand, or run `ws sync --force` to set your work aside",
  obstacle: "move them away, or run `ws sync --force` to set them aside",
};

function leave({ head, target }: Route, reasons: readonly string[], hint: string): Outcome {
  return { action: "leave", from: head.revision, to: target.commit, reasons, hint };
}

function orForce(remedy: string): string {
  return `${remedy}, or run \`ws sync --force\` to set it aside`;
}

/** Undefined if there is no work, or if the options say what to do with it. */
function refusalOf(call: SyncCall, route: Route, work: Hindrances): Outcome | undefined {
  const { options, checkout, server } = call;
  const { reasons, losses, remedy } = work;
  if (reasons.length === 0 || options.force || (options.rebase && !remedy)) return undefined;
  if (remedy) return leave(route, reasons, orForce(remedy));
  const rebase = "run `ws sync --rebase` to take your work along";
  if (losses.length === 0)
    return leave(
      route,
      reasons,
      `switch back to ${route.target.branch ?? "its target"}, or ${rebase}`,
    );
  const isPinned = server.source.revision !== checkout.declared.source.revision;
  const share = isPinned ? "commit, push and `ws pin`" : "commit and push";
  return leave(route, reasons, `${share}, or ${rebase}; \`--force\` sets it aside`);
}

/** What hg pulls cannot be kept apart, so it pulls from a new URL only if no work is in the way. */
async function earlyRefusalOf(call: SyncCall, head: Head): Promise<Outcome | undefined> {
  const route = await routeOf(call, head, false, true);
  // Otherwise the server has not named the target, and the pull has to find it or fail.
  if (!isCommitId(route.target.commit)) return undefined;
  return refusalOf(call, route, await hindrancesIn(call, route));
}

/** The user's files that are in the target's way, and what ws itself placed there. */
async function obstaclesOf(
  call: SyncCall,
  { target }: Route,
  { loose }: Files,
  replayed: readonly string[] = [],
): Promise<{ theirs: string[]; ours: string[] }> {
  const {
    session,
    root,
    vcs,
    checkout: { dir },
    server,
  } = call;
  if (loose.length === 0) return { theirs: [], ours: [] };
  const search = { server, loose, isDryRun: session.settings.dryRun };
  const incoming = await incomingFiles(vcs, dir, target.commit, search).catch((error: unknown) => {
    // A dry run has not pulled the target.
    if (session.settings.dryRun) return [];
    throw error;
  });
  const scan = new WorkspaceScan(root);
  const found = obstaclesIn(dir, loose, [...incoming, ...replayed]);
  const ours = found.filter((path) => scan.isClearable(join(dir, path)));
  return { ours, theirs: found.filter((path) => !ours.includes(path)) };
}

function inJournal<T>(
  kind: Move["kind"],
  { root, vcs, checkout, server }: SyncCall,
  { head, target }: Route,
  work: () => Promise<T>,
): Promise<T> {
  const [{ dir, declared }, { source }] = [checkout, server];
  const { credential } = declared;
  const step = { kind, source, credential, from: head.revision, target, time: Date.now() };
  return journalled(root, dir, step, work, () => isSettled(vcs, dir, step, server));
}

async function move(call: SyncCall, route: Route): Promise<void> {
  const { session, root, vcs, checkout, history, server } = call;
  const [{ dir }, { source }] = [checkout, server];
  const target = await checkedTarget(call, route);
  await inJournal("move", call, { ...route, target }, async () => {
    const arrival = await vcs.move(dir, target, server);
    reportArrival(session.emit, history.path, source, arrival);
    await noteArrival(session, root, dir, source, arrival);
  });
  if (route.hasPulled) await vcs.refreshMirror(dir, target, server);
}

async function replay(call: SyncCall, route: Route, { ownBranch }: Hindrances): Promise<Outcome> {
  const { session, root, vcs, checkout, history, server } = call;
  const [{ dir }, { head }] = [checkout, route];
  const target = await checkedTarget(call, route);
  const scratch = workspaceScratch(session, root).next();
  const order = { target, known: history.origin?.known, ownBranch, scratch };
  return inJournal("replay", call, route, async () => {
    const conflicts = await vcs.replay(dir, order, server);
    if (conflicts.length > 0) {
      const reason = `has work that conflicts with its target (${someOf(conflicts)})`;
      return leave(route, [reason], HINTS.conflict);
    }
    const now = await vcs.head(dir);
    const ends = { from: head.revision, to: target.commit };
    const wasOnTop = head.revision !== target.commit && isDeepStrictEqual(now, head);
    if (wasOnTop) return { action: "none", ...ends };
    const branch = ownBranch ? target.branch : now.branch;
    noteChange(root, {
      ...history,
      origin: originAt(server.source, target, branch, history.origin),
    });
    return { action: "rebase", ...ends };
  });
}

async function settle(call: SyncCall, route: Route, work: Hindrances): Promise<Outcome> {
  const { session, root, vcs, checkout, history, options } = call;
  const [{ dir }, { head, target, isThere, isOnBranch }] = [checkout, route];
  const ends = { from: head.revision, to: target.commit };
  const { losses, reasons, ownBranch } = work;
  if (options.force && losses.length > 0) return { ...(await replace(call, head)), reasons };
  const hasWork = reasons.length > 0 && !options.force;
  if (isThere && (hasWork || (isOnBranch && !ownBranch))) return { action: "none", ...ends };
  const refusal = refusalOf(call, route, work);
  if (refusal) return refusal;
  // A dry run may lack the target's commit.
  const canPreview =
    hasWork && (!session.settings.dryRun || (await vcs.distance(dir, target.commit)));
  const order = { target, known: history.origin?.known, ownBranch };
  const preview = canPreview ? await vcs.previewReplay?.(dir, order) : undefined;
  if (preview?.refusal)
    return leave(route, [...reasons, preview.refusal.reason], orForce(preview.refusal.hint));

  const { ours, theirs } = await obstaclesOf(call, route, work.files, preview?.files);
  const inTheWay =
    theirs.length > 0
      ? [`has untracked files that its target would overwrite (${someOf(theirs)})`]
      : [];
  if (theirs.length > 0 && !options.force) return leave(route, inTheWay, HINTS.obstacle);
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
  if (hasWork) return replay(call, route, work);
  await move(call, route);
  return outcome;
}

export async function syncCheckout(call: SyncCall): Promise<Outcome> {
  const { root, vcs, checkout, history, server, options } = call;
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
  const early = !isFromThere && vcs.protocol === "hg" && (await earlyRefusalOf(call, head));
  if (early) return early;
  const route = await routeOf(call, head, isFromThere);
  const { target, isThere, isOnBranch } = route;
  if (target.isUnrelated) return replace(call, head);
  if (isThere && isOnBranch && !options.force) return { action: "none", from, to: target.commit };

  const work = await hindrancesIn(call, route);
  return { ...(await settle(call, route, work)), untracked: work.files.untracked };
}
