import { resolve } from "node:path";
import { Inputs } from "../../platform/fs/inputs.ts";
import type { Session } from "../../session/session.ts";
import { previewOrRun, type Reported } from "../../session/task-plan.ts";
import {
  type Arrangement,
  arrange,
  type Change,
  previewArrangement,
} from "../../workspace/placement/arrange.ts";
import { excludeFromGit } from "../../workspace/placement/git-exclude.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";
import { readState } from "../../workspace/state.ts";
import { removeLibraryFolders } from "../../workspace/third-party/source-items.ts";

/** Removes the links that ws made. Folders of `unpackToCache: false` are no links, and stay. */
export function deleteLinks(session: Session): Promise<Reported<{ changes: Change[] }>> {
  const root = requireRoot(session);
  const nothing: Arrangement = { root, items: [], spares: (_, { kind }) => kind === "unpacked" };
  const made = (): string[] => {
    const { placed, checkouts } = readState(root);
    return [...placed, ...checkouts.filter((it) => it.cloned)].map((it) => resolve(root, it.path));
  };
  const run = async (): Promise<{ changes: Change[] }> => {
    const former = made();
    const changes = await arrange(session, nothing);
    removeLibraryFolders(root, [], session.emit);
    excludeFromGit({ owner: root, paths: made(), former }, new Inputs({}), session.emit);
    return { changes };
  };
  return previewOrRun(
    session,
    async () => ({ changes: previewArrangement(session, nothing) }),
    () => withWorkspaceLock(session, root, run),
  );
}
