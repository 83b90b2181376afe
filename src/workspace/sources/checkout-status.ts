/** Where a checkout stands, as far as it knows without asking its server. */
import type { Protocol, Source } from "../../model/source.ts";
import { asWsError } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import type { Vcs } from "../../vcs/vcs.ts";
import { readState } from "../state.ts";
import { unfinishedStep } from "../sync/journal.ts";
import { changesIn, filesIn, ownBranchOf } from "../sync/work.ts";
import type { Checkout, Workspace } from "../workspace.ts";
import { compare } from "./drift.ts";
import { type Inspection, inspect } from "./inspect.ts";
import { historyOf } from "./known-checkouts.ts";
import { pinOf, wantedSource } from "./pins.ts";
import { NO_CHECKOUT, UNFINISHED } from "./review.ts";

/** What is not known is null. */
export interface CheckoutStatus {
  readonly path: string;
  readonly protocol: Protocol | null;
  readonly url: string | null;
  readonly revision: string | null;
  readonly branch: string | null;
  readonly localChanges: boolean;
  /** How many files are modified or untracked. */
  readonly changes: number;
  /** Commits that the server lacks. */
  readonly ahead: number | null;
  /** Commits that the server's branch had, when it was last asked, and the checkout lacks. */
  readonly behind: number | null;
  readonly target: {
    readonly revision: string;
    readonly ahead: number | null;
    readonly behind: number | null;
  } | null;
  readonly drift: readonly string[];
  /** The command that brings it and its target together. */
  readonly next: string | null;
}

const UNKNOWN = {
  revision: null,
  branch: null,
  localChanges: false,
  changes: 0,
  ahead: null,
  behind: null,
  target: null,
};

async function ownStatus(
  vcs: Vcs,
  dir: string,
  path: string,
  found: Inspection,
  known?: readonly string[],
): Promise<CheckoutStatus> {
  const { protocol, url = null, revision = null, branch = null, changes } = found;
  const upstream = branch && (await vcs.locate(dir, { protocol, url: url ?? "", branch }));
  const [ahead, distance] = await Promise.all([
    // Without a server every commit would count.
    url && revision ? vcs.unpushed(dir, { known }) : null,
    upstream ? vcs.distance(dir, upstream.commit) : undefined,
  ]);
  const counts = {
    localChanges: changes.length > 0,
    changes: changes.length,
    ahead,
    behind: distance?.behind ?? null,
  };
  return { path, protocol, url, revision, branch, ...counts, target: null, drift: [], next: null };
}

/** Undefined if the root is not under version control. */
export async function statusOfRoot(
  session: Session,
  workspace: Workspace,
): Promise<CheckoutStatus | undefined> {
  const { dir } = workspace.root;
  const found = await inspect(session, workspace, dir).catch(() => undefined);
  return found && ownStatus(await session.vcs(found.protocol), dir, ".", found);
}

async function statusOfPresent(
  session: Session,
  workspace: Workspace,
  checkout: Checkout,
  wanted: Source,
  found: Inspection,
): Promise<CheckoutStatus> {
  const [root, { dir }] = [workspace.root.dir, checkout];
  const history = historyOf(readState(root), portableRelative(root, dir));
  const vcs = await session.vcs(found.protocol);
  const own = await ownStatus(vcs, dir, history.path, found, history.origin?.known);
  const { drift, target } = await compare(vcs, dir, found, wanted);
  const distance = target && (await vcs.distance(dir, target.commit));
  const revision = target?.commit ?? wanted.revision;
  const way = revision
    ? { revision, ahead: distance?.ahead ?? null, behind: distance?.behind ?? null }
    : null;
  const status = { ...own, drift, target: way };
  if (unfinishedStep(root, dir)) return { ...status, drift: [UNFINISHED], next: "ws sync" };
  const isPinned = pinOf(root, workspace.lock, checkout) && !checkout.declared.source.revision;
  if (drift.length === 0 && !distance?.behind)
    return isPinned && own.ahead ? { ...status, next: `${found.protocol} push` } : status;
  const hasWork =
    Boolean(own.ahead) ||
    changesIn(await filesIn(vcs, dir)).length > 0 ||
    (await ownBranchOf(vcs, dir, found, history, wanted, target)) !== undefined;
  // One that is still where ws put it has not moved on: its pin has gone back.
  const hasMovedOn =
    distance?.behind === 0 && distance.ahead > 0 && found.revision !== history.origin?.revision;
  if (isPinned && hasMovedOn)
    return { ...status, next: own.ahead ? `${found.protocol} push, then ws pin` : "ws pin" };
  return { ...status, next: hasWork ? "ws sync --rebase" : "ws sync" };
}

export async function statusOf(
  session: Session,
  workspace: Workspace,
  checkout: Checkout,
): Promise<CheckoutStatus> {
  const { dir, present } = checkout;
  const wanted = wantedSource(workspace.root.dir, workspace.lock, checkout);
  const lacking = (problem: string, next: string | null = null): CheckoutStatus => {
    const { protocol, url } = wanted;
    return {
      path: portableRelative(workspace.root.dir, dir),
      protocol,
      url,
      ...UNKNOWN,
      drift: [problem],
      next,
    };
  };
  if (!present) return lacking("is missing", "ws sync");
  try {
    const found = await inspect(session, workspace, dir, wanted);
    return found
      ? await statusOfPresent(session, workspace, checkout, wanted, found)
      : lacking(NO_CHECKOUT);
  } catch (error) {
    return lacking(`cannot be read: ${asWsError(error).message}`);
  }
}
