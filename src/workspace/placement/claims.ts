/**
 * Where each module of the resolved graphs asks to appear. A declared one claims its entry's path.
 * One that is only brought along claims a place beside the entry that brought it, unless the same
 * project declares it too. The successor of a relocated module does both.
 */

import { dirname, join } from "node:path";
import { formatCoordinate } from "../../model/coordinate.ts";
import type { Artifact, Dependency, Descriptor } from "../../model/descriptor.ts";
import type { PackedDependency, Project } from "../../model/project.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import { withDependencyPath } from "../../resolution/explain.ts";
import type { Edge, Node, Resolution } from "../../resolution/graph.ts";
import { artifactsOf, beyondRelocations, edgesOf } from "../../resolution/selections.ts";
import { substitutesOf } from "../descriptors/project-rules.ts";
import { destinationIn, reservedPart } from "../project-paths.ts";
import type { Workspace } from "../workspace.ts";

export interface Claim {
  readonly path: string;
  readonly module: Descriptor;
  /** The module's coordinate, with a mark if it is a project that a rule puts in its place. */
  readonly id: string;
  readonly isSubstitute: boolean;
  /** The entry that declares the module, or else the one that brought it. */
  readonly entry: PackedDependency;
  readonly project: Project;
  readonly declared: boolean;
  /** The first that led here. */
  readonly edge: Edge;
  /** Each once for every module that names it, and once if its own module lists it. */
  readonly artifacts: Map<string, Artifact>;
  changing: boolean;
}

interface ClaimOwner {
  readonly entry: PackedDependency;
  readonly project: Project;
}

/** A project that replaces a module appears under that module's name. */
function nameOf({ requested, dependency }: Edge): string {
  return (requested.project ? dependency.requested : requested).name;
}

function pathBeside(folder: string, edge: Edge): string {
  const path = join(folder, nameOf(edge));
  if (!reservedPart(folder, path)) return path;
  const message = `${formatCoordinate(edge.requested)} cannot be placed under its own name`;
  const hint = "declare it in packedDependencies at a path of your choice, or exclude it";
  throw withDependencyPath(new WsError("workspace.reservedName", message, { hint }), edge);
}

export function collectClaims(workspace: Workspace, resolutions: readonly Resolution[]): Claim[] {
  const root = workspace.root.dir;
  const owners = new Map<Dependency, ClaimOwner>(
    workspace.projects.flatMap((project) =>
      project.packedDependencies.map((entry) => [entry, { entry, project }] as const),
    ),
  );
  const declaredEdges = resolutions.flatMap((resolution) =>
    edgesOf(resolution).flatMap((edge) =>
      owners.has(edge.dependency) ? { edge, resolution } : [],
    ),
  );
  const claims = new Map<string, Claim>();
  const homes = new Map<string, Set<Claim>>();
  /** The paths of relocated modules, by their successor. */
  const inherited = new Map<string, Set<Claim>>();
  const substitutes = new Set(substitutesOf(workspace, workspace.projects).map(({ dir }) => dir));
  const isSubstitute = ({ project }: Descriptor): boolean => !!project && substitutes.has(project);
  const idOf = (module: Descriptor): string =>
    formatCoordinate(module.id) + (isSubstitute(module) ? " (the project)" : "");
  const homeKey = (project: Project, module: Descriptor): string =>
    `${project.dir}\0${idOf(module)}`;

  const claim = (path: string, edge: Edge, owner: ClaimOwner, declared: boolean): Claim => {
    const module = edge.selected as Descriptor;
    const { entry, project } = owner;
    const id = idOf(module);
    const index = declared && entry.sharesPath ? project.packedDependencies.indexOf(entry) : "";
    const holder = declared ? entry.declaration.path + project.dir : "";
    return getOrCreate(claims, [path, id, holder, index].join("\0"), () => {
      const what = { module, id, isSubstitute: isSubstitute(module), artifacts: new Map() };
      return { path, ...what, entry, project, declared, edge, changing: false };
    });
  };

  const claimDeclared = (edge: Edge, { id }: Descriptor, owner: ClaimOwner): Claim => {
    const { path, position } = owner.entry.declaration;
    const written = path.split("<version>").join(id.version);
    return claim(destinationIn(owner.project, root, written, position), edge, owner, true);
  };

  const queue = declaredEdges.flatMap(({ edge, resolution }): [Edge, Resolution, Claim][] => {
    const owner = owners.get(edge.dependency) as ClaimOwner;
    if (!edge.selected) return [];
    const home = claimDeclared(edge, edge.selected, owner);
    getOrCreate(homes, homeKey(owner.project, edge.selected), () => new Set()).add(home);
    const moved = beyondRelocations(edge);
    if (moved !== edge && moved.selected) {
      const paths = getOrCreate(inherited, homeKey(owner.project, moved.selected), () => new Set());
      paths.add(claimDeclared(moved, moved.selected, owner));
    }
    return [[edge, resolution, home]];
  });

  /** Most modules are reached many times, in every configuration. */
  const found = new Map<string, Map<Descriptor, Iterable<Claim>>>();
  const visited = new Map<Resolution, Map<Node, Set<string>>>();
  for (const [edge, resolution, at] of queue) {
    const namer = edge.dependency.artifacts.length > 0 ? formatCoordinate(edge.from.module.id) : "";
    for (const artifact of artifactsOf(edge, resolution))
      at.artifacts.set(namer + JSON.stringify(artifact), artifact);
    at.changing ||= edge.dependency.changing || at.module.changing === true;
    const folder = dirname(at.path);
    const seen = getOrCreate(visited, resolution, () => new Map<Node, Set<string>>());
    for (const node of edge.targets) {
      const contexts = getOrCreate(seen, node, () => new Set());
      const context = `${at.project.dir}\0${folder}`;
      if (contexts.has(context)) continue;
      contexts.add(context);
      for (const next of node.outgoing) {
        const module = next.selected;
        if (!module || next.dependency.declaration) continue;
        const places = getOrCreate(found, `${context}\0${nameOf(next)}`, () => new Map());
        const homesOf = (): Claim[] => {
          const key = homeKey(at.project, module);
          const own = homes.get(key) ?? [claim(pathBeside(folder, next), next, at, false)];
          return [...own, ...(inherited.get(key) ?? [])];
        };
        for (const home of getOrCreate(places, module, homesOf))
          queue.push([next, resolution, home]);
      }
    }
  }
  return [...claims.values()];
}
