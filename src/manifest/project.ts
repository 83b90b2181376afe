/** From a manifest that fits its schema to a project whose parts fit each other. */

import { posix } from "node:path";
import { DEFAULT_LIMITS, type Limits } from "../model/limits.ts";
import type { Link, Project } from "../model/project.ts";
import type { CredentialOrigin } from "../model/secret.ts";
import { originOf } from "../model/source.ts";
import { type Checked, pathFrom } from "./checked.ts";
import { readCleanupRules } from "./cleanup.ts";
import { Configurations } from "./configurations.ts";
import { readNative } from "./native.ts";
import { readPackages } from "./packages.ts";
import { exclusionsOf, readPackedDependencies } from "./packed-dependencies.ts";
import { readProjectDependencies } from "./project-dependencies.ts";
import { readPublishing } from "./publishing.ts";
import { readRepositories } from "./repositories.ts";
import { readConfigurationRules, readProjectRules } from "./rules.ts";
import type { Manifest, UserConfig } from "./schema/manifest.ts";
import { readSourceDependencies, readSourceOverrides, readSourceTasks } from "./sources.ts";

/** What a project takes from around it where it says nothing itself. */
export type Inherited = Pick<
  Project,
  "repositories" | "rules" | "exclusions" | "cacheDir" | "limits" | "ties"
>;

/** What is settled before the rest of a manifest is read, because that may refer to it. */
export interface Identity extends Pick<Project, "dir" | "manifest" | "id" | "properties"> {
  readonly versionFile: string | undefined;
}

function readCacheDir(source: Checked<UserConfig>): string | undefined {
  const dir = source.data.packedDependenciesSettings?.unpackedDependenciesCacheDir;
  const position = source.valueAt("packedDependenciesSettings", "unpackedDependenciesCacheDir");
  return dir === undefined ? undefined : pathFrom(position, dir);
}

function readLimits({ limits = {} }: UserConfig, inherited: Limits): Limits {
  const stated = Object.entries(limits).filter(([, value]) => value !== undefined);
  return { ...inherited, ...Object.fromEntries(stated) };
}

function readTies(
  data: UserConfig,
  uses: readonly (readonly [string | undefined, string])[],
): CredentialOrigin[] {
  const listed = [...(data.credentialOrigins ?? [])].flatMap(([name, origins]) =>
    origins.map((origin) => [name, origin] as const),
  );
  return [...uses, ...listed].flatMap(([name, url]) => {
    const origin = originOf(url);
    return name && origin ? { name, origin } : [];
  });
}

/** What the user's config.yaml gives every root project. */
export function readUserDefaults(source: Checked<UserConfig>): Inherited {
  const repositories = readRepositories(source, source.data.repositories);
  source.throwProblems();
  return {
    repositories,
    rules: { failOnVersionConflict: true, force: [], substitutions: [] },
    exclusions: [],
    ties: readTies(
      source.data,
      repositories.map((it) => [it.credentials, it.location]),
    ),
    cacheDir: readCacheDir(source),
    limits: readLimits(source.data, DEFAULT_LIMITS),
  };
}

function readLinks(source: Checked<Manifest>): Link[] {
  return (source.data.links ?? []).map((written, index) => {
    const entry = typeof written === "string" ? { to: written } : written;
    const to = entry.to.replaceAll("\\", "/");
    const at = entry.at?.replaceAll("\\", "/") ?? posix.basename(to);
    return { at, to, position: source.valueAt("links", index) };
  });
}

export function readProject(
  source: Checked<Manifest>,
  { versionFile, ...identity }: Identity,
  inherited: Inherited,
): Project {
  const { data } = source;
  const native = readNative(source);
  const configurations = new Configurations(source, native);
  const packages = readPackages(source, configurations);
  const publishing = readPublishing(source, versionFile);
  const packedDependencies = readPackedDependencies(source, configurations);
  const sourceDependencies = readSourceDependencies(source, configurations);
  const projectDependencies = readProjectDependencies(source, configurations);
  const repositories = readRepositories(source, data.repositories);
  const inherits = data.dependenciesSettings?.inherit ?? true;
  const ties = readTies(data, [
    ...[...repositories, ...(publishing?.repositories ?? [])].map(
      (it) => [it.credentials, it.location] as const,
    ),
    ...sourceDependencies.map((it) => [it.credential, it.source.url] as const),
  ]);
  const project: Project = {
    ...identity,
    description: data.description,
    repositories: [...repositories, ...inherited.repositories],
    decidingRepositories: inherits ? [] : repositories,
    configurations: configurations.all,
    configurationSets: configurations.sets,
    rules: readProjectRules(source, inherited.rules),
    configurationRules: readConfigurationRules(source),
    exclusions: [
      ...inherited.exclusions.filter((rule) => inherits && rule.configurations.includes("*")),
      ...exclusionsOf(data.dependenciesSettings?.exclude),
      ...[...(data.configurations ?? [])].flatMap(([name, it]) => exclusionsOf(it?.exclude, name)),
    ],
    packedDependencies,
    sourceDependencies,
    projectDependencies,
    subprojects: (data.subprojects ?? []).map((path, index) =>
      pathFrom(source.valueAt("subprojects", index), path),
    ),
    sourceOverrides: readSourceOverrides(source),
    sourceTasks: readSourceTasks(source),
    links: readLinks(source),
    native,
    packages,
    publishing,
    cleanupRules: readCleanupRules(source),
    ties: [...inherited.ties, ...ties],
    cacheDir: readCacheDir(source) ?? inherited.cacheDir,
    limits: readLimits(data, inherited.limits),
  };
  source.throwProblems();
  return project;
}
