import type { Session } from "../../session/session.ts";
import { previewOrRun, type Reported } from "../../session/task-plan.ts";
import {
  type Arrangement,
  arrange,
  type Change,
  previewArrangement,
} from "../../workspace/placement/arrange.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";

/** Removes the links that ws made. Folders of `unpackToCache: false` are no links, and stay. */
export function deleteLinks(session: Session): Promise<Reported<{ changes: Change[] }>> {
  const root = requireRoot(session);
  const nothing: Arrangement = { root, items: [], spares: (_, { kind }) => kind === "unpacked" };
  return previewOrRun(
    session,
    async () => ({ changes: previewArrangement(session, nothing) }),
    async () => ({
      changes: await withWorkspaceLock(session, root, () => arrange(session, nothing)),
    }),
  );
}
