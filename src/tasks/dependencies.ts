import { formatCoordinate } from "../model/coordinate.ts";
import { WsError } from "../platform/error.ts";
import { suggest } from "../platform/wording.ts";
import type { Resolution } from "../resolution/graph.ts";
import { selectionsOf } from "../resolution/selections.ts";
import { EMPTY_LOCK, readLock } from "../workspace/lock-file.ts";
import { Resolver } from "../workspace/resolve-workspace.ts";
import { requireRoot } from "../workspace/root.ts";
import type { Session } from "../workspace/session.ts";
import { loadWorkspace } from "../workspace/workspace.ts";

export interface ProjectGraphs {
  readonly module: string;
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

/** Resolves one configuration of the project, or all. Each keeps its own errors. */
export async function resolveProject(session: Session, only?: string): Promise<ProjectGraphs> {
  const workspace = await loadWorkspace(session, requireRoot(session));
  const project = workspace.root;
  const names = project.configurations.map(({ name }) => name);
  if (only !== undefined && !names.includes(only)) {
    throw new WsError("usage.configuration", `${project.id.name} has no configuration "${only}"`, {
      hint: suggest(only, names),
    });
  }
  const lock = await readLock(workspace.root.dir, workspace.inputs, session.emit);
  const resolver = new Resolver(session, workspace, lock ?? EMPTY_LOCK);
  const resolutions = await resolver.resolve(project, only === undefined ? names : [only]);
  return { module: formatCoordinate(project.id), resolutions };
}

function describeFailure({ message, details }: WsError): string {
  const lines = details.map((cells) => [cells].flat().filter((it) => typeof it === "string"));
  return [message, ...lines.map((cells) => `  ${cells.join("  ")}`)].join("\n");
}

export function dependenciesReport({ module, resolutions }: ProjectGraphs): DependenciesReport {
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
  return { module, configurations: Object.fromEntries(entries) };
}
