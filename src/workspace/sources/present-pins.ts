import { urlKey } from "../../model/source.ts";
import { settleAll } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { notCheckedOut } from "../descriptors/local-modules.ts";
import type { Pin } from "../lock/lock-file.ts";
import type { Workspace } from "../workspace.ts";
import { inspect } from "./inspect.ts";
import { pinBasis } from "./pins.ts";

/** Each checkout's present revision, by its path. Warns of what a revision does not capture. */
export async function presentPins(
  session: Session,
  workspace: Workspace,
): Promise<Map<string, Pin>> {
  const pins = workspace.checkouts.map(async ({ dir, declared: { source }, present }) => {
    const path = portableRelative(workspace.root.dir, dir);
    if (!present) throw notCheckedOut(workspace.root.dir, dir);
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
