/**
 * `.ws/installed.json`: the record of exactly what a fetch installed. Whatever works with the
 * dependencies afterwards reads this, and so cannot disagree with the links.
 *
 * It is plain data. A module is named by its index in `modules`, and an entry of a manifest by its
 * index in `entriesOf(workspace)`.
 */

import { join } from "node:path";
import type { TreeSpec } from "../cache/tree-spec.ts";
import type { Coordinate } from "../model/coordinate.ts";
import { declaredDependencies, type PackedDependency } from "../model/project.ts";
import type { RepositorySpec } from "../model/repository-spec.ts";
import { keyOf } from "../platform/digest.ts";
import { DerivedFile } from "../platform/fs/derived.ts";
import type { LinkMode } from "../platform/fs/links.ts";
import type { BundledArchive } from "./bundle.ts";
import type { SourceText } from "./descriptors/lookup.ts";
import { stateDir } from "./state.ts";
import type { Workspace } from "./workspace.ts";

export interface InstalledModule {
  readonly id: Coordinate;
  /** For a project or an override: its folder. */
  readonly project?: string;
  /** What a manifest's `*` stands for, if that is not every public configuration. */
  readonly usual?: string;
  /** Those that a library of Gradle's was published for. */
  readonly variants: readonly string[];
  readonly repositoryKind?: RepositorySpec["kind"];
  /** The files in the cache that its descriptor was made from. */
  readonly descriptors: readonly SourceText[];
}

/** What one entry of a manifest came to. */
export interface ResolvedEntry {
  readonly entry: number;
  /** Whether the entry is the project's own, and not that of a project which it uses. */
  readonly isDirect: boolean;
  readonly module: number;
  /** Where the module has moved to, or else the module itself. */
  readonly successor: number;
  /** Whether a rule put a project in the module's place. */
  readonly isSubstitute: boolean;
  /** The successor's files, unless the entry names its own. */
  readonly files: readonly { readonly fileName: string; readonly ext: string }[];
}

/** One resolved configuration of one project. */
export interface InstalledGraph {
  /** The project's folder. */
  readonly project: string;
  readonly configuration: string;
  readonly hierarchy: readonly string[];
  /** Breadth first, each pair once. */
  readonly edges: readonly (readonly [from: number, to: number])[];
  readonly files: readonly (readonly [module: number, fileNames: readonly string[]])[];
  readonly uses: readonly ResolvedEntry[];
}

/** A module's files, as they appear at one path of the workspace. */
export interface InstalledTree {
  readonly path: string;
  readonly spec: TreeSpec;
  /** The entry that declares the module or brought it, and then any others at the same path. */
  readonly entries: readonly [number, ...number[]];
  /** False if the user keeps the path for something of their own. */
  readonly wanted: boolean;
  readonly unpackToCache: boolean;
  readonly changing: boolean;
  /** For each part of `spec`, its path in an offline bundle. */
  readonly bundlePaths: readonly string[];
}

/** The sources of a third-party library, unpacked and patched. */
export interface InstalledSource {
  /** The `dir` of its project. */
  readonly project: string;
  /** The read-only folder in the cache. */
  readonly tree: string;
  /** Stands for their content, patches included: the same on any machine and from any mirror. */
  readonly key: string;
  readonly spec: TreeSpec;
  /** The download that they were unpacked from. */
  readonly archive: BundledArchive;
}

export interface Installation {
  readonly modules: readonly InstalledModule[];
  readonly graphs: readonly InstalledGraph[];
  readonly trees: readonly InstalledTree[];
  /** Without those whose `when` holds in no variant of the workspace. */
  readonly sources: readonly InstalledSource[];
  /** The paths of the links that lead to no tree. */
  readonly links: readonly string[];
  readonly linkMode: LinkMode;
  /** All that resolving read, also for the versions that lost. */
  readonly descriptors: readonly SourceText[];
}

/** A workspace with its record, which resolves the indexes in it. */
export class InstalledWorkspace {
  readonly #entries: ReturnType<typeof entriesOf>;

  constructor(
    readonly workspace: Workspace,
    readonly record: Installation,
  ) {
    this.#entries = entriesOf(workspace);
  }

  module(index: number): InstalledModule {
    return this.record.modules[index] as InstalledModule;
  }

  entry(index: number): ReturnType<typeof entriesOf>[number] {
    return this.#entries[index] as PackedDependency;
  }

  entriesAt({ entries }: InstalledTree): PackedDependency[] {
    return entries.map((index) => this.entry(index) as PackedDependency);
  }
}

export function entriesOf({ projects }: Workspace): ReturnType<typeof declaredDependencies> {
  return projects.flatMap(declaredDependencies);
}

export function withoutPositions(key: string, value: unknown): unknown {
  return key === "position" ? undefined : value instanceof Map ? [...value] : value;
}

/** The record counts while the manifests ask for the same, and ws.lock is as the fetch left it. */
export function installationFile(workspace: Workspace): DerivedFile<Installation> {
  const { root, projects, checkouts, overrides, cache, bundle } = workspace;
  const requests = projects.map((it) => [
    [it.dir, it.id, it.repositories, it.decidingRepositories, it.configurations, it.exclusions],
    [it.rules, it.configurationRules, declaredDependencies(it), it.links],
  ]);
  const around = [
    checkouts.map(({ dir, present }) => [dir, present]),
    overrides.map(({ descriptors }) => descriptors),
    [cache.root, bundle?.dir],
  ];
  // The variants decide which libraries are needed.
  const libraries = projects.flatMap(({ thirdParty }) => thirdParty ?? []);
  const variants = libraries.length > 0 && [
    [root.configurationSets, root.native?.platforms],
    projects.map(({ native }) => [...(native?.buildTypes.keys() ?? [])]),
  ];
  const key = keyOf(JSON.stringify([requests, around, libraries, variants], withoutPositions), 64);
  return new DerivedFile(join(stateDir(root.dir), "installed.json"), [key]);
}
