/** Where the paths of a manifest lead, and where nothing may be put. */

import { isAbsolute, relative, resolve, sep } from "node:path";
import type { ManifestDeclaration } from "../model/descriptor.ts";
import type { Project } from "../model/project.ts";
import { type Position, WsError } from "../platform/error.ts";
import { startsAtHome } from "../platform/fs/home.ts";
import { isWithin } from "../platform/fs/paths.ts";

/** Also as Windows lets one spell them: in any case, with a final dot, or by the short name. */
const RESERVED = /^(\.(git|hg|svn|ws)[. ]*|(git|hg|svn)~\d|local_artifacts)$/i;

/** A path that starts with `/` is relative to the root project, any other to its own. */
export function pathIn(project: Project, root: string, path: string): string {
  const base = project.supplied?.declarerDir ?? project.dir;
  return path.startsWith("/") ? resolve(root, `.${path}`) : resolve(base, path);
}

/** The folder of a version control system, or of ws itself, that the way to `path` enters. */
export function reservedPart(root: string, path: string): string | undefined {
  return relative(root, path)
    .split(sep)
    .find((segment) => RESERVED.test(segment));
}

export function misplaced(message: string, position: Position | undefined, hint: string): WsError {
  return new WsError("manifest.placement", message, { position, hint });
}

/** Like `pathIn`, for a path at which something is to be made. */
export function destinationIn(
  project: Project,
  root: string,
  written: string,
  position: Position | undefined,
): string {
  const path = pathIn(project, root, written);
  const hint = "give it a folder of its own, such as dep/name";
  if (/^[a-z]:/i.test(written) && !isAbsolute(written)) {
    throw misplaced(`"${written}" is on a Windows drive`, position, "use a relative path");
  }
  if (startsAtHome(written)) {
    const advice = `use a relative path; for a name that starts with ~, write ./${written}`;
    throw misplaced(`"${written}" is in a home folder, not in the workspace`, position, advice);
  }
  if (isWithin(path, project.dir) || isWithin(path, root)) {
    throw misplaced(`"${written}" is the project's own folder, or holds it`, position, hint);
  }
  const reserved = reservedPart(root, path);
  if (reserved) throw misplaced(`nothing may be placed in ${reserved}`, position, hint);
  return path;
}

/** Like `destinationIn`, but a source dependency may point back at a project that holds it. */
export function checkoutFolderIn(
  project: Project,
  root: string,
  declaration: ManifestDeclaration,
): string {
  const path = pathIn(project, root, declaration.path);
  const pointsBack = path !== project.dir && isWithin(root, path) && isWithin(path, project.dir);
  if (pointsBack || (path === root && project.dir !== root)) return path;
  return destinationIn(project, root, declaration.path, declaration.position);
}
