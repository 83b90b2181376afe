import { arrange, type Change } from "../workspace/placement/arrange.ts";
import { changing, requireRoot } from "../workspace/root.ts";
import type { Session } from "../workspace/session.ts";

/** Removes the links that ws made. Folders of `unpackToCache: false` are no links, and stay. */
export async function deleteLinks(
  session: Session,
): Promise<{ dryRun: boolean; changes: Change[] }> {
  const root = requireRoot(session);
  const changes = await changing(session, root, () =>
    arrange(session, { root, items: [], spares: (_, { kind }) => kind === "unpacked" }),
  );
  return { dryRun: session.settings.dryRun, changes };
}
