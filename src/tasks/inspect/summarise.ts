import { join } from "node:path";
import { ALL_DEPENDENCIES, formatAllDependencies } from "../../formats/all-dependencies.ts";
import { visibleDir } from "../../model/project.ts";
import { writeIfChanged } from "../../platform/fs/files.ts";
import type { Session } from "../../session/session.ts";
import { carryOut } from "../../session/task-plan.ts";
import { allDependenciesOf, failureOf } from "../../workspace/descriptors/resolver.ts";
import type { FilesReport } from "../release/package.ts";
import { resolveProject } from "./dependencies.ts";

/** Writes all-dependencies.xml, which a workspace that uses this project as an override reads. */
export async function summariseAllDependencies(
  session: Session,
  name?: string,
): Promise<FilesReport> {
  const { workspace, project, resolutions } = await resolveProject(session, { project: name });
  const failure = failureOf(resolutions);
  if (failure) throw failure;
  const file = join(project.dir, ALL_DEPENDENCIES);
  const shown = new Map(workspace.projects.map((it) => [it.dir, visibleDir(it)]));
  const text = formatAllDependencies(allDependenciesOf(resolutions, shown));
  return carryOut(session, {
    report: { files: [file] },
    execute: () => void writeIfChanged(file, text),
  });
}
