/** Finds a checkout's target, and pulls if the checkout does not know it for certain. */
import { isSameUrl } from "../../vcs/checkouts.ts";
import { allParts } from "../../vcs/parts.ts";
import type { Head, Target } from "../../vcs/vcs.ts";
import { gapsIn, mixtureIn } from "../sources/drift.ts";
import { noteChange } from "../sources/known-checkouts.ts";
import type { SyncCall } from "./call.ts";
import { forgetStep, noteStep } from "./journal.ts";

/** Where a checkout is, and where it should be. */
export interface Route {
  readonly head: Head;
  readonly target: Target;
  readonly hasPulled: boolean;
  /** Whether the target is certain to have come from the server. */
  readonly isFromServer: boolean;
  /** Whether it is at the target's commit, whole, and with the right URL. */
  readonly isThere: boolean;
  readonly isOnBranch: boolean;
  /** Whether its commits are on the server that the manifest named until now. */
  readonly wasPushed: boolean;
}

function pull({ root, vcs, checkout: { dir }, server }: SyncCall): Promise<Target> {
  noteStep(root, dir, { kind: "pull", source: server.source });
  return vcs.pull(dir, server).finally(() => forgetStep(root, dir));
}

async function foresee({ vcs, checkout: { dir }, server }: SyncCall): Promise<Target> {
  const { source } = server;
  const known = await vcs.locate(dir, source);
  const tip = server.isOffline ? undefined : await vcs.tip(dir, server);
  const commit = tip ?? known?.commit ?? source.revision ?? source.branch ?? "HEAD";
  return { commit, branch: known?.branch ?? source.branch, isFixed: false };
}

/** A dry run pulls nothing, so its target may be a commit that the checkout lacks. */
export async function routeOf(
  call: SyncCall,
  head: Head,
  isFromThere: boolean,
  isDryRun = call.session.settings.dryRun,
): Promise<Route> {
  const { root, vcs, checkout, history, server, options } = call;
  const [{ dir }, { origin }] = [checkout, history];
  const hasNewUrl = !isFromThere && isSameUrl(head.url, origin?.url ?? head.url ?? "", dir);
  const wasPushed = hasNewUrl && (await vcs.unpushed(dir, { known: origin?.known })) === 0;
  const looksFirst = isFromThere && !options.refresh;
  const known = looksFirst ? await vcs.locate(dir, server.source) : undefined;
  // A branch that the checkout has never heard of may be new on the server.
  const lacksBranch =
    vcs.protocol === "git" &&
    server.source.branch !== known?.branch &&
    known?.commit !== head.revision;
  const isInDoubt = lacksBranch || known?.isUnconfirmed === true;
  const hasPulled = !known?.isFixed || (isInDoubt && !server.isOffline);
  const target = known && !hasPulled ? known : await (isDryRun ? foresee : pull)(call);
  // What a fetch has noted of it rests on what the tag stood for then.
  if (!isDryRun && hasPulled && (known?.isUnconfirmed || options.refresh))
    noteChange(root, history);
  const isFromServer =
    hasPulled && ((looksFirst && !known) || !(target.isFixed || server.isOffline));
  const isAtCommit = isFromThere && head.revision === target.commit && !target.hasNewerParts;
  const gaps = isAtCommit
    ? [...(await mixtureIn(vcs, dir)), ...(await gapsIn(vcs, dir, await allParts(vcs, dir)))]
    : [];
  const isThere = isAtCommit && gaps.length === 0;
  const isOnBranch = !target.branch || target.branch === head.branch;
  return { head, target, hasPulled, isFromServer, wasPushed, isThere, isOnBranch };
}

/** A pin may name a commit that only this checkout has. Going there does not push it. */
export async function checkedTarget(call: SyncCall, route: Route): Promise<Target> {
  const { vcs, checkout, history, server } = call;
  const { target, isFromServer } = route;
  const [{ commit }, known] = [target, history.origin?.known];
  if (isFromServer || known?.includes(commit)) return target;
  return {
    ...target,
    isUnpushed: (await vcs.unpushed(checkout.dir, { known, commit }, server)) > 0,
  };
}
