/** Finds the projects that a manifest names by their folders. */

import type { Project, ProjectDependency } from "../model/project.ts";
import type { ProjectReference } from "../model/rules.ts";
import { WsError } from "../platform/error.ts";
import { pathKey, portableRelative, realPath } from "../platform/fs/paths.ts";
import { pathIn } from "./project-paths.ts";
import type { Workspace } from "./workspace.ts";

/** Undefined while a checkout is missing, since that may be the project or may bring it. */
export function projectAt(
  { root, projects, checkouts }: Workspace,
  { dir, position }: ProjectReference,
): Project | undefined {
  const project =
    projects.find((it) => it.dir === dir) ??
    projects.find((it) => pathKey(realPath(it.dir)) === pathKey(realPath(dir)));
  if (project || checkouts.some(({ present }) => !present)) return project;
  const shown = portableRelative(root.dir, dir);
  throw new WsError("manifest.project", `${shown} is no project of the workspace`, {
    position,
    hint: checkouts.some((it) => it.dir === dir)
      ? "a checkout is a project only if it has a manifest, and no ignoreManifest"
      : "a project has a manifest, and is a checkout or among the root's subprojects",
  });
}

export function referenceOf(
  { root }: Workspace,
  declarer: Project,
  { declaration: { path, position }, subproject }: ProjectDependency,
): ProjectReference {
  return { dir: subproject ?? pathIn(declarer, root.dir, path), position };
}

/** The projects that one names in its `projectDependencies`, or uses as subprojects. */
export function projectsUsedBy(workspace: Workspace, project: Project): Project[] {
  return project.projectDependencies.flatMap(
    (dependency) => projectAt(workspace, referenceOf(workspace, project, dependency)) ?? [],
  );
}
