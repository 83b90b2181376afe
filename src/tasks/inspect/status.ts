import { existsSync } from "node:fs";
import { resolve } from "node:path";
import pLimit from "p-limit";
import { formatCoordinate } from "../../model/coordinate.ts";
import type { Protocol, Source } from "../../model/source.ts";
import { asWsError } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { loadProjects } from "../../workspace/load.ts";
import { requireRoot } from "../../workspace/root.ts";
import { inspect } from "../../workspace/sources/inspect.ts";
import { wantedSource } from "../../workspace/sources/pins.ts";
import { readState } from "../../workspace/state.ts";

/** What is not known is null. */
export interface CheckoutStatus {
  readonly path: string;
  readonly protocol: Protocol | null;
  readonly url: string | null;
  readonly revision: string | null;
  readonly branch: string | null;
  readonly localChanges: boolean;
  readonly drift: readonly string[];
}

export interface StatusReport {
  /** The root comes first, if it is under version control. */
  readonly checkouts: readonly CheckoutStatus[];
  readonly brokenLinks: readonly { readonly path: string; readonly target: string }[];
  readonly overrides: readonly { name: string; dependency: string; from: string }[];
}

export async function status(session: Session): Promise<StatusReport> {
  const root = requireRoot(session);
  const workspace = await loadProjects(session, root);
  const describe = async (
    dir: string,
    wanted?: Source,
    present = true,
  ): Promise<CheckoutStatus[]> => {
    const found = present
      ? await inspect(session, workspace, dir, wanted).catch(asWsError)
      : undefined;
    const path = portableRelative(root, dir);
    if (found && "protocol" in found) {
      const { protocol, url = null, revision = null, branch = null, changes, drift } = found;
      return [{ path, protocol, url, revision, branch, localChanges: changes.length > 0, drift }];
    }
    if (!wanted) return [];
    const lack = present ? "is not a checkout" : "is missing";
    const drift = [found ? `cannot be read: ${found.message}` : lack];
    const { protocol, url } = wanted;
    return [{ path, protocol, url, revision: null, branch: null, localChanges: false, drift }];
  };
  const [own, others] = await Promise.all([
    describe(root),
    pLimit(session.settings.maxClones).map(workspace.checkouts, (checkout) =>
      describe(checkout.dir, wantedSource(root, workspace.lock, checkout), checkout.present),
    ),
  ]);
  return {
    checkouts: [...own, ...others.flat()],
    brokenLinks: readState(root).placed.flatMap((it) =>
      it.kind === "link" && !existsSync(resolve(root, it.path))
        ? { path: it.path, target: it.target }
        : [],
    ),
    overrides: workspace.root.sourceOverrides.map(({ name, id, dir }) => {
      return { name, dependency: formatCoordinate(id), from: portableRelative(root, dir) };
    }),
  };
}
