/** What ws.lock should say after a fetch, and whether it may be written. */
import { join } from "node:path";
import { formatCoordinate } from "../../model/coordinate.ts";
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

export function lockFor(
  workspace: Workspace,
  resolutions: readonly Resolution[],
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
  return { versions: chosenVersions(workspace, resolutions), modules, sources: new Map(pins) };
}

/** With `--locked`, any change is an error, except new bytes of a `changing` module. */
export function planLockUpdate(
  { settings }: Session,
  workspace: Workspace,
  resolutions: readonly Resolution[],
  installed: readonly InstalledTree[],
): LockUpdate {
  const { root, lock, inputs, overrides, checkouts } = workspace;
  // The lock is the team's, so one user's override must not show in it. And until every project
  // is there, as it is not in a dry run, nothing can be said about it.
  if (overrides.some(({ declared }) => declared.personal) || checkouts.some((it) => !it.present)) {
    return { changes: [], save: () => {} };
  }
  const locked = settings.locked && !workspace.isOverride;
  const next = lockFor(workspace, resolutions, installed, locked);
  const changes = lockChanges(lock ?? EMPTY_LOCK, next);
  if (lock && changes.length === 0) return { changes, save: () => {} };
  if (locked) {
    const problem = lock ? "would change" : "does not exist";
    throw new WsError("lock.outdated", `${LOCK_FILE} ${problem}, and --locked forbids writing it`, {
      details: abridge(changes, 20),
      hint: `fetch without --locked, and commit ${LOCK_FILE}`,
    });
  }
  const save = (): void => {
    writeLock(root.dir, next);
    inputs.file(join(root.dir, LOCK_FILE));
  };
  return { changes, save };
}
