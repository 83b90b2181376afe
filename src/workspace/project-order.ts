/** The order in which tasks go through the projects and checkouts of a workspace. */

import type { Project } from "../model/project.ts";
import { projectsUsedBy } from "./project-references.ts";
import type { Workspace } from "./workspace.ts";

/** The folder of a project and those behind it, each after those that it depends on. */
export function foldersFrom(workspace: Workspace, dir: string): string[] {
  const projectAt = (folder: string): Project | undefined =>
    workspace.projects.find((it) => it.dir === folder);
  const usedBy = (folder: string): string[] => {
    const project = projectAt(folder);
    return project ? projectsUsedBy(workspace, project).map((it) => it.dir) : [];
  };
  const uses = (user: string, folder: string): boolean => {
    const reached = new Set(usedBy(user));
    for (const each of reached) for (const next of usedBy(each)) reached.add(next);
    return reached.has(folder);
  };
  const seen = new Set<string>();
  const order: string[] = [];
  const visit = (folder: string, withSubprojects: boolean): void => {
    if (seen.has(folder)) return;
    seen.add(folder);
    const project = projectAt(folder);
    for (const source of project?.sourceDependencies ?? []) visit(workspace.folderOf(source), true);
    // To depend on the root is not to depend on all the subprojects that it lists.
    for (const used of usedBy(folder)) visit(used, false);
    const subprojects = withSubprojects ? (project?.subprojects ?? []).filter(projectAt) : [];
    for (const each of subprojects) if (!uses(each, folder)) visit(each, true);
    order.push(folder);
    for (const each of subprojects) visit(each, true);
  };
  visit(dir, true);
  return order;
}

/** Without the folders of third-party libraries, which are ws's own: no command runs there. */
export function workingFoldersFrom(workspace: Workspace, dir: string): string[] {
  const libraries = workspace.projects.filter(({ thirdParty }) => thirdParty).map((it) => it.dir);
  return foldersFrom(workspace, dir).filter((it) => !libraries.includes(it));
}
