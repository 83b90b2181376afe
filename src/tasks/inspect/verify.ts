import { fetchInto } from "../../fetch/fetch.ts";
import { FetchRun } from "../../fetch/fetch-run.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { loadWorkspace } from "../../workspace/load.ts";
import { type Item, isInPlace } from "../../workspace/placement/arrange.ts";
import { WorkspaceScan } from "../../workspace/placement/workspace-scan.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";

export interface Problem {
  /** Relative to the root. */
  readonly path: string;
  readonly kind: "modified" | "missing" | "added" | "not in place" | "not in the cache";
}

export interface VerifyReport {
  readonly modules: number;
  readonly problems: readonly Problem[];
  readonly repaired: boolean;
}

/** Compares every fetched file with what its artifact holds. */
export async function verify(session: Session, repair: boolean): Promise<VerifyReport> {
  const root = requireRoot(session);
  return withWorkspaceLock(session, root, async () => {
    const run = await FetchRun.prepare(session, await loadWorkspace(session, root));
    const installed = run.predictFromLock().filter(({ placement }) => placement.wanted);
    const { owned } = new WorkspaceScan(root);
    const problems: Problem[] = [];
    const isAstray = (item: Item): boolean => !isInPlace(item, owned.get(item.path));
    for (const each of installed) {
      const path = portableRelative(root, each.item.path);
      if (isAstray(each.item)) problems.push({ path, kind: "not in place" });
      else if (each.item.content.kind === "link" && !run.isCached(each)) {
        problems.push({ path, kind: "not in the cache" });
      } else {
        const differences = await run.mender.inspect(each);
        problems.push(...differences.map((it) => ({ ...it, path: `${path}/${it.path}` })));
      }
    }
    for (const { path } of run.plan.links.filter((link) => !owned.has(link.path))) {
      problems.push({ path: portableRelative(root, path), kind: "not in place" });
    }
    const repaired = repair && problems.length > 0 && !session.settings.dryRun;
    if (repaired) {
      await fetchInto(session, root);
      await run.withCacheInUse(async () => {
        for (const each of await run.obtain()) {
          if (each.placement.wanted) await run.mender.repair(each);
        }
      });
    }
    return { modules: installed.length, problems, repaired };
  });
}
