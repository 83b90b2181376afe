import { join } from "node:path";
import type { Inputs } from "../../platform/fs/inputs.ts";
import { decodeText } from "../../platform/text/encoding.ts";
import type { Session } from "../../session/session.ts";
import { hasConflictMarkers } from "./conflict-markers.ts";
import { LOCK_FILE, type Lock, parseLock } from "./lock-file.ts";

/**
 * What ws.lock says or, if it has conflict markers, what its two sides say together. No tool runs
 * in the folder of an override, which may have been fetched: see `sources/drift.ts`.
 */
export async function readLock(
  session: Session,
  root: string,
  inputs: Inputs,
  isOverride = false,
): Promise<Lock | undefined> {
  const file = join(root, LOCK_FILE);
  const bytes = inputs.file(file);
  if (!bytes) return undefined;
  const text = await decodeText(bytes, file, session.emit);
  if (!hasConflictMarkers(text)) return parseLock(text, file);
  const { recordedMergeBase } = await import("./merge-base.ts");
  const { mergeConflictedLock } = await import("./merge-locks.ts");
  const base = isOverride ? undefined : await recordedMergeBase(session, root);
  return { ...mergeConflictedLock(text, file, base), hasMarkers: true };
}
