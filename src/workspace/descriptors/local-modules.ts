/** Projects and overrides, as modules that the resolver can select. */

import { basename } from "node:path";
import { type Coordinate, formatCoordinate, moduleKey } from "../../model/coordinate.ts";
import type { Dependency, Descriptor } from "../../model/descriptor.ts";
import { type Project, type SourceDependency, UNSPECIFIED } from "../../model/project.ts";
import { groupBy } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { ModuleSource } from "../../resolution/graph.ts";
import { projectAt, projectsUsedBy, referenceOf } from "../project-references.ts";
import type { Workspace } from "../workspace.ts";

export function projectBehind(
  workspace: Workspace,
  dependency: SourceDependency,
): Project | undefined {
  const dir = workspace.folderOf(dependency);
  return workspace.projects.find((project) => project.dir === dir);
}

/** The project, and every project that it reaches through mappings. */
export function mappedProjects(workspace: Workspace, project: Project): Project[] {
  const reached = new Set([project]);
  for (const each of reached) {
    for (const source of each.sourceDependencies)
      if (source.mappings.length > 0) reached.add(projectBehind(workspace, source) ?? project);
    for (const used of projectsUsedBy(workspace, each)) reached.add(used);
  }
  return [...reached];
}

/** Stands for a project whose manifest has not been fetched yet. */
export function idOfMissing(dir: string): Coordinate {
  return { group: "", name: basename(dir), version: UNSPECIFIED };
}

/** `skipMissing` leaves out a source dependency that is not fetched yet, instead of failing. */
export function descriptorOf(
  workspace: Workspace,
  project: Project,
  skipMissing = false,
): Descriptor {
  const sources = project.sourceDependencies.flatMap((dependency): Dependency[] => {
    const { mappings, declaration } = dependency;
    const dir = workspace.folderOf(dependency);
    const target = projectBehind(workspace, dependency);
    const isMissing = workspace.checkouts.some((it) => it.dir === dir && !it.present);
    if (mappings.length === 0 || !(target || (isMissing && !skipMissing))) return [];
    const requested = target?.id ?? idOfMissing(dir);
    const plain = { transitive: true, changing: false, exclusions: [], artifacts: [] };
    return [{ requested, mappings, declaration, project: dir, ...plain }];
  });
  const projects = project.projectDependencies.flatMap((dependency): Dependency[] => {
    const reference = referenceOf(workspace, project, dependency);
    const target = projectAt(workspace, reference);
    if (!target && skipMissing) return [];
    const { dir } = target ?? reference;
    const plain = { changing: false, artifacts: [], ignoresRules: true };
    return [{ ...dependency, requested: target?.id ?? idOfMissing(dir), project: dir, ...plain }];
  });
  const { id, dir, configurations, exclusions, packedDependencies } = project;
  const dependencies = [...sources, ...projects, ...packedDependencies];
  return {
    id,
    project: dir,
    status: "release",
    configurations,
    artifacts: [],
    dependencies,
    exclusions,
  };
}

export function notCheckedOut(root: string, dir: string): WsError {
  const message = `the source dependency ${portableRelative(root, dir)} is not checked out`;
  return new WsError("resolve.notFetched", message, { hint: "run `ws fetchAllDependencies`" });
}

/** A source in which the local modules hide the published ones of the same coordinates. */
export function withLocals(
  source: ModuleSource,
  locals: readonly Descriptor[],
  root: string,
): ModuleSource {
  const byId = groupBy(locals, ({ id }) => formatCoordinate(id));
  return {
    async find(id, hints) {
      const { project } = hints;
      const local = byId
        .get(formatCoordinate(id))
        ?.find((it) => project === undefined || it.project === project);
      if (local || project === undefined) return local ?? source.find(id, hints);
      return notCheckedOut(root, project);
    },
    async versions(module, ...rest) {
      const own = locals.filter(({ id }) => moduleKey(id) === moduleKey(module));
      return [...own.map(({ id }) => id.version), ...(await source.versions(module, ...rest))];
    },
    unmatched: (requested) => source.unmatched(requested),
  };
}
