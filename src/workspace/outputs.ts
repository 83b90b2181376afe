/** What ws writes into a project, besides its dependencies. None of it is a source, or packed. */
import { join } from "node:path";
import { BUNDLE_FOLDER } from "../manifest/file-names.ts";
import type { Project } from "../model/project.ts";

export const IVY_FILE = "build/publications/ivy/ivy.xml";

export function packagesDir(project: Project): string {
  return join(project.dir, "packages");
}

export function outputsOf(project: Project): string[] {
  const others = ["build/publications", BUNDLE_FOLDER, `${BUNDLE_FOLDER}.zip`];
  return [packagesDir(project), ...others.map((path) => join(project.dir, path))];
}
