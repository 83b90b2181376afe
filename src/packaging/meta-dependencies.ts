/** The packed dependencies of a meta-package, each at the version that the workspace has. */
import { basename } from "node:path";
import { unparseEdgeOptions, unparsePackedOptions, unparseRequest } from "../manifest/unparse.ts";
import {
  type Coordinate,
  formatCoordinate,
  matchesModuleName,
  parseNotation,
} from "../model/coordinate.ts";
import type { Mapping } from "../model/descriptor.ts";
import { distinctMappings, type MappingClause, mappingsIn } from "../model/mapping.ts";
import { type PackedDependency, type Project, visibleDir } from "../model/project.ts";
import type { Package } from "../model/release.ts";
import { WsError } from "../platform/error.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import { suggest } from "../platform/text/wording.ts";
import type { InstalledWorkspace } from "../workspace/installation.ts";
import { projectAt, referenceOf } from "../workspace/project-references.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { directUsesOf } from "./published-descriptor.ts";

export interface MetaDependency {
  readonly path: string;
  readonly mappings: readonly Mapping[];
  /** Its other keys in the manifest. */
  readonly keys: object;
}

export function unknownName(
  pack: Package,
  what: string,
  name: string,
  known: readonly string[],
): WsError {
  const message = `the package ${pack.name} names the ${what} "${name}", which the workspace lacks`;
  return new WsError("manifest.invalid", message, {
    position: pack.position,
    hint: suggest(name, new Set(known)),
  });
}

export function isNamed(workspace: Workspace, dir: string, name: string): boolean {
  return (
    name === basename(dir) ||
    name.replaceAll("\\", "/") === portableRelative(workspace.root.dir, dir)
  );
}

function isProjectNamed(workspace: Workspace, project: Project, name: string): boolean {
  return isNamed(workspace, visibleDir(project), name) || project.id.name === name;
}

/** A library that an entry describes can be named only if the release publishes it. */
export function requirePublishedNames(
  workspace: Workspace,
  { name: pack, meta, position }: Package,
  published: readonly Project[],
): void {
  const omitted = workspace.projects.filter((it) => it.supplied && !published.includes(it));
  for (const name of meta?.packed.keys() ?? []) {
    if (!omitted.some((it) => isProjectNamed(workspace, it, name))) continue;
    const message = `the package ${pack} names ${name}, which this release does not publish`;
    const hint = "leave it out: a library is published only if the release's users need it";
    throw new WsError("manifest.invalid", message, { position, hint });
  }
}

/** If the entry comes to several modules, only the mappings of the configurations that get this. */
function mappingsTo(
  installed: InstalledWorkspace,
  entry: PackedDependency,
  id: Coordinate,
): readonly Mapping[] {
  const uses = installed.workspace.projects
    .flatMap((project) => directUsesOf(installed, project))
    .filter((it) => installed.entry(it.entry) === entry);
  const fitting = uses.filter(
    (it) => formatCoordinate(installed.module(it.module).id) === formatCoordinate(id),
  );
  if (fitting.length === 0 || fitting.length === uses.length) return entry.mappings;
  return distinctMappings(
    fitting.flatMap(({ configuration, hierarchy }) =>
      entry.mappings
        .filter(({ from }) => hierarchy.includes(from))
        .map(({ from, to }) => ({ from: configuration, to: to === "@" ? from : to })),
    ),
  );
}

/** What one name under `includeBuildScript.packedDependencies` stands for. */
export function metaDependencies(
  installed: InstalledWorkspace,
  pack: Package,
  name: string,
  clauses: readonly MappingClause[],
): MetaDependency[] {
  const { workspace, record } = installed;
  const pathOf = (dir: string): string => portableRelative(workspace.root.dir, dir);
  const stated = clauses.flatMap(mappingsIn);
  const statedOr = (usual: readonly Mapping[]): readonly Mapping[] =>
    stated.length > 0 ? stated : usual;
  const notation = parseNotation(name);
  if (notation) {
    return [{ path: notation.coordinate.name, mappings: stated, keys: { dependency: name } }];
  }
  const modules = record.trees
    .filter((it) => isNamed(workspace, it.path, name) || matchesModuleName(it.spec.module, name))
    .flatMap((tree) =>
      installed.entriesAt(tree).map((entry) => {
        const id = tree.spec.module;
        const isDeclared = entry.requested.name === id.name;
        const request = unparseRequest(id, isDeclared ? entry : { ...entry, artifacts: [] });
        return {
          path: pathOf(tree.path),
          mappings: statedOr(isDeclared ? mappingsTo(installed, entry, id) : []),
          keys: { ...request, ...unparsePackedOptions(entry) },
        };
      }),
    );
  const { checkouts } = workspace;
  const used = workspace.projects
    .flatMap((user) =>
      user.projectDependencies.map((declared) => {
        const project = projectAt(workspace, referenceOf(workspace, user, declared));
        return { user, project, declared };
      }),
    )
    .filter(({ project }) => !checkouts.some((it) => it.project === project))
    // As for a checkout, the first project that declares it gives the mappings.
    .filter(({ user, project }, _, all) => all.find((it) => it.project === project)?.user === user);
  const projects = [...checkouts, ...used].flatMap(({ project, declared }) => {
    if (!project || !isProjectNamed(workspace, project, name)) return [];
    const options = "exclusions" in declared ? unparseEdgeOptions(declared) : {};
    const keys = { dependency: formatCoordinate(project.id), ...options };
    return { path: pathOf(visibleDir(project)), mappings: statedOr(declared.mappings), keys };
  });
  if (modules.length + projects.length > 0) return [...modules, ...projects];
  const known = [
    ...record.trees.map(({ spec }) => spec.module.name),
    ...workspace.projects.slice(1).map(({ id }) => id.name),
  ];
  throw unknownName(pack, "dependency", name, known);
}
