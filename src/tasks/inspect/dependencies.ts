import { formatCoordinate } from "../../model/coordinate.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { Resolution, Selection } from "../../resolution/graph.ts";
import { selectionsOf } from "../../resolution/selections.ts";
import type { Session } from "../../session/session.ts";
import { configurationNames, failureOf, Resolver } from "../../workspace/descriptors/resolver.ts";
import { loadWorkspace, projectIn } from "../../workspace/load.ts";
import { requireRoot } from "../../workspace/root.ts";
import type { Workspace } from "../../workspace/workspace.ts";

export interface ProjectGraphs {
  readonly workspace: Workspace;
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
export interface ReportFilter {
  readonly project?: string;
  readonly configuration?: string;
}

export async function openProject(
  session: Session,
  focus: ReportFilter,
): Promise<{ workspace: Workspace; project: Project; names: string[] }> {
  const only = focus.configuration;
  const workspace = await loadWorkspace(session, requireRoot(session));
  const project = projectIn(workspace, session, focus.project);
  const names = configurationNames(project);
  if (only !== undefined && !names.includes(only)) {
    throw new WsError("usage.configuration", `${project.id.name} has no configuration "${only}"`, {
      hint: suggest(only, names),
    });
  }
  return { workspace, project, names: only === undefined ? names : [only] };
}

/** Resolves one configuration of the project, or all. Each keeps its own errors. */
export async function resolveProject(
  session: Session,
  focus: ReportFilter = {},
): Promise<ProjectGraphs> {
  const { workspace, project, names } = await openProject(session, focus);
  const resolver = new Resolver(session, workspace);
  const resolutions = await resolver.resolve(project, names);
  return { workspace, project, resolutions };
}

function describeFailure({ message, details }: WsError): string {
  const lines = details.map((cells) => [cells].flat().filter((it) => typeof it === "string"));
  return [message, ...lines.map((cells) => `  ${cells.join("  ")}`)].join("\n");
}

function moduleReport(selection: Selection): ModuleReport {
  return {
    id: formatCoordinate(selection.module.id),
    configurations: selection.configurations,
    artifacts: selection.artifacts.map(({ name, ext, classifier }) => ({ name, ext, classifier })),
    dependencies: selection.dependencies.map(formatCoordinate),
  };
}

/** The flat list of each configuration's modules. `failure` is all that went wrong in any. */
export async function listDependencies(
  session: Session,
  focus: ReportFilter,
): Promise<{ report: DependenciesReport; failure: WsError | undefined }> {
  const { project, resolutions } = await resolveProject(session, focus);
  const entries = resolutions.map((resolution) => {
    const { configuration, errors } = resolution;
    const outcome =
      errors.length > 0
        ? { error: errors.map(describeFailure).join("\n") }
        : { modules: selectionsOf(resolution).map(moduleReport) };
    return [configuration, outcome] as const;
  });
  return {
    report: { module: formatCoordinate(project.id), configurations: Object.fromEntries(entries) },
    failure: failureOf(resolutions),
  };
}
