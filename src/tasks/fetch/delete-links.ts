import type { Session } from "../../session/session.ts";
import { arrange, type Change } from "../../workspace/placement/arrange.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";

/** Removes the links that ws made. Folders of `unpackToCache: false` are no links, and stay. */
export async function deleteLinks(
  session: Session,
): Promise<{ dryRun: boolean; changes: Change[] }> {
  const root = requireRoot(session);
  const changes = await withWorkspaceLock(session, root, () =>
    arrange(session, { root, items: [], spares: (_, { kind }) => kind === "unpacked" }),
  );
  return { dryRun: session.settings.dryRun, changes };
}
