import { WsError } from "../../platform/error.ts";
import type { Session } from "../../session/session.ts";
import { carryOut, type Reported } from "../../session/task-plan.ts";
import { loadProjects } from "../../workspace/load.ts";
import { EMPTY_LOCK, LOCK_FILE, lockChanges, writeLock } from "../../workspace/lock/lock-file.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";
import { presentPins } from "../../workspace/sources/present-pins.ts";

export interface PinReport {
  readonly sources: readonly {
    readonly path: string;
    readonly revision: string;
    /** The pin that it had, or null. */
    readonly previous: string | null;
  }[];
}

/** Writes the checkouts' revisions into ws.lock, for fresh clones to take. */
export async function pin(session: Session): Promise<Reported<PinReport>> {
  const root = requireRoot(session);
  return withWorkspaceLock(session, root, async () => {
    const workspace = await loadProjects(session, root);
    const before = workspace.lock ?? EMPTY_LOCK;
    const after = { ...before, sources: await presentPins(session, workspace) };
    const details = lockChanges(before, after);
    if (session.settings.locked && details.length > 0) {
      const hint = "leave out --locked";
      throw new WsError("lock.outdated", `${LOCK_FILE} would change`, { details, hint });
    }
    const sources = [...after.sources].map(([path, { revision }]) => {
      return { path, revision, previous: before.sources.get(path)?.revision ?? null };
    });
    return carryOut(session, {
      report: { sources },
      execute() {
        if (details.length > 0) writeLock(root, after);
      },
    });
  });
}
