import { WsError } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { LOCK_FILE, lockChanges, writeLock } from "../../workspace/lock/lock-file.ts";
import { pinBasis } from "../../workspace/sources/pins.ts";
import type { Synced } from "../../workspace/sync/syncer.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type SyncRequest, type SyncResult, sync } from "./sync.ts";

export interface SourceUpdate extends SyncResult {
  /** Lines that start with `+` or `-`. */
  readonly pinChanges: readonly string[];
}

/** Syncs as if the checkouts had no pins, and then moves each pin to its checkout's target. */
export async function updateSources(session: Session, request: SyncRequest): Promise<SourceUpdate> {
  if (session.settings.locked) {
    throw new WsError(
      "lock.outdated",
      `pins cannot move while --locked forbids writing ${LOCK_FILE}`,
      {
        hint: "leave out --locked",
      },
    );
  }
  let pinChanges: string[] = [];
  const afterMoves = ({ root, lock }: Workspace, results: readonly Synced[]): void => {
    if (!lock) return;
    const sources = new Map(lock.sources);
    for (const { checkout, action, to } of results) {
      const path = portableRelative(root.dir, checkout.dir);
      const isChosen = request.only?.includes(checkout.dir) ?? true;
      if (to && isChosen && sources.has(path))
        sources.set(path, { revision: to, of: pinBasis(checkout.declared.source) });
      const isFloating = !sources.has(path) && !checkout.declared.source.revision;
      if (action === "clone" && isFloating && sources.size > 0)
        session.emit({
          type: "warning",
          message: `${path} is new, and nothing pins it`,
          hint: "run `ws pin`",
        });
    }
    pinChanges = lockChanges(lock, { ...lock, sources });
    if (pinChanges.length > 0 && !session.settings.dryRun)
      writeLock(root.dir, { ...lock, sources });
  };
  const result = await sync(session, { ...request, ignoresPins: true, refresh: true, afterMoves });
  return { ...result, pinChanges };
}
