import { formatCoordinate } from "../model/coordinate.ts";
import type { Project } from "../model/project.ts";
import { WsError } from "../platform/error.ts";
import { suggest } from "../platform/wording.ts";
import type { Resolution } from "../resolution/graph.ts";
import { selectionsOf } from "../resolution/selections.ts";
import { loadWorkspace, projectIn } from "../workspace/load.ts";
import { Resolver } from "../workspace/modules/resolver.ts";
import { requireRoot } from "../workspace/root.ts";
import type { Session } from "../workspace/session.ts";
import type { Workspace } from "../workspace/workspace.ts";

export interface ProjectGraphs {
  readonly workspace: Workspace;
  readonly origins: Resolver["origins"];
  readonly project: Project;
  readonly resolutions: readonly Resolution[];
}

export interface ModuleReport {
  readonly id: string;
  readonly configurations: readonly string[];
  readonly artifacts: readonly { name: string; ext: string; classifier?: string }[];
  readonly dependencies: readonly string[];
}

export interface DependenciesReport {
  readonly module: string;
  readonly configurations: Readonly<
    Record<string, { readonly modules: readonly ModuleReport[] } | { readonly error: string }>
  >;
}

/** By default, every configuration of the project that the run was started in. */
export interface Focus {
  readonly project?: string;
  readonly configuration?: string;
}

/** Resolves one configuration of the project, or all. Each keeps its own errors. */
export async function resolveProject(session: Session, focus: Focus = {}): Promise<ProjectGraphs> {
  const only = focus.configuration;
  const workspace = await loadWorkspace(session, requireRoot(session));
  const project = projectIn(workspace, session, focus.project);
  const names = project.configurations.map(({ name }) => name);
  if (only !== undefined && !names.includes(only)) {
    throw new WsError("usage.configuration", `${project.id.name} has no configuration "${only}"`, {
      hint: suggest(only, names),
    });
  }
  const resolver = new Resolver(session, workspace);
  const resolutions = await resolver.resolve(project, only === undefined ? names : [only]);
  return { workspace, project, resolutions, origins: resolver.origins };
}

function describeFailure({ message, details }: WsError): string {
  const lines = details.map((cells) => [cells].flat().filter((it) => typeof it === "string"));
  return [message, ...lines.map((cells) => `  ${cells.join("  ")}`)].join("\n");
}

export function dependenciesReport({ project, resolutions }: ProjectGraphs): DependenciesReport {
  const entries = resolutions.map((resolution) => {
    const { root, errors } = resolution;
    if (errors.length > 0)
      return [root.configuration, { error: errors.map(describeFailure).join("\n") }];
    const modules = selectionsOf(resolution).map((selection) => ({
      id: formatCoordinate(selection.module.id),
      configurations: selection.configurations,
      artifacts: selection.artifacts.map(({ name, ext, classifier }) => ({
        name,
        ext,
        classifier,
      })),
      dependencies: selection.dependencies.map(formatCoordinate),
    }));
    return [root.configuration, { modules }];
  });
  return { module: formatCoordinate(project.id), configurations: Object.fromEntries(entries) };
}
