import { rmdirSync } from "node:fs";
import { join } from "node:path";
import { variantsOfProject, workspaceNative } from "../../native/plan/variants.ts";
import { platformsOf } from "../../native/toolchains/platforms.ts";
import { isFolder, listFolder, lstatIfExists, remove } from "../../platform/fs/files.ts";
import type { Session } from "../../session/session.ts";
import { loadProjects, projectIn } from "../../workspace/load.ts";
import { buildStateDir, COMPILE_COMMANDS, packagesDir } from "../../workspace/outputs.ts";
import { foldersFrom } from "../../workspace/project-order.ts";
import { requireRoot } from "../../workspace/root.ts";
import type { FilesReport } from "../release/package.ts";
import { withBuildLock } from "./build.ts";

/** Removes what ws built and packed. Whatever else lies in `build/` or `packages/` stays. */
export async function clean(session: Session, name?: string): Promise<FilesReport> {
  const root = requireRoot(session);
  const workspace = await loadProjects(session, root);
  const folders = foldersFrom(workspace, projectIn(workspace, session, name).dir);
  const projects = workspace.projects.filter(({ dir }) => folders.includes(dir));
  const native = workspaceNative(workspace.projects);
  const platforms = [
    ...platformsOf(native).keys(),
    ...projects.flatMap(variantsOfProject).map((it) => it.platform),
  ];
  const isVariant = (folder: string): boolean =>
    platforms.some((platform) =>
      [...native.buildTypes.keys()].some((type) => `${folder}_`.startsWith(`${platform}_${type}_`)),
    );
  const files = projects.flatMap((project) => {
    const build = join(project.dir, "build");
    const variants = project.native
      ? listFolder(build)
          .map((it) => it.name)
          .filter(isVariant)
      : [];
    const derived = native.buildTypes.size > 0 ? ["install", "test-results", "reports/tests"] : [];
    const zips = listFolder(packagesDir(project)).filter(
      (it) => it.name.startsWith(`${project.id.name}-`) && it.name.endsWith(".zip"),
    );
    return [
      ...[...variants, ...derived, "publications"].map((it) => join(build, it)),
      ...zips.map((it) => join(packagesDir(project), it.name)),
      ...(project.dir === root && isFolder(buildStateDir(root))
        ? [join(root, COMPILE_COMMANDS)]
        : []),
    ].filter((path) => lstatIfExists(path));
  });
  const { dryRun } = session.settings;
  const removeAll = async (): Promise<void> => {
    for (const path of files) remove(path);
    const parents = projects.flatMap(({ dir }) =>
      ["build/reports", "build", "packages"].map((it) => join(dir, it)),
    );
    for (const dir of parents)
      if (lstatIfExists(dir)?.isDirectory() && listFolder(dir).length === 0) rmdirSync(dir);
  };
  if (!dryRun)
    await (isFolder(buildStateDir(root)) ? withBuildLock(session, root, removeAll) : removeAll());
  return { dryRun, files };
}
