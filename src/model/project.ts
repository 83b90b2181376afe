/** A project as its manifest describes it: checked, with properties and defaults filled in. */
import type { Position } from "../platform/error.ts";
import type { ConfigurationSet } from "./configuration-set.ts";
import type { Coordinate } from "./coordinate.ts";
import type { Configuration, Declaration, Dependency, Exclusion } from "./descriptor.ts";
import type { Limits } from "./limits.ts";

/** The version of a project that states none. */
export const UNSPECIFIED = "unspecified";

export type ChecksumPolicy = "fail" | "warn" | "ignore";

export interface RepositorySpec {
  readonly kind: "ivy";
  /** An http(s) URL without a final slash, or an absolute folder. */
  readonly location: string;
  readonly name?: string;
  /** The name of a credential, never a secret. */
  readonly credentials?: string;
  readonly checksums: ChecksumPolicy;
  readonly ivyPatterns: readonly string[];
  readonly artifactPatterns: readonly string[];
}

/** How a module's files get into the workspace. The modules that it brings inherit these. */
export interface UnpackOptions {
  readonly unpackToCache: boolean;
  readonly readonly: boolean;
  readonly applyUpToDateChecks: boolean;
  /** Of zip entry names that do not say theirs. */
  readonly encoding?: string;
}

/** How to compile and link against files that ws did not build. */
export interface Usage {
  readonly includeDirs?: readonly string[];
  readonly libraries?: readonly string[];
  readonly defines?: readonly string[];
  readonly systemLibraries?: readonly string[];
  readonly pkgConfig?: readonly string[];
}

export interface PackedDependency extends Dependency {
  readonly declaration: Declaration;
  readonly options: UnpackOptions;
  readonly noCreateLinkToCache: boolean;
  readonly usage?: Usage;
}

/** Both paths are as the manifest gives them. */
export interface Link {
  readonly at: string;
  readonly to: string;
  readonly position: Position;
}

export interface Substitution {
  /** Without a version, every version is replaced. */
  readonly from: { readonly group: string; readonly name: string; readonly version?: string };
  readonly to: Coordinate;
}

export interface ResolutionRules {
  readonly failOnVersionConflict: boolean;
  readonly force: readonly Coordinate[];
  readonly substitutions: readonly Substitution[];
}

export interface Project {
  /** Absolute. */
  readonly dir: string;
  readonly id: Coordinate;
  readonly description?: string;
  readonly repositories: readonly RepositorySpec[];
  readonly configurations: readonly Configuration[];
  readonly configurationSets: ReadonlyMap<string, ConfigurationSet>;
  readonly rules: ResolutionRules;
  readonly exclusions: readonly Exclusion[];
  readonly packedDependencies: readonly PackedDependency[];
  readonly links: readonly Link[];
  /** Absolute, if the cache is not in its usual place. */
  readonly cacheDir?: string;
  readonly limits: Limits;
}

export function isRemote(location: string): boolean {
  return /^https?:\/\//i.test(location);
}
