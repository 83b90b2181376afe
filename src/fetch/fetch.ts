/**
 * A fetch, step by step: load the manifests and clone what is missing, resolve, download and unpack
 * into the cache, link, and write ws.lock, the record and the files for other build systems.
 */

import { join } from "node:path";
import { formatCoordinate } from "../model/coordinate.ts";
import { formatSource } from "../model/source.ts";
import { keyOf } from "../platform/digest.ts";
import type { WsError } from "../platform/error.ts";
import { settleAll } from "../platform/error.ts";
import type { Warning } from "../platform/events.ts";
import { Inputs } from "../platform/fs/inputs.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import type { Session } from "../session/session.ts";
import { TreeRepairer } from "../workspace/artifacts/tree-repairer.ts";
import { Trees } from "../workspace/artifacts/trees.ts";
import {
  type InstalledTree,
  InstalledWorkspace,
  installationFile,
} from "../workspace/installation.ts";
import { loadSources, loadWorkspace } from "../workspace/load.ts";
import { LOCK_FILE } from "../workspace/lock/lock-file.ts";
import { planLockUpdate } from "../workspace/lock/lock-update.ts";
import { misnamedFilesOf } from "../workspace/misnamed-files.ts";
import { type Change, previewArrangement } from "../workspace/placement/arrange.ts";
import { withWorkspaceLock } from "../workspace/root.ts";
import { saveCheckouts } from "../workspace/sources/known-checkouts.ts";
import { usesCachedOverrides } from "../workspace/sources/overrides.ts";
import { driftWarnings, isReproducible, reviewCheckouts } from "../workspace/sources/review.ts";
import { requireSupported } from "../workspace/unsupported.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { exportDependencies } from "./export.ts";
import type { RefreshPolicy } from "./fetch-plan.ts";
import { arrangementOf, expectedLinkMode, place, probeLinkMode } from "./place.ts";
import { type PlanWithLock, planWithLock } from "./plan-with-lock.ts";
import { stampOf, withoutHint } from "./stamp.ts";

export interface FetchOptions {
  /** A hint for checkouts that is not given, since the user has just followed it. */
  readonly followedHint?: string;
  /** A failure because of which ws.lock must stay as it is. */
  readonly keepsLockFor?: WsError;
  readonly refresh?: RefreshPolicy;
  /** Whether every module's files are restored, as `applyUpToDateChecks` does for one. */
  readonly repair?: boolean;
}

