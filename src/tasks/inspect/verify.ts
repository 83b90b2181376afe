import { join } from "node:path";
import { treePath } from "../../cache/tree-spec.ts";
import { runFetch } from "../../fetch/fetch.ts";
import { installedIn, partsInCache } from "../../fetch/installed.ts";
import { isFolder } from "../../platform/fs/files.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { carryOut } from "../../session/task-plan.ts";
import { TreeRepairer } from "../../workspace/artifacts/tree-repairer.ts";
import { Trees } from "../../workspace/artifacts/trees.ts";
import type { InstalledSource, InstalledWorkspace } from "../../workspace/installation.ts";
import { loadWorkspace } from "../../workspace/load.ts";
import { isInPlace } from "../../workspace/placement/arrange.ts";
import { moduleItem, type PlacedTree } from "../../workspace/placement/items.ts";
import { WorkspaceScan } from "../../workspace/placement/workspace-scan.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";
import { differencesInResult, discardResult } from "../../workspace/third-party/damaged-results.ts";
import { type ResultLink, resultLinks } from "../../workspace/third-party/result-links.ts";
import { sourceItems, sourceTrees } from "../../workspace/third-party/source-items.ts";
import type { Workspace } from "../../workspace/workspace.ts";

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

/** Where the user sees a library's folder. */
function shownFolder({ root, projects }: Workspace, dir: string): string {
  return portableRelative(root.dir, projects.find((it) => it.dir === dir)?.thirdParty?.path ?? dir);
}

/** Each folder that holds a library's sources once, at the path at which the user sees it. */
function sourceFolders(
  { workspace, record }: InstalledWorkspace,
  source: InstalledSource,
): PlacedTree[] {
  const placed = sourceTrees(workspace, source, record.linkMode);
  if (record.linkMode !== "link") return placed;
  const path = join(workspace.root.dir, shownFolder(workspace, source.project), "source");
  return [placed[1] ?? { path, spec: source.spec, unpackToCache: true }];
}

async function problemsInSources(
  installed: InstalledWorkspace,
  trees: Trees,
  repairer: TreeRepairer,
): Promise<Problem[]> {
  const { workspace, record } = installed;
  const { owned } = new WorkspaceScan(workspace.root.dir);
  const problems: Problem[] = [];
  for (const source of record.sources) {
    const path = shownFolder(workspace, source.project);
    const items = sourceItems(workspace, trees, source, record.linkMode);
    if (!isFolder(source.tree)) problems.push({ path, kind: "not in the cache" });
    else if (!items.every((it) => isInPlace(it, owned.get(it.path))))
      problems.push({ path, kind: "not in place" });
    else {
      for (const folder of sourceFolders(installed, source)) {
        const shown = portableRelative(workspace.root.dir, folder.path);
        for (const it of await repairer.inspect(folder))
          problems.push({ ...it, path: `${shown}/${it.path}` });
      }
    }
  }
  return problems;
}

function problemsInResult(workspace: Workspace, link: ResultLink): Problem[] {
  const folder = `${shownFolder(workspace, link.dir)}/${link.name}`;
  return differencesInResult(link).map((it) => ({ ...it, path: `${folder}/${it.path}` }));
}

/** What was built from changed sources may hold the change, so it goes as a damaged result does. */
async function repairLibraries(
  session: Session,
  installed: InstalledWorkspace,
  repairer: TreeRepairer,
): Promise<void> {
  const { workspace, record } = installed;
  const restored = new Set<string>();
  for (const source of record.sources) {
    for (const folder of sourceFolders(installed, source))
      if ((await repairer.repair(folder)).length > 0) restored.add(source.project);
  }
  for (const link of resultLinks(workspace.root.dir)) {
    if (!restored.has(link.dir) && differencesInResult(link).length === 0) continue;
    discardResult(workspace, link);
    const message = `removed ${shownFolder(workspace, link.dir)}/${link.name}, which the next build makes again`;
    session.emit({ type: "notice", message });
  }
}

async function problemsInModules(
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
    const problems = [
      ...(await problemsInModules(installed, trees, repairer)),
      ...(await problemsInSources(installed, trees, repairer)),
      ...resultLinks(root).flatMap((link) => problemsInResult(workspace, link)),
    ];
    const { sources } = installed.record;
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
      if (sources.length > 0)
        await workspace.cache.withSharedLock(() => repairLibraries(session, installed, repairer));
      return { repaired: true };
    };
    const { repaired } = await carryOut(session, { report: { repaired: false }, execute });
    return { modules: placed.length + sources.length, problems, repaired };
  });
}
