import { formatCoordinate } from "../model/coordinate.ts";
import { formatSource } from "../model/source.ts";
import type { Warning } from "../platform/events.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import type { Session } from "../session/session.ts";
import { loadProjects, loadWorkspace } from "../workspace/load.ts";
import { planLockUpdate } from "../workspace/lock/lock-update.ts";
import type { Change } from "../workspace/placement/arrange.ts";
import { withWorkspaceLock } from "../workspace/root.ts";
import { reviewCheckouts } from "../workspace/sources/drift.ts";
import { usesCachedOverrides } from "../workspace/sources/overrides.ts";
import { requireSupported } from "../workspace/unsupported.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { exportDependencies } from "./export.ts";
import { FetchRun, type RefreshPolicy } from "./fetch-run.ts";
import { removeStamp, writeStamp } from "./stamp.ts";

export interface FetchReport {
  readonly dryRun: boolean;
  /** How many packed modules and checkouts the workspace holds. */
  readonly modules: number;
  readonly downloaded: { readonly files: number; readonly bytes: number };
  readonly unpacked: number;
  readonly changes: readonly Change[];
  /** Lines that start with `+` or `-`. */
  readonly lockChanges: readonly string[];
}

/** The checkouts that were made or, in a dry run, would be. */
function clonesIn({ root, checkouts }: Workspace): Change[] {
  return checkouts
    .filter(({ cloned, present }) => cloned || !present)
    .map(({ dir, declared }) => ({
      path: portableRelative(root.dir, dir),
      action: "clone",
      shows: formatSource(declared.source),
    }));
}

function mappingsWithoutManifest(workspace: Workspace): Warning[] {
  const bare = workspace.checkouts.filter(({ present, project }) => present && !project);
  return bare
    .filter(({ declared, declarer }) => declared.mappings.length > 0 && !declarer.native)
    .map(({ declared: { declaration }, ignoresManifest }) => {
      const cause = ignoresManifest ? "ignoreManifest" : "no ws.yaml";
      const message = `${declaration.path} has ${cause}, so the mappings to it have no effect`;
      return { message, position: declaration.position };
    });
}

async function fetchPacked(
  session: Session,
  workspace: Workspace,
  renewal?: RefreshPolicy,
): Promise<FetchReport & { repeatable: boolean; warnings: Warning[] }> {
  const { dryRun, locked } = session.settings;
  requireSupported(workspace.projects, ["fetch"], session.emit);
  let repeatable = true;
  for (const { workspace: inner, declared } of usesCachedOverrides(session)
    ? []
    : workspace.overrides) {
    const own =
      inner &&
      (await withWorkspaceLock(session, inner.root.dir, () => fetchPacked(session, inner)));
    repeatable &&= !declared.generator && own?.repeatable !== false;
  }
  const drift = await reviewCheckouts(session, workspace);
  const run = await FetchRun.prepare(session, workspace, renewal);
  const warnings = [...drift, ...mappingsWithoutManifest(workspace), ...run.plan.warnings];
  for (const warning of warnings) session.emit({ type: "warning", ...warning });

  // What `--locked` refuses is refused before anything is downloaded.
  if (locked) planLockUpdate(session, workspace, run.resolutions, run.predictFromLock());
  const { installed, lockUpdate, changes } = await run.withCacheInUse(async () => {
    const installed = dryRun ? run.predictFromLock() : await run.obtain();
    const lockUpdate = planLockUpdate(session, workspace, run.resolutions, installed);
    if (!dryRun) removeStamp(workspace.root.dir);
    const changes = [...clonesIn(workspace), ...(await run.place(installed))];
    if (!dryRun) {
      lockUpdate.save();
      await run.restoreChecked(installed);
    }
    return { installed, lockUpdate, changes };
  });
  session.pool.release();
  if (!dryRun) await exportDependencies(session, run, installed);
  const packed = new Set(installed.map(({ spec }) => formatCoordinate(spec.module)));
  return {
    dryRun,
    modules: packed.size + workspace.checkouts.length + workspace.overrides.length,
    downloaded: run.artifacts.downloaded,
    unpacked: run.trees.unpacked,
    changes,
    lockChanges: lockUpdate.changes,
    repeatable: repeatable && run.isRepeatable,
    warnings: drift,
  };
}

/** The caller holds the workspace's lock. */
export async function fetchInto(
  session: Session,
  root: string,
  renewal?: RefreshPolicy,
): Promise<FetchReport> {
  const workspace = await loadWorkspace(session, root, { clone: "all" });
  const { repeatable, warnings, ...report } = await fetchPacked(session, workspace, renewal);
  if (repeatable && !report.dryRun) {
    const { modules } = report;
    writeStamp(root, session.settings, { fingerprint: workspace.inputs, modules, warnings });
  }
  return report;
}

/** Only the root's own source dependencies. The caller holds the workspace's lock. */
export async function fetchFirstLevelInto(session: Session, root: string): Promise<FetchReport> {
  const workspace = await loadProjects(session, root, { clone: "first level" });
  const nothing = { downloaded: { files: 0, bytes: 0 }, unpacked: 0, lockChanges: [] };
  const { dryRun } = session.settings;
  return { dryRun, modules: workspace.checkouts.length, changes: clonesIn(workspace), ...nothing };
}
