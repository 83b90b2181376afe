import { formatCoordinate } from "../model/coordinate.ts";
import type { Change } from "../workspace/arrange.ts";
import { FetchRun, type Renewal } from "../workspace/fetch-run.ts";
import type { Session } from "../workspace/session.ts";
import { removeStamp, writeStamp } from "../workspace/stamp.ts";
import { loadWorkspace } from "../workspace/workspace.ts";

export interface FetchReport {
  readonly dryRun: boolean;
  /** How many modules the workspace holds. */
  readonly modules: number;
  readonly downloaded: { readonly files: number; readonly bytes: number };
  readonly unpacked: number;
  readonly changes: readonly Change[];
  /** Lines that start with `+` or `-`. */
  readonly lockChanges: readonly string[];
}

/** The caller holds the workspace's lock. */
export async function fetchInto(
  session: Session,
  root: string,
  renewal?: Renewal,
): Promise<FetchReport> {
  const { settings } = session;
  const workspace = await loadWorkspace(session, root);
  const run = await FetchRun.prepare(session, workspace, renewal);
  for (const warning of run.plan.warnings) session.emit({ type: "warning", ...warning });

  // What `--locked` refuses is refused before anything is downloaded.
  if (settings.locked) run.lockChangesFor(run.foresee());
  const installed = settings.dryRun ? run.foresee() : await run.obtain();
  const lockChanges = run.lockChangesFor(installed);
  const modules = new Set(installed.map(({ spec }) => formatCoordinate(spec.module))).size;
  if (!settings.dryRun) removeStamp(root);
  const changes = await run.place(installed);

  if (!settings.dryRun) {
    run.saveLock(installed);
    for (const each of installed) {
      const { wanted, entry } = each.placement;
      if (wanted && entry.options.applyUpToDateChecks) await run.mender.repair(each);
    }
    const fingerprint = workspace.inputs;
    if (run.isRepeatable) writeStamp(root, settings, { fingerprint, modules, warnings: [] });
  }
  const { downloaded } = run.artifacts;
  const { unpacked } = run.trees;
  return { dryRun: settings.dryRun, modules, downloaded, unpacked, changes, lockChanges };
}
