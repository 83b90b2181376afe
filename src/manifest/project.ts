/** From a manifest that fits its schema to a project whose parts fit each other. */

import { posix } from "node:path";
import { DEFAULT_LIMITS, type Limits } from "../model/limits.ts";
import type { Link, Project } from "../model/project.ts";
import type { CredentialOrigin } from "../model/secret.ts";
import { originOf } from "../model/source.ts";
import { readBinaryCache } from "./binary-cache.ts";
import { readCleanupRules } from "./cleanup.ts";
import { ProjectConfigurations } from "./configurations.ts";
import { readNative } from "./native.ts";
import { readPackages } from "./packages.ts";
import { exclusionsOf, readPackedDependencies } from "./packed-dependencies.ts";
import { readProjectDependencies } from "./project-dependencies.ts";
import { readPublishing } from "./publishing.ts";
import { readRepositories } from "./repositories.ts";
import { readConfigurationRules, readProjectRules } from "./rules.ts";
import type { Manifest, UserConfig } from "./schema/manifest.ts";
import {
  readSourceDependencies,
  readSourceOverrides,
  readSourceTasks,
  withSuppliedProjects,
} from "./sources.ts";
import { ThirdPartyEntries } from "./third-party.ts";
import { type SubprojectList, usedSubprojects } from "./used-subprojects.ts";
import { pathFrom, type ValidatedFile } from "./validated-file.ts";

/** What a project takes from around it where it says nothing itself. */
export type ProjectDefaults = Pick<
  Project,
  | "repositories"
  | "rules"
  | "exclusions"
  | "cacheDir"
  | "binaryCache"
  | "limits"
  | "credentialOrigins"
>;

/** What is settled before the rest of a manifest is read, because that may refer to it. */
export interface Identity extends Pick<Project, "dir" | "manifest" | "id" | "properties"> {
  readonly versionFile: string | undefined;
}

function readCacheDir(source: ValidatedFile<UserConfig>): string | undefined {
  const dir = source.data.packedDependenciesSettings?.unpackedDependenciesCacheDir;
  const position = source.valueAt("packedDependenciesSettings", "unpackedDependenciesCacheDir");
  return dir === undefined ? undefined : pathFrom(position, dir);
}

function readLimits({ limits = {} }: UserConfig, inherited: Limits): Limits {
  const stated = Object.entries(limits).filter(([, value]) => value !== undefined);
  return { ...inherited, ...Object.fromEntries(stated) };
}

function readCredentialOrigins(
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
export function readUserDefaults(source: ValidatedFile<UserConfig>): ProjectDefaults {
  const repositories = readRepositories(source, source.data.repositories);
  const binaryCache = readBinaryCache(source);
  source.throwProblems();
  return {
    repositories,
    binaryCache,
    rules: { failOnVersionConflict: true, force: [], substitutions: [] },
    exclusions: [],
    credentialOrigins: readCredentialOrigins(
      source.data,
      [repositories, binaryCache?.repository ?? []]
        .flat()
        .map((it) => [it.credentials, it.location]),
    ),
    cacheDir: readCacheDir(source),
    limits: readLimits(source.data, DEFAULT_LIMITS),
  };
}

function readLinks(source: ValidatedFile<Manifest>): Link[] {
  return (source.data.links ?? []).map((written, index) => {
    const entry = typeof written === "string" ? { to: written } : written;
    const to = entry.to.replaceAll("\\", "/");
    const at = entry.at?.replaceAll("\\", "/") ?? posix.basename(to);
    return { at, to, position: source.valueAt("links", index) };
  });
}

export function readProject(
  source: ValidatedFile<Manifest>,
  { versionFile, ...identity }: Identity,
  inherited: ProjectDefaults,
  around: readonly SubprojectList[],
): Project {
  const { data } = source;
  const native = readNative(source);
  const configurations = new ProjectConfigurations(source, native);
  const packages = readPackages(source, configurations);
  const publishing = readPublishing(source, versionFile);
  const packedDependencies = readPackedDependencies(source, configurations);
  const sourceDependencies = readSourceDependencies(source, configurations);
  const thirdParty = new ThirdPartyEntries(source, identity.dir, (around.at(-1) ?? identity).dir);
  const projectDependencies = [
    ...readProjectDependencies(source, configurations),
    ...thirdParty.dependencies(configurations),
  ];
  const binaryCache = readBinaryCache(source, inherited.binaryCache);
  const repositories = readRepositories(source, data.repositories);
  const inherits = data.dependenciesSettings?.inherit ?? true;
  const origins = readCredentialOrigins(data, [
    ...[repositories, publishing?.repositories ?? [], binaryCache?.repository ?? []]
      .flat()
      .map((it) => [it.credentials, it.location] as const),
    ...sourceDependencies.map((it) => [it.credential, it.source.url] as const),
    ...thirdParty.credentialUses(),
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
    thirdPartyDependencies: [],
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
    credentialOrigins: [...inherited.credentialOrigins, ...origins],
    cacheDir: readCacheDir(source) ?? inherited.cacheDir,
    binaryCache: binaryCache ?? inherited.binaryCache,
    limits: readLimits(data, inherited.limits),
  };
  const used = usedSubprojects(project, configurations, around);
  const declarer = {
    ...project,
    // A mapping to a subproject may have brought one into being.
    configurations: configurations.all,
    projectDependencies: [...projectDependencies, ...used],
  };
  const supplied = {
    sourceDependencies: withSuppliedProjects(source, declarer),
    thirdPartyDependencies: thirdParty.projects(declarer),
  };
  source.throwProblems();
  return { ...declarer, ...supplied };
}
