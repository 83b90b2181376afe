/** ws.yaml and the user's config.yaml. docs/ws.schema.json is generated from this. */

import type * as v from "valibot";
import { amount, block, list, named, optional, orEmpty, size, text } from "./building-blocks.ts";
import { cleanupRepository } from "./cleanup.ts";
import { configurationSets, configurationSetTypes, configurations } from "./configurations.ts";
import {
  dependenciesSettings,
  links,
  packedDependencies,
  packedDependenciesDefault,
  projectDependencies,
} from "./dependencies.ts";
import { buildWith, native } from "./native.ts";
import { packageArtifacts, publishPackages } from "./release.ts";
import { repository } from "./repositories.ts";
import {
  credentialOrigins,
  sourceDependencies,
  sourceDependencyTasks,
  sourceOverrides,
} from "./sources.ts";
import { binaryCache, thirdPartyDependencies } from "./third-party.ts";

const sharedKeys = {
  properties: optional("Values for ${name}.", named(orEmpty(text))),
  repositories: optional("Where modules come from, in order.", list(repository)),
  credentialOrigins: optional(
    "Further servers that each credential may be sent to.",
    credentialOrigins,
  ),
  packedDependenciesSettings: optional(
    "Settings of the cache.",
    block({ unpackedDependenciesCacheDir: optional("Instead of <WS_HOME>/cache.", text) }),
  ),
  binaryCache: optional("A repository of built third-party libraries.", binaryCache),
  limits: optional(
    "Bounds on what a repository can make ws do.",
    block({
      descriptorSize: optional("Of one descriptor or listing.", size),
      graphDepth: optional("Modules in one chain of dependencies.", amount),
      unpackedSize: optional("Of one module.", size),
      entryCount: optional("Zip entries in one module.", amount),
    }),
  ),
};

export const userConfigSchema = block(sharedKeys);

export const manifestSchema = block({
  group: optional("The organisation that publishes the module.", text),
  name: optional("The module's name. Default: the folder's.", text),
  version: optional("The module's version.", text),
  description: optional("What the module is.", text),
  ...sharedKeys,
  configurations: optional("Configurations, by name.", configurations),
  configurationSetTypes: optional("Set types beside the built-in ones.", configurationSetTypes),
  configurationSets: optional("Families of configurations, by name.", configurationSets),
  dependenciesSettings: optional("Rules for choosing versions.", dependenciesSettings),
  packedDependenciesDefault: optional(
    "Options for all packed dependencies.",
    packedDependenciesDefault,
  ),
  packedDependencies: optional("Modules to fetch, by the path they appear at.", packedDependencies),
  sourceDependencies: optional("Repositories to check out, by their path.", sourceDependencies),
  thirdPartyDependencies: optional(
    "Libraries to build from their makers' sources, by the path they appear at.",
    thirdPartyDependencies,
  ),
  projectDependencies: optional(
    "Projects of the workspace to depend on, by their path.",
    projectDependencies,
  ),
  subprojects: optional(
    "Folders with projects of their own that need no checking out.",
    list(text),
  ),
  sourceOverrides: optional("Folders to use in place of modules. Root only.", sourceOverrides),
  sourceDependencyTasks: optional("Commands to run in every project.", sourceDependencyTasks),
  links: optional("Further links to make.", links),
  native: optional("C and C++ components that ws builds.", native),
  buildWith: optional("Another build system that ws runs for this project.", buildWith),
  packageArtifacts: optional("The zips to make, by name.", packageArtifacts),
  publishPackages: optional("Where and how to publish them.", publishPackages),
  cleanupRepository: optional("Rules for deleting old versions. Root only.", cleanupRepository),
});

export type Manifest = v.InferOutput<typeof manifestSchema>;
export type UserConfig = v.InferOutput<typeof userConfigSchema>;
