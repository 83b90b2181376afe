/** A project as others will see it once it is published. */

import type { MainFiles } from "../formats/maven/write-pom.ts";
import { BUILD } from "../model/configuration-set.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import {
  type Artifact,
  type Configuration,
  type Dependency,
  type Descriptor,
  type ManifestDeclaration,
  plainConfiguration,
  type Scoped,
} from "../model/descriptor.ts";
import { distinctMappings } from "../model/mapping.ts";
import type { Project } from "../model/project.ts";
import { BUILD_SCRIPT, type Package, publishedName } from "../model/release.ts";
import { newestFirst } from "../model/version.ts";
import { groupBy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import { descriptorOf } from "../workspace/descriptors/local-modules.ts";
import type {
  InstalledGraph,
  InstalledModule,
  InstalledWorkspace,
  ResolvedEntry,
} from "../workspace/installation.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { withoutPrivateConfigurations } from "./public-descriptor.ts";
import { type DerivedPackages, publishedDependencies } from "./supplied-modules.ts";

export function artifactOf(project: Project, { name, configuration }: Package): Artifact & Scoped {
  const configurations = [publishedName(configuration)];
  return { name: `${project.id.name}-${name}`, type: "zip", ext: "zip", configurations };
}

function mergeConfigurations(configurations: readonly Configuration[]): Configuration[] {
  return [...groupBy(configurations, ({ name }) => publishedName(name))].map(([name, group]) => {
    const parents = group.flatMap(({ extendsFrom }) => extendsFrom.map(publishedName));
    const main = group.find((each) => each.name === name) ?? group[0];
    const extendsFrom = [...new Set(parents)].filter((parent) => parent !== name);
    return { ...main, name, extendsFrom };
  });
}

type UseInGraph = ResolvedEntry & Pick<InstalledGraph, "configuration" | "hierarchy">;

function usesOf({ record }: InstalledWorkspace, project: Project): UseInGraph[] {
  const graphs = record.graphs.filter((graph) => graph.project === project.dir);
  return graphs.flatMap(({ uses, configuration, hierarchy }) =>
    uses.map((use) => ({ ...use, configuration, hierarchy })),
  );
}

/** What the project's own entries came to, in each of its configurations. */
export function directUsesOf(installed: InstalledWorkspace, project: Project): UseInGraph[] {
  return usesOf(installed, project).filter((it) => it.isDirect);
}

/** In a descriptor, `*` would also take a POM's `provided` and `optional`, unlike in a manifest. */
function withoutWildcard(target: string, { usual }: InstalledModule): string {
  return usual ? target.replace(/^\*$|(?<=\()\*(?=\)$)/, usual) : target;
}

/** For the dependencies whose only file is named after their module. */
export function mainFilesOf(installed: InstalledWorkspace, project: Project): MainFiles {
  const uses = directUsesOf(installed, project).flatMap(({ module, successor, files }) => {
    const key = formatCoordinate(installed.module(module).id);
    const { id } = installed.module(successor);
    return files.map((artifact) => ({ key, id, artifact }));
  });
  const pairs = [...groupBy(uses, ({ key }) => key)].flatMap(([key, all]) => {
    const [{ id, artifact }] = all;
    const isMain = all.every((it) => it.artifact.fileName === `${id.name}.${artifact.ext}`);
    return isMain ? [[key, { id, ext: artifact.ext }] as const] : [];
  });
  return new Map(pairs);
}

function newestOf(modules: readonly InstalledModule[]): InstalledModule | undefined {
  const [newest] = newestFirst(modules.map(({ id }) => id.version));
  return modules.find(({ id }) => id.version === newest);
}

/** Refuses a mapping to a configuration that another project leaves out of its module. */
function requirePublished(
  workspace: Workspace,
  module: InstalledModule,
  to: string,
  declaration: ManifestDeclaration | undefined,
): void {
  const target = workspace.projects.find(({ dir }) => dir === module.project);
  if (target?.publishing?.privateConfigurations !== false) return;
  if (!target.configurations.some(({ name, visible }) => name === to && !visible)) return;
  const message = `${target.id.name} does not publish its private configuration "${to}"`;
  throw new WsError("publish.unreleased", message, {
    position: declaration?.position,
    hint: "map a public one, or remove that project's publishPrivateConfigurations",
  });
}

/** Each dependency gets the version that the project was resolved to, and so was built with. */
export function publishedDescriptor(
  installed: InstalledWorkspace,
  project: Project,
  packages: readonly Package[],
  derived: DerivedPackages,
): Descriptor {
  const { workspace } = installed;
  const own = descriptorOf(workspace, project);
  const named = publishedDependencies(workspace, project, derived);
  const uses = usesOf(installed, project)
    .filter(
      ({ entry, isDirect }) =>
        isDirect || named.some((it) => it.declaration === installed.entry(entry).declaration),
    )
    .map(({ entry, module, hierarchy }) => ({
      declaration: installed.entry(entry).declaration,
      module: installed.module(module),
      hierarchy,
    }));
  const settle = ({ project: isSource, ...dependency }: Dependency): Dependency[] => {
    const { declaration } = dependency;
    const resolved = uses.filter((it) => it.declaration === declaration);
    const newest = newestOf(resolved.map(({ module }) => module));
    // One that no configuration reaches is excluded everywhere.
    if (!newest) return [];
    // With rules of their own, configurations are meant to have different versions.
    const moduleFor = (from: string): InstalledModule => {
      if (project.configurationRules.size === 0) return newest;
      const users = resolved.filter(({ hierarchy }) => hierarchy.includes(from));
      return newestOf(users.map(({ module }) => module)) ?? newest;
    };
    // Of several declarations at one path, a package needs those that it was built with.
    const isBuiltWith = dependency.mappings.some(({ from }) => from === BUILD.name);
    const needed = packages.flatMap(({ configuration: from, needs = [] }) =>
      needs.flatMap(([path, to]) =>
        isBuiltWith && path === declaration?.path ? { from, to } : [],
      ),
    );
    const mappings = [...dependency.mappings, ...needed];
    return [...groupBy(mappings, ({ from }) => moduleFor(from))].map(([module, group]) => {
      const published = group.map(({ from, to }) => ({
        from: publishedName(from),
        to: isSource ? publishedName(to) : withoutWildcard(to, module),
      }));
      return { ...dependency, requested: module.id, mappings: distinctMappings(published) };
    });
  };
  const whole = {
    id: project.id,
    status: project.publishing?.status ?? "release",
    configurations: mergeConfigurations([
      ...project.configurations,
      plainConfiguration(BUILD_SCRIPT),
    ]),
    artifacts: packages.map((pack) => artifactOf(project, pack)),
    dependencies: named.flatMap(settle),
    exclusions: own.exclusions.map((rule) => ({
      ...rule,
      configurations: rule.configurations.map(publishedName),
    })),
  };
  const hidesPrivate = project.publishing?.privateConfigurations === false;
  const descriptor = hidesPrivate ? withoutPrivateConfigurations(whole) : whole;
  const dependencies = descriptor.dependencies.map(({ declaration, ...dependency }) => {
    const module = uses.find((it) => it.module.id === dependency.requested)?.module;
    for (const { to } of dependency.mappings) {
      if (module) requirePublished(workspace, module, to, declaration);
    }
    return dependency;
  });
  return { ...descriptor, dependencies };
}
