import { existsSync } from "node:fs";
import { resolve } from "node:path";
import pLimit from "p-limit";
import { formatCoordinate } from "../../model/coordinate.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { loadProjects } from "../../workspace/load.ts";
import { requireRoot } from "../../workspace/root.ts";
import {
  type CheckoutStatus,
  statusOf,
  statusOfRoot,
} from "../../workspace/sources/checkout-status.ts";
import { undeclaredIn } from "../../workspace/sources/known-checkouts.ts";
import { readState } from "../../workspace/state.ts";

export interface StatusReport {
  /** The root comes first, if it is under version control. */
  readonly checkouts: readonly CheckoutStatus[];
  /** The paths of checkouts that no manifest names any more. */
  readonly undeclared: readonly string[];
  readonly brokenLinks: readonly { readonly path: string; readonly target: string }[];
  readonly overrides: readonly { name: string; dependency: string; from: string }[];
}

export async function status(session: Session): Promise<StatusReport> {
  const root = requireRoot(session);
  const workspace = await loadProjects(session, root);
  if (workspace.lock?.hasMarkers) {
    const hint = "`ws sync` or `ws fetch` merges its two sides";
    session.emit({ type: "warning", message: "ws.lock has a merge conflict", hint });
  }
  const [own, others] = await Promise.all([
    statusOfRoot(session, workspace),
    pLimit(session.settings.maxClones).map(workspace.checkouts, (it) =>
      statusOf(session, workspace, it),
    ),
  ]);
  return {
    checkouts: [...(own ? [own] : []), ...others],
    undeclared: undeclaredIn(workspace).map(({ path }) => path),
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
