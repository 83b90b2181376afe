/** How the tasks that come after a fetch learn what it installed. */
import { DependencyLocator } from "../native/graph/dependency-locator.ts";
import { lazy } from "../platform/collections.ts";
import type { Session } from "../session/session.ts";
import type { PartSource } from "../workspace/artifacts/trees.ts";
import { InstalledWorkspace, installationFile } from "../workspace/installation.ts";
import type { Workspace } from "../workspace/workspace.ts";

/**
 * What the last fetch installed. If there was none, or the manifests or ws.lock have changed since,
 * it is what they ask for now: a project can be packaged or checked without a fetch.
 */
export async function installedIn(
  session: Session,
  workspace: Workspace,
): Promise<InstalledWorkspace> {
  const file = installationFile(workspace);
  // Whatever is derived from the record is out of date when another fetch has changed it.
  workspace.inputs.file(file.path);
  const current = file.read(session.settings.env)?.value;
  if (current) return new InstalledWorkspace(workspace, current);
  const { planFetch } = await import("./fetch-plan.ts");
  const { expectedLinkMode } = await import("./place.ts");
  const plan = await planFetch(session, workspace);
  const trees = plan.predictFromLock(file.readLast()?.value.trees);
  return new InstalledWorkspace(
    workspace,
    plan.record(trees, expectedLinkMode(session, workspace)),
  );
}

/** For the workspace, and those of its overrides. */
export async function locateDependencies(
  session: Session,
  outer: InstalledWorkspace,
): Promise<DependencyLocator> {
  const all = [outer];
  for (const { workspace } of all) {
    for (const inner of new Set(workspace.overrides.flatMap((it) => it.workspace ?? [])))
      all.push(await installedIn(session, inner));
  }
  return new DependencyLocator(all);
}

/** The files that trees were made from. Only for one that has been pruned is a repository asked. */
export function partsInCache(session: Session, workspace: Workspace): PartSource {
  const plan = lazy(async () => (await import("./fetch-plan.ts")).planFetch(session, workspace));
  return {
    async files(spec) {
      const files = spec.parts.flatMap(({ sha256 }) => workspace.cache.verifiedFile(sha256) ?? []);
      return files.length === spec.parts.length ? files : (await plan()).files(spec);
    },
    distrust: () => {},
  };
}
