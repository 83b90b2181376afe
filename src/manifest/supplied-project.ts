/** A project whose manifest its declarer supplies: a third-party library, or a bare checkout. */
import { posix } from "node:path";
import {
  BUILD,
  type ConfigurationSet,
  configurationsOf,
  mainSetOf,
} from "../model/configuration-set.ts";
import type { Coordinate } from "../model/coordinate.ts";
import type { ManifestDeclaration, Mapping } from "../model/descriptor.ts";
import { HOST_PLATFORM, type Native, namesDependency } from "../model/native.ts";
import { declaredDependencies, type Project } from "../model/project.ts";
import type { License } from "../model/release.ts";
import type { Position } from "../platform/error.ts";
import { suggest } from "../platform/text/wording.ts";
import { impliedMappings, needFor } from "./implied-mappings.ts";
import { readNative } from "./native.ts";
import type { SuppliedEntry } from "./schema/sources.ts";
import type { ManifestPart } from "./validated-file.ts";

interface Use {
  readonly name: string;
  readonly position: Position;
}

function usesIn(entry: ManifestPart<SuppliedEntry>): Use[] {
  return (entry.data.uses ?? []).map((written, index) => ({
    name: posix.normalize(written.replaceAll("\\", "/")),
    position: entry.valueAt("uses", index),
  }));
}

/** Every component gets those of `uses` that none of them names. */
function withUses(native: Native, uses: readonly Use[]): Native {
  const named = native.components
    .flatMap(({ parts }) => parts)
    .flatMap(({ settings: { api = [], implementation = [], generate = [] } }) => [
      ...[...api, ...implementation].map(({ name }) => name),
      ...generate.map(({ command: [program = ""] }) => program),
    ]);
  const api = uses.filter((use) => !named.some((it) => namesDependency(it, use.name)));
  const components = native.components.map((it) => ({
    ...it,
    parts: [...it.parts, { conditions: {}, settings: { api } }],
  }));
  return { ...native, components };
}

export function readSuppliedNative(entry: ManifestPart<SuppliedEntry>): Native | undefined {
  for (const key of ["platforms", "toolchains", "buildTypes", "launcher", "remoteCache"] as const) {
    if (!entry.data.native?.[key]) continue;
    const hint = "move it to the `native` at the top of the root's manifest";
    entry.addProblem(entry.keyAt("native", key), `${key} is a setting of the workspace`, hint);
  }
  const native = readNative(entry);
  return native && withUses(native, usesIn(entry));
}

/** It is built in the declarer's variants. */
function setFor({ configurationSets }: Project, flavors: readonly string[]): ConfigurationSet {
  const { platforms = [], configurations = [] } = mainSetOf(configurationSets)?.type ?? {};
  return {
    type: {
      kind: "DLL",
      platforms: platforms.length > 0 ? platforms : [HOST_PLATFORM],
      configurations: configurations.length > 0 ? configurations : ["Debug", "Release"],
      flavors,
    },
  };
}

/** It takes no more of a dependency than its declarer does. */
function mappingsLike(
  declarers: readonly Mapping[],
  set: ConfigurationSet,
  isPassedOn: boolean,
): readonly Mapping[] {
  const takesAll = declarers.length === 0 || declarers.some(({ to }) => to === "*");
  const stated = declarers.map(({ to }) => ({ from: BUILD.name, to }));
  return impliedMappings(isPassedOn ? "passed on" : "build", takesAll ? undefined : stated, set);
}

interface SuppliedIdentity {
  readonly dir: string;
  readonly id: Coordinate;
  readonly native?: Native;
  readonly licenses?: readonly License[];
}

/** Its dependencies are those of the declarer's that it `uses`, at the declarer's paths. */
export function suppliedProject(
  entry: ManifestPart<SuppliedEntry>,
  declarer: Project,
  { dir, id, native, licenses = [] }: SuppliedIdentity,
): Project {
  const uses = usesIn(entry);
  const paths = declaredDependencies(declarer).map((it) => it.declaration.path);
  for (const { name, position } of uses) {
    if (paths.some((path) => namesDependency(name, path))) continue;
    const message = `this manifest declares no dependency at "${name}"`;
    entry.addProblem(position, message, suggest(name, paths));
  }
  const set = setFor(declarer, native?.flavors ?? []);
  const used = <T extends { declaration: ManifestDeclaration; mappings: readonly Mapping[] }>(
    dependencies: readonly T[],
  ): T[] =>
    dependencies.flatMap((dependency) => {
      const { path } = dependency.declaration;
      const position = uses.find(({ name }) => namesDependency(name, path))?.position;
      if (!position) return [];
      const isPassedOn = !native || needFor(native, path) !== "build";
      const mappings = mappingsLike(dependency.mappings, set, isPassedOn);
      return { ...dependency, declaration: { path, position }, mappings };
    });
  return {
    ...declarer,
    ...{ dir, id, native },
    supplied: { declarerDir: declarer.dir, usage: entry.data.usage, position: entry.keyAt() },
    description: undefined,
    configurations: configurationsOf(set),
    configurationSets: new Map([["main", set]]),
    configurationRules: new Map(),
    exclusions: declarer.exclusions.filter((rule) => rule.configurations.includes("*")),
    packedDependencies: used(declarer.packedDependencies),
    sourceDependencies: used(declarer.sourceDependencies),
    projectDependencies: used(declarer.projectDependencies),
    thirdPartyDependencies: [],
    subprojects: [],
    sourceOverrides: [],
    sourceTasks: new Map(),
    links: [],
    packages: [],
    publishing: {
      status: "release",
      extraInfo: new Map(),
      licenses,
      repositories: declarer.publishing?.repositories ?? [],
      privateConfigurations: true,
    },
    cleanupRules: [],
  };
}
