/** What ws writes into a project, besides its dependencies. None of it is a source. */

import { join } from "node:path";
import { BUNDLE_FOLDER } from "../manifest/file-names.ts";
import type { Project } from "../model/project.ts";
import type { Emit } from "../platform/events.ts";
import { Inputs } from "../platform/fs/inputs.ts";
import { excludeFromGit } from "./placement/git-exclude.ts";
import { stateDir } from "./state.ts";

export const IVY_FILE = "build/publications/ivy/ivy.xml";

export function packagesDir(project: Project): string {
  return join(project.dir, "packages");
}

export function releaseOutputsOf(project: Project): string[] {
  const others = ["build/publications", BUNDLE_FOLDER, `${BUNDLE_FOLDER}.zip`];
  return [packagesDir(project), ...others.map((path) => join(project.dir, path))];
}

export const COMPILE_COMMANDS = "compile_commands.json";

export function outputsOf(project: Project): string[] {
  const built = [
    ...(project.native ? ["build"] : ["build/reports", "build/install"]),
    COMPILE_COMMANDS,
  ];
  return [...releaseOutputsOf(project), ...built.map((path) => join(project.dir, path))];
}

/** Ninja's files and logs. */
export function buildStateDir(root: string): string {
  return join(stateDir(root), "build");
}

/** Keeps the outputs out of `git status`. */
export function hideOutputs(project: Project, emit: Emit): void {
  excludeFromGit(
    { owner: packagesDir(project), paths: outputsOf(project), former: [] },
    new Inputs({}),
    emit,
  );
}
