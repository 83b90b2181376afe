/** Settles the claims into a plan in which every path holds one thing. Pure. */

import { dirname } from "node:path";
import { formatCoordinate } from "../../model/coordinate.ts";
import { type Artifact, type Descriptor, fileNameOf } from "../../model/descriptor.ts";
import type { PackedDependency } from "../../model/project.ts";
import { newestFirst } from "../../model/version.ts";
import { distinctBy, groupBy, sortBy } from "../../platform/collections.ts";
import { type Position, throwAll, type WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { isWithin, pathKey, portableRelative, upwardsFrom } from "../../platform/fs/paths.ts";
import type { Edge, Resolution } from "../../resolution/graph.ts";
import { distinctArtifacts } from "../../resolution/selections.ts";
import { destinationIn, misplaced, pathIn } from "../project-paths.ts";
import type { Workspace } from "../workspace.ts";
import { type Claim, collectClaims } from "./claims.ts";
import { placementWarnings, type RepositoryOf } from "./placement-warnings.ts";

export interface ModulePlacement {
  readonly path: string;
  readonly module: Descriptor;
  /** In the order of unpacking. Never empty. */
  readonly artifacts: readonly Artifact[];
  /** The entry that declares the module, or else the one that brought it. */
  readonly entry: PackedDependency;
  /** That entry, and those listed at its path that come to the same module. */
  readonly entries: readonly PackedDependency[];
  /** One way to the module, for errors. */
  readonly edge: Edge;
  readonly changing: boolean;
  /** False if the user keeps the path for something of their own. */
  readonly wanted: boolean;
}

export interface LinkPlacement {
  readonly path: string;
  readonly target: string;
  readonly position: Position;
}

export interface PlacementPlan {
  readonly modules: readonly ModulePlacement[];
  readonly links: readonly LinkPlacement[];
  readonly warnings: readonly Warning[];
}

const idOf = (claim: Claim): string => claim.id;

/** The declarations that a manifest lists at one path count as one entry. */
function isSameEntry(a: Claim, b: Claim): boolean {
  if (a.entry === b.entry) return true;
  const areListed = a.entry.sharesPath && b.entry.sharesPath && a.project === b.project;
  return areListed && a.entry.declaration.path === b.entry.declaration.path;
}

/** An entry shows the project that replaces it, or else the newest version that it resolved to. */
function holdsItsPath(claim: Claim, rivals: readonly Claim[]): boolean {
  if (!claim.declared) return false;
  const own = rivals.filter((rival) => rival.declared && isSameEntry(rival, claim));
  const [newest] = newestFirst(own.map((rival) => rival.module.id.version));
  const shown =
    own.find((it) => it.isSubstitute) ?? own.find((it) => it.module.id.version === newest);
  return shown?.id === claim.id;
}

/** One folder is unpacked in one way, so the declarations of a list that share it must agree. */
function listedWith(first: Claim, claims: readonly Claim[]): PackedDependency[] {
  const listed = claims.filter((it) => it.declared && isSameEntry(it, first));
  const entries = first.declared ? [...new Set(listed.map(({ entry }) => entry))] : [first.entry];
  const unpacking = (it: PackedDependency): string =>
    JSON.stringify([it.options, it.noCreateLinkToCache]);
  const other = entries.find((entry) => unpacking(entry) !== unpacking(first.entry));
  if (!other) return entries;
  const { path, position } = other.declaration;
  const hint = "give them the same options for unpacking and linking, or different paths";
  throw misplaced(`two declarations at ${path} unpack ${first.id} differently`, position, hint);
}

/** Gives the claims to one path their final paths. */
function assignFinalPaths(
  rivals: readonly [Claim, ...Claim[]],
  isTaken: boolean,
  shown: (path: string) => string,
  report: { readonly warnings: Warning[]; readonly errors: WsError[] },
): Claim[] {
  const [holder, ...others] = rivals.filter((claim) => holdsItsPath(claim, rivals));
  const intruder = others.find((claim) => holder && idOf(claim) !== idOf(holder));
  if (holder && intruder) {
    const message = `two different modules are declared at ${shown(holder.path)}`;
    const details = [holder, intruder].map((it) => [idOf(it), it.entry.declaration.position]);
    const { position } = intruder.entry.declaration;
    const hint = "give them different paths, or put <version> into both";
    report.errors.push(misplaced(message, position, hint).with({ details }));
  }
  if (!isTaken && rivals.every((claim) => idOf(claim) === idOf(rivals[0]))) return [...rivals];
  const settled = rivals.map((claim) => {
    if (holder && idOf(claim) === idOf(holder)) return claim;
    const { group, version } = claim.module.id;
    const twin = rivals.some(
      (it) =>
        it.module.id.version === version &&
        formatCoordinate(it.module.id) !== formatCoordinate(claim.module.id),
    );
    return { ...claim, path: `${claim.path}${twin ? `-${group}` : ""}-${version}` };
  });
  if (settled.every((claim, index) => claim === rivals[index])) return settled;
  report.warnings.push({
    message: `several things meet at ${shown(rivals[0].path)}, so versions are appended`,
    details: [...groupBy(settled, idOf)].map(([id, [claim]]) => [id, shown(claim.path)]),
    hint: "to choose the paths yourself, declare each module in packedDependencies",
  });
  return settled;
}

function join(
  claims: readonly [Claim, ...Claim[]],
  changing: ReadonlySet<string>,
): ModulePlacement {
  const first = claims.find((it) => it.declared) ?? claims[0];
  const { path, module, entry, edge, declared } = first;
  const artifacts = distinctArtifacts(claims.flatMap((claim) => [...claim.artifacts.values()]));
  return {
    path,
    module,
    artifacts: sortBy(artifacts, fileNameOf),
    entry,
    entries: listedWith(first, claims),
    edge,
    changing: changing.has(first.id),
    wanted: !(declared && entry.noCreateLinkToCache),
  };
}

/** A module that lies on this disk, as an override does, is a link to its folder. */
function linkToProject({ path, module, entry, wanted }: ModulePlacement): LinkPlacement[] {
  const { position } = entry.declaration;
  if (!module.project || !wanted) return [];
  if (entry.options.unpackToCache) return [{ path, target: module.project, position }];
  const message = `${formatCoordinate(module.id)} has unpackToCache: false, so it cannot be overridden`;
  throw misplaced(message, position, "an override is a link: remove one of the two settings");
}

function planLinks({ root, projects }: Workspace): LinkPlacement[] {
  const links = projects.flatMap((project) =>
    project.links.map(({ at, to, position }) => {
      const path = destinationIn(project, root.dir, at, position);
      const target = pathIn(project, root.dir, to);
      if (!isWithin(path, target)) return { path, target, position };
      const hint = "say where it goes: { at: name, to: target }";
      throw misplaced(`the link "${at}" would lead to itself`, position, hint);
    }),
  );
  return distinctBy(links, ({ path, target }) => `${path}\0${target}`);
}

/** Nothing may share a path, or lie inside a link: it would be written into the cache. */
function findOverlaps(
  root: string,
  things: readonly { readonly path: string; readonly position: Position; holdsOthers?: boolean }[],
): WsError[] {
  const byPath = groupBy(things, ({ path }) => pathKey(path));
  return things.flatMap((thing) => {
    const { path, position } = thing;
    const shown = portableRelative(root, path);
    const hint = "give each its own path";
    const first = byPath.get(pathKey(path))?.[0];
    const outer = upwardsFrom(dirname(path))
      .flatMap((dir) => byPath.get(pathKey(dir)) ?? [])
      .find((it) => !it.holdsOthers);
    const other = first === thing ? outer : first;
    if (!other) return [];
    const where = portableRelative(root, other.path);
    const message =
      other === first
        ? `two things are placed at ${shown}`
        : `${shown} lies inside ${where}, which ws places too`;
    return misplaced(message, position, hint).with({ details: [[where, other.position]] });
  });
}

export function planPlacement(
  workspace: Workspace,
  resolutions: readonly Resolution[],
  repositoryOf: RepositoryOf,
): PlacementPlan {
  const root = workspace.root.dir;
  const shown = (path: string): string => portableRelative(root, path);
  const links = planLinks(workspace);
  const checkouts = workspace.checkouts.map(({ dir, declared }) => {
    return { path: dir, position: declared.declaration.position, holdsOthers: true };
  });
  const libraries = workspace.projects.flatMap(({ thirdParty }) => thirdParty ?? []);
  const taken = new Set([...links, ...checkouts, ...libraries].map(({ path }) => pathKey(path)));
  const all = collectClaims(workspace, resolutions);
  const report = { warnings: placementWarnings(all, repositoryOf), errors: [] as WsError[] };
  const libraryAt = new Map(
    workspace.projects.flatMap(({ thirdParty, dir }) =>
      thirdParty ? [[pathKey(thirdParty.path), dir] as const] : [],
    ),
  );
  const claims = all.filter(({ module, artifacts, path, declared, edge }) => {
    if (module.project && module.project === libraryAt.get(pathKey(path))) return false;
    if (module.project) return module.project !== path && module.project !== root;
    // The user's own link may lead from a relocated module's path to its successor.
    const isBridged = declared && edge.from.module.relocation && taken.has(pathKey(path));
    return artifacts.size > 0 && !isBridged;
  });
  const settled = [...groupBy(claims, ({ path }) => pathKey(path))].flatMap(([key, rivals]) =>
    assignFinalPaths(rivals, taken.has(key), shown, report),
  );
  throwAll(report.errors);
  const groups = groupBy(settled, (claim) => `${pathKey(claim.path)}\0${idOf(claim)}`);
  // A module is the same at all its paths, so it changes at all of them.
  const changing = new Set(all.filter((claim) => claim.changing).map(idOf));
  const joined = [...groups.values()].map((group) => join(group, changing));
  const placements = sortBy(joined, ({ path }) => path);
  const located = placements.map(({ path, entry }) => ({
    path,
    position: entry.declaration.position,
  }));
  throwAll(findOverlaps(root, [...checkouts, ...located, ...links, ...libraries]));
  const modules = placements.filter(({ module }) => !module.project);
  // A module that is about to be published will be fetched like any other.
  const present = placements.filter(({ module }) => !workspace.upcoming.includes(module));
  return {
    modules,
    links: [...present.flatMap(linkToProject), ...links],
    warnings: report.warnings,
  };
}
