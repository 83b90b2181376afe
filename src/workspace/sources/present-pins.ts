import pLimit from "p-limit";
import { shortRevision } from "../../model/source.ts";
import { settleAll, WsError } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { allParts } from "../../vcs/parts.ts";
import { notCheckedOut } from "../descriptors/local-modules.ts";
import type { Pin } from "../lock/lock-file.ts";
import { readState } from "../state.ts";
import { unpushedIn } from "../sync/work.ts";
import type { Checkout, Workspace } from "../workspace.ts";
import { comesFrom, gapsIn, mixtureIn, revisionDrift } from "./drift.ts";
import { inspect } from "./inspect.ts";
import { historyOf } from "./known-checkouts.ts";
import { pinBasis, pinOf } from "./pins.ts";
import { floatingExternal } from "./review.ts";
import { Servers } from "./servers.ts";

/**
 * Each checkout's present revision, by its path. Warns of what a revision does not capture. A
 * checkout that contradicts its manifest's `revision` is refused, since the pin would overrule
 * that.
 */
export async function presentPins(
  session: Session,
  workspace: Workspace,
): Promise<Map<string, Pin>> {
  const root = workspace.root.dir;
  const state = readState(root);
  const servers = new Servers(session, workspace);
  const pinFor = async (checkout: Checkout): Promise<[string, Pin][]> => {
    const { dir, declared, present } = checkout;
    const { source } = declared;
    const path = portableRelative(root, dir);
    if (!present) throw notCheckedOut(root, dir);
    const found = await inspect(session, workspace, dir, source);
    const warn = (problem: string, hint?: string): void =>
      session.emit({ type: "warning", message: `${path} ${problem}`, hint });
    const earlier = pinOf(root, workspace.lock, checkout);
    if (!found?.revision || found.protocol !== source.protocol) {
      warn(`is not a ${source.protocol} checkout, so it cannot be pinned`);
      return earlier ? [[path, earlier]] : [];
    }
    const { revision } = found;
    const vcs = await session.vcs(source.protocol);
    const [contradiction] = revisionDrift(vcs, found, source, await vcs.locate(dir, source));
    // A tag may have moved since it was pinned.
    if (contradiction && earlier?.revision !== revision) {
      throw new WsError("lock.checkout", `${path} ${contradiction}, so it cannot be pinned`, {
        position: declared.declaration.position,
        hint: "`ws sync` moves it; to keep it where it is, change `revision`",
      });
    }
    const isRepinned = earlier && earlier.revision !== revision;
    if (isRepinned && (await vcs.distance(dir, earlier.revision))?.behind !== 0)
      warn(
        `lacks commits of its pin ${shortRevision(earlier.revision)}, so the new pin drops them`,
        "if you did not mean that, restore ws.lock and run `ws sync`",
      );
    if (found.changes.length > 0) warn("has uncommitted changes, which a fresh clone will not get");
    if (!(await comesFrom(vcs, dir, found, source)))
      warn(`comes from ${found.url}, so ${source.url} may lack its revision`);
    const parts = await allParts(vcs, dir);
    for (const mixture of await mixtureIn(vcs, dir))
      warn(
        `${mixture}, and a fresh checkout gets all of ${revision}`,
        "run `svn update` in it, and pin again",
      );
    for (const gap of await gapsIn(vcs, dir, parts)) warn(`${gap}, unlike a fresh clone`);
    for (const part of parts.filter((it) => !it.revision))
      session.emit({ type: "warning", ...floatingExternal(path, part.path) });
    const known = historyOf(state, path).origin?.known;
    const unpushed = await servers.use(source, declared.credential, (server) =>
      unpushedIn(vcs, dir, { known }, server),
    );
    if (unpushed.length > 0)
      warn(
        `is at ${shortRevision(revision)} and ${unpushed.join(", and ")}`,
        "push before you share ws.lock, or no one else can fetch",
      );
    return [[path, { revision, of: pinBasis(source) }]];
  };
  const limit = pLimit(session.settings.maxClones);
  return new Map((await settleAll(workspace.checkouts.map((it) => limit(pinFor, it)))).flat());
}
