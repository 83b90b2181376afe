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
  session: Session,
  { workspace, record }: InstalledWorkspace,
): Promise<Problem[]> {
  const root = workspace.root.dir;
  const { owned } = new WorkspaceScan(root);
  const trees = new Trees(session, workspace, partsInCache(session, workspace));
  const repairer = new TreeRepairer(session, workspace, trees, record.linkMode);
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
    const installed = await installedIn(session, await loadWorkspace(session, root));
    const problems = await problemsIn(session, installed);
    const modules = installed.record.trees.filter(({ wanted }) => wanted).length;
    const execute = async (): Promise<{ repaired: boolean }> => {
      const repaired = repair && problems.length > 0;
      if (repaired) await runFetch(session, root, { repair });
      return { repaired };
    };
    const { repaired } = await carryOut(session, { report: { repaired: false }, execute });
    return { modules, problems, repaired };
  });
}
