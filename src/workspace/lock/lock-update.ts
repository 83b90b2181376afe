/** What ws.lock should say after a fetch, and whether it may be written. */
import { join } from "node:path";
import { formatCoordinate } from "../../model/coordinate.ts";
import { shortRevision } from "../../model/source.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { abridge } from "../../platform/text/wording.ts";
import type { Resolution } from "../../resolution/graph.ts";
import { allEdges } from "../../resolution/selections.ts";
import type { Session } from "../../session/session.ts";
import type { InstalledTree } from "../installation.ts";
import { pinOf } from "../sources/pins.ts";
import type { Workspace } from "../workspace.ts";
import { EMPTY_LOCK, LOCK_FILE, type Lock, lockChanges, writeLock } from "./lock-file.ts";
import { chosenVersions } from "./locked-versions.ts";

export interface LockUpdate {
  /** Lines that start with `+` or `-`. */
  readonly changes: readonly string[];
  save(): void;
}

const NO_UPDATE: LockUpdate = { changes: [], save: () => {} };

/** What the committed manifests give for ws.lock, without the user's personal files. */
export type CommittedLock =
  /** The same as this fetch finds. */
  | { readonly kind: "same" }
  | { readonly kind: "planned"; readonly lock: Lock }
  | { readonly kind: "unknown"; readonly reason: WsError };

/** What ws.lock takes from the plan of a fetch, apart from the modules' digests. */
interface LockedPlan {
  readonly resolutions: readonly Resolution[];
  readonly sources?: { readonly locked: Lock["thirdParty"] };
}

export function lockFor(
  workspace: Workspace,
  { resolutions, sources }: LockedPlan,
  installed: readonly InstalledTree[],
  keepChanging: boolean,
): Lock {
  const { root, lock, checkouts } = workspace;
  const modules = new Map<string, Map<string, string>>();
  const filesOf = (id: string): Map<string, string> => getOrCreate(modules, id, () => new Map());
  for (const { selected } of allEdges(resolutions)) {
    if (selected && !selected.project) filesOf(formatCoordinate(selected.id));
  }
  for (const { spec, changing } of installed) {
    const id = formatCoordinate(spec.module);
    const kept = changing && keepChanging ? lock?.modules.get(id) : undefined;
    for (const { fileName, sha256 } of spec.parts)
      filesOf(id).set(fileName, kept?.get(fileName) ?? sha256);
  }
  const pins = checkouts.flatMap((checkout) => {
    const pin = pinOf(root.dir, lock, checkout);
    return pin ? [[portableRelative(root.dir, checkout.dir), pin] as const] : [];
  });
  return {
    versions: chosenVersions(workspace, resolutions),
    modules,
    sources: new Map(pins),
    thirdParty: sources?.locked ?? new Map(),
  };
}

/** Whether `--locked` holds. It does not for the workspace of an override. */
export function isLocked({ settings }: Session, { isOverride }: Workspace): boolean {
  return settings.locked && !isOverride;
}

export function forbiddenByLocked(problem: string, changes: readonly string[] = []): WsError {
  return new WsError("lock.outdated", `${LOCK_FILE} ${problem}, and --locked forbids writing it`, {
    details: abridge(changes, 20),
    hint: `fetch without --locked, and commit ${LOCK_FILE}`,
  });
}

/** What ws.lock should hold, given what this fetch found. Undefined if that cannot be known. */
function nextLock(workspace: Workspace, own: Lock, committed: CommittedLock): Lock | undefined {
  // In a dry run, the projects in a missing checkout have not been read.
  if (workspace.checkouts.some(({ present }) => !present)) return undefined;
  if (committed.kind === "unknown") return undefined;
  return committed.kind === "planned" ? committed.lock : own;
}

/** It is a warning only if some checkout now follows a branch, as after a rename. */
function reportDroppedPins(
  { emit }: Session,
  { root, lock, checkouts }: Workspace,
  next: Lock,
): void {
  const floating = checkouts
    .filter(({ declared }) => !declared.source.revision)
    .map(({ dir }) => portableRelative(root.dir, dir))
    .filter((path) => !next.sources.has(path));
  for (const [path, { revision }] of lock?.sources ?? []) {
    if (next.sources.has(path)) continue;
    const message = `${LOCK_FILE} no longer pins ${path}, which was at ${shortRevision(revision)}`;
    const hint = `nothing pins ${floating.join(", ")}: run \`ws pin\` at the commit that you want`;
    emit(floating.length > 0 ? { type: "warning", message, hint } : { type: "notice", message });
  }
}

/** With `--locked`, any change is an error, except new bytes of a `changing` module. */
export function planLockUpdate(
  session: Session,
  workspace: Workspace,
  plan: LockedPlan,
  installed: readonly InstalledTree[],
  committed: CommittedLock,
): LockUpdate {
  const { root, lock, inputs } = workspace;
  const locked = isLocked(session, workspace);
  const own = lockFor(workspace, plan, installed, locked);
  const next = nextLock(workspace, own, committed) ?? lock;
  if (!next) return NO_UPDATE;
  const markers = lock?.hasMarkers ? ["- the markers of a merge conflict"] : [];
  const changes = [...markers, ...lockChanges(lock ?? EMPTY_LOCK, next)];
  if (lock && changes.length === 0) return NO_UPDATE;
  if (locked) {
    const change = lock?.hasMarkers ? "has a merge conflict" : "would change";
    throw forbiddenByLocked(lock ? change : "does not exist", changes);
  }
  const save = (): void => {
    writeLock(root.dir, next);
    inputs.file(join(root.dir, LOCK_FILE));
    reportDroppedPins(session, workspace, next);
    const message = `merged both sides of the conflict in ${LOCK_FILE}: mark it as resolved`;
    if (lock?.hasMarkers) session.emit({ type: "notice", message });
  };
  return { changes, save };
}
