/**
 * Finds the checkouts whose manifests are not those of their targets, through no work of the
 * user's.
 */
import { basename, join } from "node:path";
import pLimit from "p-limit";
import { isPersonalFile, MANIFEST, SETTINGS_FILE } from "../../manifest/file-names.ts";
import type { Source } from "../../model/source.ts";
import { readIfPresent } from "../../platform/fs/files.ts";
import { isWithin, portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { protocolAt } from "../../vcs/checkouts.ts";
import { readState } from "../state.ts";
import type { Checkout, Workspace } from "../workspace.ts";
import { Cloner } from "./cloner.ts";
import { comesFrom } from "./drift.ts";
import { historyOf } from "./known-checkouts.ts";
import { wantedSource } from "./pins.ts";
import { reviewCheckouts } from "./review.ts";

class Comparer {
  readonly #cloner: Cloner;

  constructor(
    private readonly session: Session,
    private readonly workspace: Workspace,
  ) {
    this.#cloner = new Cloner(session, workspace);
  }

  /** Whether it is at its target, or ahead of it by commits that only the user has. */
  async #isCurrent({ dir, declared }: Checkout, source: Source): Promise<boolean> {
    const root = this.workspace.root.dir;
    const vcs = await this.session.vcs(protocolAt(dir, source.protocol) ?? source.protocol);
    const head = await vcs.head(dir);
    if (!(await comesFrom(vcs, dir, head, source))) return false;
    const known = await vcs.locate(dir, source);
    const tip = known?.isFixed
      ? undefined
      : await this.#cloner.servers
          .use(source, declared.credential, async (server) =>
            server.isOffline ? undefined : vcs.tip(dir, server),
          )
          // A fetch works without the servers of checkouts. What is known of them must then do.
          .catch(() => undefined);
    const commit = tip ?? known?.commit;
    if (commit === undefined) return source.revision === undefined;
    if (commit === head.revision) return true;
    const distance = await vcs.distance(dir, commit);
    if (distance?.behind !== 0) return false;
    const { origin } = historyOf(readState(root), portableRelative(root, dir));
    if (!known?.isFixed) return true;
    // Where the target has gone back, colleagues' commits lie between it and the user's own.
    const own = await vcs.unpushed(dir, { known: origin?.known });
    return own > 0 && own >= distance.ahead;
  }

  /** The files in it that the workspace was read from, and those that it could have been. */
  #manifestsIn({ dir }: Checkout): string[] {
    const { inputs, checkouts } = this.workspace;
    const inner = checkouts.filter((it) => it.dir !== dir && isWithin(dir, it.dir));
    const isOwn = (file: string): boolean =>
      isWithin(dir, file) &&
      !isPersonalFile(basename(file)) &&
      !inner.some((it) => isWithin(it.dir, file));
    const read = inputs.filesRead.filter(isOwn).map((file) => portableRelative(dir, file));
    return [MANIFEST, SETTINGS_FILE, "build.gradle", `${basename(dir)}.gradle`, ...read];
  }

  async isBehind(checkout: Checkout): Promise<boolean> {
    const { root, lock } = this.workspace;
    const source = wantedSource(root.dir, lock, checkout);
    if (await this.#isCurrent(checkout, source)) return false;
    const draft = await this.#cloner.draft(checkout, source).catch(() => undefined);
    const textIn = (dir: string, path: string): string | undefined =>
      readIfPresent(join(dir, path))?.toString("latin1");
    return (
      !draft ||
      this.#manifestsIn(checkout).some((it) => textIn(checkout.dir, it) !== textIn(draft.dir, it))
    );
  }
}

/** Their paths. This may ask servers and make a clone in scratch space, but changes no checkout. */
export async function checkoutsBehind(session: Session, workspace: Workspace): Promise<string[]> {
  const pathOf = ({ dir }: Checkout): string => portableRelative(workspace.root.dir, dir);
  // No tool may be run in a folder that is no checkout of its own.
  const known = await reviewCheckouts(session, workspace);
  const candidates = workspace.checkouts.filter(
    (checkout) =>
      !checkout.ignoresManifest &&
      !checkout.cloned &&
      known.some(({ path, parts }) => parts && path === pathOf(checkout)),
  );
  const comparer = new Comparer(session, workspace);
  const limit = pLimit(session.settings.maxClones);
  const verdicts = await limit.map(candidates, (checkout) => comparer.isBehind(checkout));
  return candidates.filter((_, index) => verdicts[index]).map(pathOf);
}