export interface FetchReport {
  /** How many packed modules, third-party libraries and checkouts the workspace holds. */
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

function reportOf(
  workspace: Workspace,
  trees: readonly Pick<InstalledTree, "spec">[],
  changes: readonly Change[],
): FetchReport {
  const packed = new Set(trees.map(({ spec }) => formatCoordinate(spec.module)));
  return {
    modules: packed.size + workspace.checkouts.length + workspace.overrides.length,
    downloaded: { files: 0, bytes: 0 },
    unpacked: 0,
    changes: [...clonesIn(workspace), ...changes],
    lockChanges: [],
  };
}

/** The workspaces of its overrides, which are fetched first. */
function innerWorkspaces(session: Session, { overrides }: Workspace): Set<Workspace> {
  return new Set(usesCachedOverrides(session) ? [] : overrides.flatMap((it) => it.workspace ?? []));
}

async function resolveAndWarn(
  session: Session,
  workspace: Workspace,
  drift: readonly Warning[],
  policy?: RefreshPolicy,
): Promise<PlanWithLock> {
  const { plan, committed } = await planWithLock(session, workspace, policy);
  const warnings = [...drift, ...mappingsWithoutManifest(workspace), ...plan.placement.warnings];
  for (const warning of warnings) session.emit({ type: "warning", ...warning });
  return { plan, committed };
}

async function preview(
  session: Session,
  workspace: Workspace,
  policy?: RefreshPolicy,
): Promise<FetchReport> {
  requireSupported(workspace.projects, ["fetch"], session.emit);
  for (const inner of innerWorkspaces(session, workspace)) await preview(session, inner);
  const drift = driftWarnings(await reviewCheckouts(session, workspace));
  const { plan, committed } = await resolveAndWarn(session, workspace, drift, policy);
  const installed = plan.predictFromLock();
  const lockUpdate = planLockUpdate(session, workspace, plan, installed, committed);
  const [trees, mode] = [new Trees(session, workspace, plan), expectedLinkMode(session, workspace)];
  const { links } = plan.placement;
  const sources = plan.sources?.known ?? [];
  const arrangement = arrangementOf({ workspace, trees, installed, sources, links, mode });
  const changes = previewArrangement(session, arrangement);
  return {
    ...reportOf(workspace, [...installed, ...sources], changes),
    lockChanges: lockUpdate.changes,
  };
}

interface InstallOutcome {
  readonly report: FetchReport;
  /** Whether the next fetch has nothing to do as long as its inputs stay the same. */
  readonly isRepeatable: boolean;
  readonly drift: readonly Warning[];
  readonly isReproducible: boolean;
}

async function install(
  session: Session,
  workspace: Workspace,
  options: FetchOptions = {},
): Promise<InstallOutcome> {
  const { root, cache, overrides } = workspace;
  requireSupported(workspace.projects, ["fetch"], session.emit);
  let isRepeatable =
    usesCachedOverrides(session) || overrides.every((it) => !it.declared.generator);
  for (const inner of innerWorkspaces(session, workspace)) {
    const outcome = await withWorkspaceLock(session, inner.root.dir, () => install(session, inner));
    isRepeatable &&= outcome.isRepeatable;
  }
  const checkouts = await reviewCheckouts(session, workspace);
  saveCheckouts(session, workspace, checkouts);
  const drift = driftWarnings(checkouts);
  const shown = withoutHint(drift, options.followedHint);
  const planned = await resolveAndWarn(session, workspace, shown, options.refresh);
  const { plan } = planned;
  const reason = options.keepsLockFor;
  const committed = reason ? ({ kind: "unknown", reason } as const) : planned.committed;
  const { placement } = plan;
  // The next fetch may be able to tell what ws.lock should hold.
  isRepeatable &&= committed.kind !== "unknown";
  // What `--locked` refuses is refused before anything is downloaded.
  if (session.settings.locked)
    planLockUpdate(session, workspace, plan, plan.predictFromLock(), committed);

  const trees = new Trees(session, workspace, plan);
  const mode = probeLinkMode(session, workspace);
  const checked = placement.modules.filter((it) => it.entry.options.applyUpToDateChecks);
  const recordFile = installationFile(workspace);
  const { links } = placement;
  const installTrees = async (): Promise<[InstalledTree[], FetchReport]> => {
    // One module is unpacked while others still download.
    const modules = plan.identifyTrees();
    const all = [...modules, ...(plan.sources?.identify() ?? [])];
    await settleAll(all.map(async (tree) => trees.ensureCached(await tree)));
    const [installed, sources] = [await Promise.all(modules), plan.sources?.known ?? []];
    const lockUpdate = planLockUpdate(session, workspace, plan, installed, committed);
    // Should this run be killed, neither may vouch for links that it has changed.
    stampOf(root.dir, session.settings).remove();
    const last = recordFile.readLast()?.value;
    if (keyOf([last?.trees, last?.sources]) !== keyOf([installed, sources])) recordFile.remove();
    const changes = await place(session, { workspace, trees, installed, sources, links, mode });
    lockUpdate.save();
    const repairer = new TreeRepairer(session, workspace, trees, mode);
    for (const tree of installed.filter(({ wanted }) => wanted))
      if (options.repair || checked.some(({ path }) => path === tree.path))
        await repairer.repair(tree);
    const work = { downloaded: plan.downloaded, unpacked: trees.unpacked };
    const report = reportOf(workspace, [...installed, ...sources], changes);
    return [installed, { ...report, ...work, lockChanges: lockUpdate.changes }];
  };
  // Nothing may be pruned from the cache meanwhile. Without modules, there need be no cache.
  const installing =
    placement.modules.length > 0 || plan.sources
      ? cache.withSharedLock(installTrees)
      : installTrees();
  const [installed, report] = await installing;

  const record = plan.record(installed, mode);
  const lock = new Inputs({});
  lock.file(join(root.dir, LOCK_FILE));
  recordFile.write({
    value: record,
    inputs: [...lock.observations, ...(plan.sources?.inputs.observations ?? [])],
  });
  workspace.inputs.fileState(recordFile.path);
  await exportDependencies(session, new InstalledWorkspace(workspace, record));
  const isLive = checked.length > 0 || installed.some(({ changing }) => changing);
  const hasCopiedLinks = mode !== "link" && links.length > 0;
  isRepeatable &&= !isLive && !hasCopiedLinks;
  return { report, drift, isRepeatable, isReproducible: checkouts.every(isReproducible) };
}

/** What a fetch would do. What lies behind a missing checkout cannot be known. */
export async function previewFetch(
  session: Session,
  root: string,
  options: FetchOptions = {},
): Promise<FetchReport> {
  return preview(session, await loadWorkspace(session, root), options.refresh);
}

/** The caller holds the workspace's lock. */
export async function runFetch(
  session: Session,
  root: string,
  options?: FetchOptions,
): Promise<FetchReport> {
  const workspace = await loadWorkspace(session, root, { clone: true });
  const { report, drift, isRepeatable, isReproducible } = await install(
    session,
    workspace,
    options,
  );
  const warnings = [...misnamedFilesOf(workspace, session.settings.home), ...drift];
  const value = { modules: report.modules, warnings, isReproducible };
  const inputs = workspace.inputs.observations;
  if (isRepeatable) stampOf(root, session.settings).write({ value, inputs });
  return report;
}

/** Only the root's own source dependencies. With `clone`, the caller holds the workspace's lock. */
export async function fetchFirstLevel(
  session: Session,
  root: string,
  clone: boolean,
): Promise<FetchReport> {
  return reportOf(await loadSources(session, root, { clone, firstLevelOnly: true }), [], []);
}
