// Has ws evaluate and resolve a build, in this process.
import { relative } from "node:path";
import { settingsFrom } from "../../src/cli/settings.ts";
import { formatCoordinate } from "../../src/model/coordinate.ts";
import type { Project } from "../../src/model/project.ts";
import { asWsError, type WsError } from "../../src/platform/error.ts";
import { selectionsOf } from "../../src/resolution/selections.ts";
import { Session } from "../../src/session/session.ts";
import { Resolver } from "../../src/workspace/descriptors/resolver.ts";
import { loadWorkspace } from "../../src/workspace/load.ts";
import type { Folder } from "../support/folder.ts";
import type { Build } from "./builds-generator.ts";
import type { Answer, ProjectAnswer } from "./builds-gradle.ts";

/** How an error starts that has a file, a line and a hint. */
export const PLACED = "placed at ";

function describe({ message, position, hint, code, cause }: WsError, folder: Folder): string {
  if (code.startsWith("internal."))
    return `crash: ${cause instanceof Error ? cause.stack : message}`;
  if (!position?.line || !hint) return `without a place or a hint: ${message}`;
  return `${PLACED}${relative(folder.dir, position.file)}:${position.line}: ${message}`;
}

async function answerFor(
  project: Project,
  resolver: Resolver,
  folder: Folder,
): Promise<ProjectAnswer> {
  const configurations: ProjectAnswer["configurations"] = {};
  for (const resolution of await resolver.resolve(project)) {
    const [error] = resolution.errors;
    configurations[resolution.configuration] = error
      ? { error: describe(error, folder) }
      : {
          modules: selectionsOf(resolution).map(
            ({ module }) => (module.project ? "project " : "") + formatCoordinate(module.id),
          ),
        };
  }
  const { group, name, version } = project.id;
  return { group, name, version, status: project.publishing?.status ?? "release", configurations };
}

/** `folder` holds the build's files, and `home` is ws's own. */
export async function askWs(build: Build, folder: Folder, home: Folder): Promise<Answer> {
  const projectDir = folder.path("app");
  const env = { ...build.env, GRADLE_USER_HOME: folder.path("gradle-home") };
  const properties = { ...build.properties };
  for (const [name, value] of Object.entries(build.systemProperties)) {
    properties[`systemProp.${name}`] = value;
  }
  const settings = settingsFrom({ projectDir, home: home.dir }, env);
  const session = new Session({ ...settings, properties }, () => {});
  try {
    const workspace = await loadWorkspace(session, projectDir);
    const resolver = new Resolver(session, workspace);
    const projects: Record<string, ProjectAnswer> = {};
    for (const project of workspace.projects) {
      const dir = relative(projectDir, project.dir).replaceAll("\\", "/") || ".";
      projects[dir] = await answerFor(project, resolver, folder);
    }
    return { projects };
  } catch (error) {
    return { error: describe(asWsError(error), folder) };
  } finally {
    session.dispose();
  }
}
