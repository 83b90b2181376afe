import { join } from "node:path";
import type { FetchReport } from "../../fetch/fetch.ts";
import { asWsError, combine, WsError } from "../../platform/error.ts";
import { lstatIfExists } from "../../platform/fs/files.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import { type Reported, reported } from "../../session/task-plan.ts";
import { checkoutIn, loadProjects } from "../../workspace/load.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";
import { withoutOurs } from "../../workspace/sources/inspect.ts";
import { undeclaredIn } from "../../workspace/sources/known-checkouts.ts";
import { pinOf } from "../../workspace/sources/pins.ts";
import { SYNC_HINT } from "../../workspace/sources/review.ts";
import type { Outcome } from "../../workspace/sync/call.ts";
import { finishUndeclared } from "../../workspace/sync/finish-step.ts";
import { prune, type Undeclared } from "../../workspace/sync/prune.ts";
import { type Synced, Syncer, type SyncOrder } from "../../workspace/sync/syncer.ts";
import { someOf } from "../../workspace/sync/work.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { fetchAllDependencies } from "./fetch.ts";

/** Paths are from the root, and what is not known or does not apply is null. */
export interface SyncedCheckout {
  readonly path: string;
  readonly action: Outcome["action"] | "remove" | "keep";
  readonly from: string | null;
  readonly to: string | null;
  readonly reasons: readonly string[];
  readonly rescued: string | null;
}

export interface SyncReport {
  /** Those that are declared, and then those that no longer are, which it removes or keeps. */
  readonly checkouts: readonly SyncedCheckout[];
  /** Null if it did not get that far. */
  readonly fetch: FetchReport | null;
}

export interface SyncResult {
  readonly report: Reported<SyncReport>;
  readonly failure: WsError | undefined;
}

export interface SyncRequest extends SyncOrder {
  readonly prune?: boolean;
  /** Runs once the checkouts have moved, while the workspace is still locked. */
  readonly afterMoves?: (workspace: Workspace, results: readonly Synced[]) => void;
  readonly fetch?: () => Promise<FetchReport>;
}

function requireCheckout(workspace: Workspace, name: string): string {
  const checkout = checkoutIn(workspace, name);
  if (checkout) return checkout.dir;
  const paths = workspace.checkouts.map(({ dir }) => portableRelative(workspace.root.dir, dir));
  throw new WsError("usage.project", `there is no checkout "${name}"`, {
    hint: suggest(name, paths),
  });
}

function rowsOf(
  root: string,
  synced: readonly Synced[],
  undeclared: readonly Undeclared[],
): SyncedCheckout[] {
  const shown = (dir: string | undefined): string | null =>
    dir ? portableRelative(root, dir) : null;
  const rows = synced.map(({ checkout, action, from = null, to = null, reasons = [], rescue }) => {
    return {
      path: portableRelative(root, checkout.dir),
      action,
      from,
      to,
      reasons,
      rescued: shown(rescue),
    };
  });
  const former = undeclared.map(({ path, isRemoved, reasons, rescue }): SyncedCheckout => {
    return {
      path,
      action: isRemoved ? "remove" : "keep",
      from: null,
      to: null,
      reasons,
      rescued: shown(rescue),
    };
  });
  return [...rows.sort((a, b) => (a.path < b.path ? -1 : 1)), ...former];
}

function warnOfUntracked({ emit }: Session, workspace: Workspace, synced: readonly Synced[]): void {
  for (const { checkout, untracked = [] } of synced.filter((it) => it.untracked?.length)) {
    const { dir } = checkout;
    const files = withoutOurs(workspace, dir, untracked).filter((it) =>
      lstatIfExists(join(dir, it)),
    );
    if (files.length === 0) continue;
    const path = portableRelative(workspace.root.dir, dir);
    emit({
      type: "warning",
      message: `${path} has untracked files (${someOf(files)})`,
      hint: "a build may use them, and a fresh clone lacks them; a sync never deletes them",
    });
  }
}

function hasLapsedPins({ root, lock, checkouts }: Workspace): boolean {
  return checkouts.filter((it) => pinOf(root.dir, lock, it)).length < (lock?.sources.size ?? 0);
}

/** Brings each checkout to its target, from the root downwards, and then fetches. */
export async function sync(session: Session, request: SyncRequest): Promise<SyncResult> {
  if (request.rebase && request.force) {
    throw new WsError("usage.option", "--rebase and --force cannot be combined", {
      hint: "--rebase takes your work along, and --force sets it aside",
    });
  }
  const root = requireRoot(session);
  const syncer = new Syncer(session, root, { refresh: session.settings.refresh, ...request });
  let undeclared: Undeclared[] = [];
  let fetch: FetchReport | null = null;
  let keepsLockFor: WsError | undefined;
  const moveAll = async (): Promise<void> => {
    const workspace = await loadProjects(session, root, {
      provider: (context) => syncer.providerFor(context),
    });
    for (const checkout of workspace.checkouts.filter(({ present }) => !present))
      syncer.results.set(checkout.dir, { checkout, action: "clone" });
    const synced = [...syncer.results.values()];
    request.afterMoves?.(workspace, synced);
    if (session.settings.locked) warnOfUntracked(session, workspace, synced);
    // The change of the manifest that made a pin lapse may be the very mistake.
    else if (hasLapsedPins(workspace)) keepsLockFor = synced.find(({ error }) => error)?.error;
    await finishUndeclared(session, workspace);
    undeclared = request.prune
      ? await prune(session, workspace, request.force)
      : undeclaredIn(workspace).map(({ path }) => ({ path, isRemoved: false, reasons: [] }));
  };
  // What follows a move depends on the manifests that it brings, which a dry run cannot read.
  const isUnknowable = (): boolean =>
    session.settings.dryRun && [...syncer.results.values()].some(({ action }) => action !== "none");
  const errors: WsError[] = [];
  try {
    await withWorkspaceLock(session, root, moveAll);
    const options = { keepsLockFor, followedHint: request.only ? undefined : SYNC_HINT };
    if (!isUnknowable())
      fetch = await (request.fetch?.() ?? fetchAllDependencies(session, options));
  } catch (error) {
    if (syncer.results.size === 0) throw error;
    const { message, position } = asWsError(error);
    const hint = "a dry run reads the manifests as they are; the moves may bring others";
    if (isUnknowable()) session.emit({ type: "warning", message, position, hint });
    else errors.push(asWsError(error));
  }
  const results = [...syncer.results.values()];
  const report = reported(session, { checkouts: rowsOf(root, results, undeclared), fetch });
  return { report, failure: combine([...results.flatMap(({ error }) => error ?? []), ...errors]) };
}

/** `ws sync`, or `ws <project>:sync`. */
export async function syncProject(
  session: Session,
  request: SyncRequest,
  name: string | undefined,
): Promise<SyncResult> {
  if (!name) return sync(session, request);
  const workspace = await loadProjects(session, requireRoot(session));
  return sync(session, { ...request, only: [requireCheckout(workspace, name)] });
}
