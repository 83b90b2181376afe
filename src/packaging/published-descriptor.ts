/** A project as others will see it once it is published. */

import {
  type Artifact,
  type Configuration,
  type Dependency,
  type Descriptor,
  plainConfiguration,
  type Scoped,
} from "../model/descriptor.ts";
import { distinctMappings } from "../model/mapping.ts";
import type { Project } from "../model/project.ts";
import { BUILD_SCRIPT, type Package, publishedName } from "../model/release.ts";
import { newestFirst } from "../model/version.ts";
import { groupBy } from "../platform/collections.ts";
import type { Resolution } from "../resolution/graph.ts";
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

/** Each dependency gets the version that the project was resolved to, and so was built with. */
export function publishedDescriptor(
  workspace: Workspace,
  project: Project,
  packages: readonly Package[],
  resolutions: readonly Resolution[],
): Descriptor {
  const own = descriptorOf(workspace, project);
  const edges = resolutions.flatMap(({ root }) =>
    root.module.project === project.dir ? root.outgoing : [],
  );
  const settle = ({ declaration, project: isSource, ...dependency }: Dependency): Dependency[] => {
    const ids = edges.flatMap(
      (edge) => (edge.dependency.declaration === declaration && edge.selected?.id) || [],
    );
    const [newest] = newestFirst(ids.map(({ version }) => version));
    const requested = ids.find(({ version }) => version === newest);
    const needed = packages.flatMap(({ configuration: from, needs = [] }) =>
      needs.flatMap(([path, to]) => (path === declaration?.path ? { from, to } : [])),
    );
    const mappings = [...dependency.mappings, ...needed].map(({ from, to }) => ({
      from: publishedName(from),
      to: isSource ? publishedName(to) : to,
    }));
    // One that no configuration reaches is excluded everywhere.
    return requested ? [{ ...dependency, requested, mappings: distinctMappings(mappings) }] : [];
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
