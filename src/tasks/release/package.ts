import { join } from "node:path";
import type { Project } from "../../model/project.ts";
import { Release } from "../../packaging/release.ts";
import { withSuppliedModules } from "../../packaging/supplied-modules.ts";
import { settleAll } from "../../platform/error.ts";
import { writeIfChanged } from "../../platform/fs/files.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { carryOut, type Reported, reported } from "../../session/task-plan.ts";
import { loadSources, loadWorkspace, projectIn, requireCheckouts } from "../../workspace/load.ts";
import { claimOutputs, IVY_FILE } from "../../workspace/outputs.ts";
import { foldersFrom } from "../../workspace/project-order.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";
import { requireSupported } from "../../workspace/unsupported.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { nativePackages } from "./native-packages.ts";

export interface PackageReport {
  readonly packages: readonly {
    path: string;
    entries: number;
    size: number;
    sha256: string;
    upToDate: boolean;
  }[];
}

export type FilesReport = Reported<{ readonly files: readonly string[] }>;

/**
 * The projects behind one that publish, dependencies first, and then that one. One that is
 * addressed by name stands alone. A root that only gathers others is no module itself.
 */
export function releasedProjects(workspace: Workspace, session: Session, name?: string): Project[] {
  const top = projectIn(workspace, session, name);
  const folders = foldersFrom(workspace, top.dir);
  requireCheckouts(workspace, folders);
  const released = (name === undefined ? folders : []).flatMap(
    (dir) => workspace.projects.find((it) => it.dir === dir && it.publishing && !it.supplied) ?? [],
  );
  return released.length > 0 ? released : [top];
}

export async function packageEverything(
  session: Session,
  name?: string,
): Promise<Reported<PackageReport>> {
  const root = requireRoot(session);
  const checked = await loadSources(session, root);
  const released = releasedProjects(checked, session, name);
  requireSupported(released, ["package"], session.emit);
  const derived = await nativePackages(session, checked, released);
  return withWorkspaceLock(session, root, async () => {
    const workspace = await loadSources(session, root);
    const release = new Release(session, workspace, derived);
    const modules = withSuppliedModules(
      workspace,
      releasedProjects(workspace, session, name),
      derived,
    );
    // A third-party library has no folder of the user's to hold its zips.
    const zips = await settleAll(
      modules.filter((it) => !it.thirdParty).map((it) => release.zips(it)),
    );
    const packages = zips.flat().map(({ file, entries, size, sha256, upToDate }) => {
      return { path: portableRelative(root, file), entries, size, sha256, upToDate };
    });
    return reported(session, { packages });
  });
}

export async function generateIvyModuleDescriptor(
  session: Session,
  name?: string,
): Promise<FilesReport> {
  const workspace = await loadWorkspace(session, requireRoot(session));
  const projects = releasedProjects(workspace, session, name);
  requireSupported(projects, ["descriptor"], session.emit);
  const derived = await nativePackages(session, workspace, projects, "plan");
  const release = new Release(session, workspace, derived);
  const texts = await settleAll(projects.map((project) => release.ivyXml(project)));
  const files = projects.map(({ dir }) => join(dir, IVY_FILE));
  const execute = (): void => {
    for (const [index, { dir }] of projects.entries()) {
      claimOutputs(workspace.root.dir, dir, [join(dir, IVY_FILE)], session.emit);
      writeIfChanged(join(dir, IVY_FILE), texts[index] ?? "");
    }
  };
  return carryOut(session, { report: { files }, execute });
}
