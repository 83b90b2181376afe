import type { Project } from "../../model/project.ts";
import type { Package } from "../../model/release.ts";
import { withSuppliedModules } from "../../packaging/supplied-modules.ts";
import type { Session } from "../../session/session.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { openBuilder, withBuildLock } from "../build/build.ts";
import { fetchAllDependencies } from "../fetch/fetch.ts";

/**
 * Builds every variant of the native projects among `projects`, unless only the plan is wanted,
 * and of the libraries that may be published with them.
 * Returns, by folder, the packages that take the place of the declared ones.
 */
export async function nativePackages(
  session: Session,
  workspace: Workspace,
  projects: readonly Project[],
  only?: "plan",
): Promise<Map<string, Package[]>> {
  const packages = new Map<string, Package[]>();
  const root = workspace.root.dir;
  const folders = withSuppliedModules(workspace, projects)
    .filter(({ native, supplied }) => native ?? supplied)
    .map(({ dir }) => dir);
  if (folders.length === 0) return packages;
  const { ReleaseBuilder } = await import("../../native/publish/release-builder.ts");
  // A dry run must still compile, since it compares the zips with those that are published.
  const real = session.forReal();
  await fetchAllDependencies(real);
  await withBuildLock(real, root, async () => {
    const builder = new ReleaseBuilder(real, await openBuilder(real, root));
    for (const dir of folders) {
      const derived = await builder.packagesOf(dir, only);
      if (derived) packages.set(dir, derived);
    }
  });
  return packages;
}
