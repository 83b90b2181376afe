/**
 * Which third-party libraries, and which checkouts that an entry describes, a release publishes.
 * They cannot ask for it themselves, so each is published exactly if the release's users need it.
 */
import { formatCoordinate } from "../model/coordinate.ts";
import { type Dependency, hierarchyOf, type Mapping } from "../model/descriptor.ts";
import type { Project } from "../model/project.ts";
import type { Package } from "../model/release.ts";
import { isLoadedAtRunTime } from "../native/publish/supplied-packages.ts";
import { distinctBy } from "../platform/collections.ts";
import { descriptorOf } from "../workspace/descriptors/local-modules.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** By folder, the packages that take the place of the declared ones. */
export type DerivedPackages = ReadonlyMap<string, readonly Package[]>;

function suppliedBehind({ projects }: Workspace, { project }: Dependency): Project | undefined {
  return projects.find(({ dir, supplied }) => supplied && dir === project);
}

/** Those that the project's users can reach. */
function publicMappings({ configurations }: Project, { mappings }: Dependency): Mapping[] {
  const reached = configurations
    .filter(({ visible }) => visible)
    .flatMap(({ name }) => hierarchyOf(configurations, name));
  return mappings.filter(({ from }) => from.includes("*") || reached.includes(from));
}

function isOnlyForRunning(mappings: readonly Mapping[]): boolean {
  return mappings.every(({ to }) => /^(runtime|debugging)_/.test(to));
}

/**
 * Those of a project's dependencies that its descriptor names. A static library that was linked in
 * gives its place to whatever it needs at run time. One without derived packages counts as needed.
 */
export function publishedDependencies(
  workspace: Workspace,
  project: Project,
  derived: DerivedPackages,
): Dependency[] {
  const kept = (dependency: Dependency): Dependency[] => {
    const library = suppliedBehind(workspace, dependency);
    if (!library) return [dependency];
    const mappings = publicMappings(project, dependency);
    const packages = derived.get(library.dir);
    if (mappings.length === 0 || packages?.length === 0) return [];
    const files = packages?.flatMap((it) => it.files ?? []);
    const isLinkedIn = isOnlyForRunning(mappings) && files?.every(([it]) => !isLoadedAtRunTime(it));
    if (!isLinkedIn) return [dependency];
    return descriptorOf(workspace, library).dependencies.flatMap((it) => kept({ ...it, mappings }));
  };
  return descriptorOf(workspace, project).dependencies.flatMap(kept);
}

/** The projects, and before each the libraries that its descriptor names. */
export function withSuppliedModules(
  workspace: Workspace,
  projects: readonly Project[],
  derived: DerivedPackages = new Map(),
): Project[] {
  if (!workspace.projects.some(({ supplied }) => supplied)) return [...projects];
  const order = new Set<Project>();
  const visit = (project: Project): void => {
    if (order.has(project)) return;
    for (const dependency of publishedDependencies(workspace, project, derived)) {
      const library = suppliedBehind(workspace, dependency);
      if (library) visit(library);
    }
    order.add(project);
  };
  for (const project of projects) visit(project);
  return [...order];
}

/** One library may lie at several paths. */
export function distinctModules(projects: readonly Project[]): Project[] {
  return distinctBy(projects, (it) => (it.thirdParty ? formatCoordinate(it.id) : it));
}
