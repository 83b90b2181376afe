/** A project as its manifest describes it: checked, with properties and defaults filled in. */

import type { Position } from "../platform/error.ts";
import type { CleanupRule } from "./cleanup.ts";
import type { ConfigurationSet } from "./configuration-set.ts";
import type { Coordinate } from "./coordinate.ts";
import type {
  Configuration,
  Dependency,
  Exclusion,
  ManifestDeclaration,
  Mapping,
} from "./descriptor.ts";
import type { Limits } from "./limits.ts";
import type { Native, Usage } from "./native.ts";
import type { Package, Publishing } from "./release.ts";
import type { BinaryCacheSpec, RepositorySpec } from "./repository-spec.ts";
import type { Replacement, ResolutionRules, StatedRules } from "./rules.ts";
import type { CredentialOrigin } from "./secret.ts";
import type { Source } from "./source.ts";
import type { ThirdParty } from "./third-party.ts";

/** The version of a project that states none. */
export const UNSPECIFIED = "unspecified";

/** How a module's files get into the workspace. The modules that it brings inherit these. */
export interface UnpackOptions {
  readonly unpackToCache: boolean;
  readonly readonly: boolean;
  readonly applyUpToDateChecks: boolean;
  /** If false, an artifact that is a tar is placed as a file. */
  readonly unpackTars: boolean;
  /** Of entry names that do not say theirs. */
  readonly encoding?: string;
}

export interface PackedDependency extends Dependency {
  readonly declaration: ManifestDeclaration;
  readonly options: UnpackOptions;
  readonly noCreateLinkToCache: boolean;
  readonly usage?: Usage;
  /** Whether it is one of several that the manifest lists at one path. */
  readonly sharesPath: boolean;
}

/** A dependency on a project that is in the workspace anyway. Its path is the project's folder. */
export interface ProjectDependency
  extends Pick<Dependency, "mappings" | "transitive" | "exclusions"> {
  readonly declaration: ManifestDeclaration;
  /** Absolute, if the path is not it: for a subproject without an entry, or a third party's. */
  readonly subproject?: string;
}

export interface SourceDependency {
  readonly declaration: ManifestDeclaration;
  readonly source: Source;
  /** The name of a credential. */
  readonly credential: string;
  /** Without any, it is checked out and takes no part in resolution. */
  readonly mappings: readonly Mapping[];
  /** Whether the checkout is only source, whatever manifest it holds. */
  readonly ignoreManifest: boolean;
  /** What the checkout is taken for, if the entry describes it in the place of a manifest. */
  readonly supplied?: Project;
}

/** Every dependency that a project declares at a path. */
export function declaredDependencies(
  project: Project,
): (SourceDependency | ProjectDependency | PackedDependency)[] {
  return [
    ...project.sourceDependencies,
    ...project.projectDependencies,
    ...project.packedDependencies,
  ];
}

/** The folder by which the user knows a project. */
export function visibleDir({ dir, thirdParty }: Project): string {
  return thirdParty?.path ?? dir;
}

export interface SourceOverride {
  readonly name: string;
  readonly id: Coordinate;
  /** Absolute. */
  readonly dir: string;
  /** Relative to `dir`, if they are not in their usual places. */
  readonly ivyFile?: string;
  readonly allDependenciesFile?: string;
  readonly generator?: readonly string[];
  readonly position: Position;
}

export interface SourceStep {
  readonly invoke: readonly string[];
  readonly onFailure: "failImmediately" | "failAtEnd" | "ignoreFailures";
}

/** Both paths are as the manifest gives them. */
export interface Link {
  readonly at: string;
  readonly to: string;
  readonly position: Position;
}

/** Code in a script that ws does not evaluate, and that matters to one step only. */
export interface UnsupportedCode {
  readonly step: "fetch" | "bundle" | "package" | "descriptor" | "publish";
  readonly severity: "error" | "warning";
  readonly message: string;
  readonly position: Position;
  readonly hint: string;
}

export interface Project {
  /** Its ws.yaml, or its script. */
  readonly manifest: string;
  /** Absolute. */
  readonly dir: string;
  readonly id: Coordinate;
  readonly description?: string;
  readonly repositories: readonly RepositorySpec[];
  /** Those of `repositories` that settle a dynamic version alone, if they have a fitting one. */
  readonly decidingRepositories: readonly RepositorySpec[];
  readonly configurations: readonly Configuration[];
  readonly configurationSets: ReadonlyMap<string, ConfigurationSet>;
  readonly rules: ResolutionRules<Replacement>;
  /** By configuration. They hold when that one is resolved, and not in those that extend it. */
  readonly configurationRules: ReadonlyMap<string, StatedRules>;
  readonly exclusions: readonly Exclusion[];
  readonly packedDependencies: readonly PackedDependency[];
  readonly sourceDependencies: readonly SourceDependency[];
  readonly projectDependencies: readonly ProjectDependency[];
  /** Each is among `projectDependencies` too. */
  readonly thirdPartyDependencies: readonly Project[];
  /** If it is one of those. Its `dir` is then a folder of ws's own, and it has no `native`. */
  readonly thirdParty?: ThirdParty;
  /** If its manifest is an entry in another project's, from whose folder its paths lead. */
  readonly supplied?: {
    readonly declarerDir: string;
    readonly usage?: Usage;
    readonly position: Position;
  };
  /** Absolute, if it is not `build` in its folder. */
  readonly buildDir?: string;
  /** Absolute. One without a manifest counts for nothing. */
  readonly subprojects: readonly string[];
  readonly sourceOverrides: readonly SourceOverride[];
  readonly sourceTasks: ReadonlyMap<string, readonly SourceStep[]>;
  readonly links: readonly Link[];
  readonly native?: Native;
  readonly packages: readonly Package[];
  /** Undefined if the project is not meant to be published. */
  readonly publishing?: Publishing;
  readonly cleanupRules: readonly CleanupRule[];
  /** The values of its `properties`, which the projects that it brings may use. */
  readonly properties: ReadonlyMap<string, string>;
  /** Where the project uses its credentials. Only the root's word counts. */
  readonly credentialOrigins: readonly CredentialOrigin[];
  /** Absolute, if the cache is not in its usual place. */
  readonly cacheDir?: string;
  readonly binaryCache?: BinaryCacheSpec;
  readonly limits: Limits;
  readonly unsupported?: readonly UnsupportedCode[];
}
