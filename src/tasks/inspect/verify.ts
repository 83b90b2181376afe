import { treePath } from "../../cache/tree-spec.ts";
import { runFetch } from "../../fetch/fetch.ts";
import { installedIn, partsInCache } from "../../fetch/installed.ts";
import { isFolder } from "../../platform/fs/files.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { carryOut } from "../../session/task-plan.ts";
import { TreeRepairer } from "../../workspace/artifacts/tree-repairer.ts";
import { Trees } from "../../workspace/artifacts/trees.ts";
import type { InstalledWorkspace } from "../../workspace/installation.ts";
import { loadWorkspace } from "../../workspace/load.ts";
import { isInPlace } from "../../workspace/placement/arrange.ts";
import { moduleItem } from "../../workspace/placement/items.ts";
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

async function problemsIn(
  { workspace, record }: InstalledWorkspace,
  trees: Trees,
  repairer: TreeRepairer,
): Promise<Problem[]> {
  const root = workspace.root.dir;
  const { owned } = new WorkspaceScan(root);
  const problems: Problem[] = [];
  for (const tree of record.trees.filter(({ wanted }) => wanted)) {
    const path = portableRelative(root, tree.path);
    const item = moduleItem(trees, tree, record.linkMode);
    if (!isInPlace(item, owned.get(tree.path))) problems.push({ path, kind: "not in place" });
    else if (item.content.kind === "link" && !isFolder(treePath(workspace.cache, tree.spec)))
      problems.push({ path, kind: "not in the cache" });
    else
      for (const it of await repairer.inspect(tree))
        problems.push({ ...it, path: `${path}/${it.path}` });
  }
  for (const path of record.links.filter((it) => !owned.has(it)))
    problems.push({ path: portableRelative(root, path), kind: "not in place" });
  return problems;
}

/** Compares every fetched file with what its artifact holds. */
export function verify(session: Session, repair: boolean): Promise<VerifyReport> {
  const root = requireRoot(session);
  return withWorkspaceLock(session, root, async () => {
    const workspace = await loadWorkspace(session, root);
    const installed = await installedIn(session, workspace);
    const trees = new Trees(session, workspace, partsInCache(session, workspace));
    const repairer = new TreeRepairer(session, workspace, trees, installed.record.linkMode);
    const problems = await problemsIn(installed, trees, repairer);
    const placed = installed.record.trees.filter(({ wanted }) => wanted);
    const restore = async (): Promise<void> => {
      for (const tree of placed) await repairer.repair(tree);
    };
    const execute = async (): Promise<{ repaired: boolean }> => {
      if (!repair || problems.length === 0) return { repaired: false };
      // A fetch would also move changing modules on, so it runs only for what is not there at all.
      if (problems.some(({ kind }) => kind.startsWith("not in")))
        await runFetch(session, root, { repair });
      else await workspace.cache.withSharedLock(restore);
      return { repaired: true };
    };
    const { repaired } = await carryOut(session, { report: { repaired: false }, execute });
    return { modules: placed.length, problems, repaired };
  });
}
