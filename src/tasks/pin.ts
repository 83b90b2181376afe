import { urlKey } from "../model/source.ts";
import { settleAll, WsError } from "../platform/error.ts";
import { portableRelative } from "../platform/paths.ts";
import { loadProjects } from "../workspace/load.ts";
import { EMPTY_LOCK, LOCK_FILE, lockChanges, type Pin, writeLock } from "../workspace/lock-file.ts";
import { changing, requireRoot } from "../workspace/root.ts";
import type { Session } from "../workspace/session.ts";
import { inspect } from "../workspace/sources/inspect.ts";
import { pinBasis } from "../workspace/sources/pins.ts";
import type { Workspace } from "../workspace/workspace.ts";

export interface PinReport {
  readonly dryRun: boolean;
  readonly sources: readonly { readonly path: string; readonly revision: string }[];
}

/** The present revision of each checkout, by its path. Warns of what a revision does not capture. */
export async function presentPins(
  session: Session,
  workspace: Workspace,
): Promise<Map<string, Pin>> {
  const pins = workspace.checkouts.map(async ({ dir, declared: { source }, present }) => {
    const path = portableRelative(workspace.root.dir, dir);
    if (!present) {
      throw new WsError("pin.missing", `${path} is not checked out`, {
        hint: "run `ws fetch` first",
      });
    }
    const found = await inspect(session, workspace, dir, source);
    const warn = (problem: string): void =>
      session.emit({ type: "warning", message: `${path} ${problem}` });
    if (!found?.revision || found.protocol !== source.protocol) {
      warn(`is not a ${source.protocol} checkout, so it cannot be pinned`);
      return [];
    }
    if (found.changes.length > 0) warn("has uncommitted changes, which a fresh clone will not get");
    if (urlKey(found.url ?? "") !== urlKey(source.url)) {
      warn(`comes from ${found.url}, so ${source.url} may lack its revision`);
    }
    return [[path, { revision: found.revision, of: pinBasis(source) }] as const];
  });
  return new Map((await settleAll(pins)).flat());
}

/** Writes the checkouts' revisions into ws.lock, for fresh clones to take. */
export async function pin(session: Session): Promise<PinReport> {
  const root = requireRoot(session);
  const { dryRun, locked } = session.settings;
  return changing(session, root, async () => {
    const workspace = await loadProjects(session, root);
    const before = workspace.lock ?? EMPTY_LOCK;
    const after = { ...before, sources: await presentPins(session, workspace) };
    const details = lockChanges(before, after);
    if (locked && details.length > 0) {
      const hint = "leave out --locked";
      throw new WsError("lock.outdated", `${LOCK_FILE} would change`, { details, hint });
    }
    if (!dryRun && details.length > 0) writeLock(root, after);
    return {
      dryRun,
      sources: [...after.sources].map(([path, { revision }]) => ({ path, revision })),
    };
  });
}
