/** A component that names a subproject makes its project depend on that one, with no entry. */
import { resolve } from "node:path";
import {
  dependencyTools,
  joinSettings,
  type LibraryReference,
  namesDependency,
} from "../model/native.ts";
import { declaredDependencies, type Project, type ProjectDependency } from "../model/project.ts";
import { distinctBy } from "../platform/collections.ts";
import type { ProjectConfigurations } from "./configurations.ts";

/** A project, as far as it makes projects of other folders. */
export type SubprojectList = Pick<Project, "dir" | "subprojects">;

function pathOf({ name }: LibraryReference): string {
  return name.replace(/:.*/, "").replace(/^\.\/|\/$/g, "");
}

/** The uses that name neither a component of the project nor a dependency that it declares. */
function undeclaredUses(project: Project): LibraryReference[] {
  const { components = [], prebuilt = new Map() } = project.native ?? {};
  const own = [...components.map(({ name }) => name), ...prebuilt.keys()];
  const parts = components.flatMap((component) => component.parts);
  const { api, implementation, generate } = joinSettings(parts.map(({ settings }) => settings));
  const isDeclared = (name: string): boolean =>
    declaredDependencies(project).some((it) => namesDependency(name, it.declaration.path)) ||
    project.packedDependencies.some((it) => it.requested.name === name.split(":")[0]);
  return [...api, ...implementation, ...dependencyTools(generate)].filter(
    ({ name }) => !own.includes(name) && !isDeclared(name),
  );
}

/**
 * A path leads from the project, or else from a project whose list it is in: so a subproject may
 * name its sibling just as the root does.
 *
 * @param around The projects above this one, nearest first. The root is last.
 */
export function usedSubprojects(
  project: Project,
  configurations: ProjectConfigurations,
  around: readonly SubprojectList[],
): ProjectDependency[] {
  const lists = [project, ...around];
  const listed = new Set(lists.flatMap(({ subprojects }) => subprojects));
  return distinctBy(undeclaredUses(project), pathOf).flatMap((use) => {
    const path = pathOf(use);
    const bases = path.startsWith("/") ? lists.slice(-1) : lists;
    const dir = bases
      .map((base) => resolve(base.dir, `./${path}`))
      .find((it) => it !== project.dir && listed.has(it));
    if (dir === undefined) return [];
    return {
      declaration: { path, position: use.position },
      subproject: dir,
      mappings: configurations.complete(undefined, path) ?? configurations.fromDefault("default"),
      transitive: true,
      exclusions: [],
    };
  });
}
