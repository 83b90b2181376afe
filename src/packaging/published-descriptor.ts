/** A project as others will see it once it is published. */

import type { MainFiles } from "../formats/maven/write-pom.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import {
  type Artifact,
  type Configuration,
  type Dependency,
  type Descriptor,
  fileNameOf,
  plainConfiguration,
  type Scoped,
} from "../model/descriptor.ts";
import { distinctMappings } from "../model/mapping.ts";
import type { Project } from "../model/project.ts";
import { BUILD_SCRIPT, type Package, publishedName } from "../model/release.ts";
import { newestFirst } from "../model/version.ts";
import { groupBy } from "../platform/collections.ts";
import type { Resolution } from "../resolution/graph.ts";
import { artifactsOf, beyondRelocations } from "../resolution/selections.ts";
import { descriptorOf } from "../workspace/modules/local-modules.ts";
import type { Workspace } from "../workspace/workspace.ts";

export function artifactOf(project: Project, { name, configuration }: Package): Artifact & Scoped {
  const configurations = [publishedName(configuration)];
  return { name: `${project.id.name}-${name}`, type: "zip", ext: "zip", configurations };
}

function mergeConfigurations(configurations: readonly Configuration[]): Configuration[] {
  return [...groupBy(configurations, ({ name }) => publishedName(name))].map(([name, group]) => {
    const parents = group.flatMap(({ extendsFrom }) => extendsFrom.map(publishedName));
    const main = group.find((each) => each.name === name) ?? group[0];
    return {
      ...main,
      name,
      extendsFrom: [...new Set(parents)].filter((parent) => parent !== name),
    };
  });
}

function graphsOf(project: Project, resolutions: readonly Resolution[]): Resolution[] {
  return resolutions.filter(({ root }) => root.module.project === project.dir);
}

/** In a descriptor, `*` would also take a POM's `provided` and `optional`, unlike in a manifest. */
function spelledOut(target: string, { usual }: Descriptor): string {
  return usual ? target.replace(/^\*$|(?<=\()\*(?=\)$)/, usual) : target;
}

/** For the dependencies whose only file is named after their module. */
export function mainFilesOf(project: Project, resolutions: readonly Resolution[]): MainFiles {
  const uses = graphsOf(project, resolutions).flatMap((resolution) =>
    resolution.root.outgoing.flatMap((edge) => {
      const last = beyondRelocations(edge);
      if (!edge.selected || !last.selected || edge.dependency.artifacts.length > 0) return [];
      const [key, { id }] = [formatCoordinate(edge.selected.id), last.selected];
      return artifactsOf(last, resolution).map((artifact) => ({ key, id, artifact }));
    }),
  );
  const pairs = [...groupBy(uses, ({ key }) => key)].flatMap(([key, all]) => {
    const [{ id, artifact }] = all;
    const isMain = all.every((it) => fileNameOf(it.artifact) === `${id.name}.${artifact.ext}`);
    return isMain ? [[key, { id, ext: artifact.ext }] as const] : [];
  });
  return new Map(pairs);
}

/** Each dependency gets the version that the project was resolved to, and so was built with. */
export function publishedDescriptor(
  workspace: Workspace,
  project: Project,
  packages: readonly Package[],
  resolutions: readonly Resolution[],
): Descriptor {
  const own = descriptorOf(workspace, project);
  const edges = graphsOf(project, resolutions).flatMap(({ root }) => root.outgoing);
  const settle = ({ declaration, project: isSource, ...dependency }: Dependency): Dependency[] => {
    const modules = edges.flatMap(
      (edge) => (edge.dependency.declaration === declaration && edge.selected) || [],
    );
    const [newest] = newestFirst(modules.map(({ id }) => id.version));
    const module = modules.find(({ id }) => id.version === newest);
    // One that no configuration reaches is excluded everywhere.
    if (!module) return [];
    const needed = packages.flatMap(({ configuration: from, needs = [] }) =>
      needs.flatMap(([path, to]) => (path === declaration?.path ? { from, to } : [])),
    );
    const mappings = [...dependency.mappings, ...needed].map(({ from, to }) => ({
      from: publishedName(from),
      to: isSource ? publishedName(to) : spelledOut(to, module),
    }));
    return [{ ...dependency, requested: module.id, mappings: distinctMappings(mappings) }];
  };
  return {
    id: project.id,
    status: project.publishing?.status ?? "release",
    configurations: mergeConfigurations([
      ...project.configurations,
      plainConfiguration(BUILD_SCRIPT),
    ]),
    artifacts: packages.map((pack) => artifactOf(project, pack)),
    dependencies: own.dependencies.flatMap(settle),
    exclusions: own.exclusions.map((rule) => ({
      ...rule,
      configurations: rule.configurations.map(publishedName),
    })),
  };
}
