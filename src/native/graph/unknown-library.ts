/** The error for an item of `api` or `implementation` that names nothing. */

import { basename, join } from "node:path";
import { MANIFEST } from "../../manifest/file-names.ts";
import { declaredDependencies, type Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import { lstatIfExists } from "../../platform/fs/files.ts";
import { isWithin, portableRelative } from "../../platform/fs/paths.ts";
import { suggest } from "../../platform/text/wording.ts";

/** The subprojects that `project` may name: its own, and those of the projects above it. */
function subprojectsAround(project: Project, projects: readonly Project[]): string[] {
  const listed = projects
    .filter(({ dir }) => isWithin(dir, project.dir))
    .flatMap(({ subprojects }) => subprojects);
  return [...new Set(listed)]
    .filter((dir) => dir !== project.dir)
    .map((dir) => portableRelative(project.dir, dir));
}

function hintFor(
  name: string,
  own: readonly string[],
  project: Project,
  projects: readonly Project[],
): string {
  const [path = ""] = name.split(":");
  const subprojects = subprojectsAround(project, projects);
  const byFolder = subprojects.filter((it) => basename(it) === path);
  if (byFolder.length > 0) return `name a subproject by its path: ${byFolder.join(" or ")}`;
  const dir = join(project.dir, path);
  if (dir !== project.dir && lstatIfExists(join(dir, MANIFEST)))
    return `${path} has a ${MANIFEST}: list it under subprojects, or declare it as a dependency`;
  const declared = declaredDependencies(project).map((it) => it.declaration.path);
  return suggest(name, new Set([...own, ...declared, ...subprojects]));
}

/** `own` are the project's components, and `projects` all that the build knows. */
export function unknownLibrary(
  name: string,
  own: readonly string[],
  project: Project,
  projects: readonly Project[],
): WsError {
  return new WsError("manifest.native", `there is no component or dependency "${name}"`, {
    hint: hintFor(name, own, project, projects),
  });
}
