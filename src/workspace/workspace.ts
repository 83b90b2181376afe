import type { Cache } from "../cache/cache.ts";
import type { AllDependencies } from "../formats/all-dependencies.ts";
import type { Descriptor } from "../model/descriptor.ts";
import type { Project, SourceDependency, SourceOverride } from "../model/project.ts";
import type { RepositorySpec } from "../model/repository-spec.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import type { Bundle } from "./bundle.ts";
import type { Lock } from "./lock/lock-file.ts";

/** The folder of a source dependency. Several projects may declare the same one. */
export interface Checkout {
  readonly dir: string;
  readonly declared: SourceDependency;
  readonly declarer: Project;
  /** False if it is still to be fetched. */
  readonly present: boolean;
  /** Whether this run made it. */
  readonly cloned: boolean;
  readonly ignoresManifest: boolean;
  /** Undefined if it has no manifest, or if that is ignored. */
  readonly project: Project | undefined;
}

/** A folder that stands in for a published module. */
export interface Override {
  readonly declared: SourceOverride;
  /** What it and the projects behind it depend on. Its own comes first. */
  readonly descriptors: readonly [Descriptor, ...Descriptor[]];
  /** What it was resolved to on its own, to be compared with the workspace's result. */
  uses(): Promise<AllDependencies>;
  /** If it is a ws project with a workspace of its own. */
  readonly workspace?: Workspace;
}

export interface Workspace {
  readonly root: Project;
  /** The root first. */
  readonly projects: readonly Project[];
  /** Each comes after those that it depends on, as far as cycles allow. */
  readonly checkouts: readonly Checkout[];
  readonly overrides: readonly Override[];
  /** Whether it is fetched only because another workspace uses it as an override. */
  readonly isOverride: boolean;
  readonly lock: Lock | undefined;
  readonly cache: Cache;
  readonly bundle: Bundle | undefined;
  /** Tried before the projects' own. If they have a fitting version, no newer is looked for. */
  readonly firstRepositories: readonly RepositorySpec[];
  /** Modules that count as published although no repository has them yet. */
  readonly upcoming: readonly Descriptor[];
  /** All that was read to get this far. */
  readonly inputs: Inputs;
  /** The folder that a source dependency of one of the projects stands for. */
  folderOf(dependency: SourceDependency): string;
}
