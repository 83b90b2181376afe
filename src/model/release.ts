/** What a project packs and where it publishes. */
import type { Position } from "../platform/error.ts";
import type { MappingClause } from "./mapping.ts";
import type { RepositorySpec } from "./repository-spec.ts";

export interface TextReplacement {
  readonly text: string;
  readonly with: string;
}

/** Some files of the project, and the folder of the zip that they go to. */
export interface FileSet {
  /** Absolute. */
  readonly from: string;
  /** Relative, with `/`; empty for the top. */
  readonly to: string;
  /** Ant patterns, relative to `from`. */
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  /** Applied in order to the packed copy of each file. */
  readonly replace?: readonly TextReplacement[];
  readonly position: Position;
}

/** Makes a package a meta-package: a workspace of its own that fetches the release. */
export interface MetaScript {
  /** Undefined for those of the project. */
  readonly repositories: readonly RepositorySpec[] | undefined;
  /** Names or paths of checkouts, or `*`. */
  readonly sources: readonly string[];
  /** By name, path or coordinate. */
  readonly packed: ReadonlyMap<string, readonly MappingClause[]>;
  /** For all its packed dependencies. Undefined leaves each as the project has it. */
  readonly unpackToCache: boolean | undefined;
  /** Whether its checkouts are only source. */
  readonly ignoreManifests: boolean;
  readonly top: readonly string[];
  readonly bottom: readonly string[];
}

/** A file on its way into a zip. */
export interface PackedFile {
  /** In the zip. */
  readonly path: string;
  /** Where it lies on the disk. */
  readonly origin: string;
  /** What is packed, if that is not what the file holds. */
  readonly content?: Uint8Array;
}

export interface Package {
  readonly name: string;
  readonly configuration: string;
  readonly fileSets: readonly FileSet[];
  /** Single files, each as its path in the zip and its path on the disk. */
  readonly files?: readonly (readonly [path: string, origin: string])[];
  /** By path in the zip. */
  readonly textFiles: ReadonlyMap<string, string>;
  /** Symbolic links, by path in the zip: the name of a file beside each. */
  readonly links?: ReadonlyMap<string, string>;
  /** What its users need beyond the project's mappings: a dependency's path and configuration. */
  readonly needs?: readonly (readonly [path: string, configuration: string])[];
  readonly meta?: MetaScript;
  /** Whether a link among `files` is packed as a link, and not as what it leads to. */
  readonly keepsLinks?: boolean;
  /** Throws if the file must not be published. What it returns is packed in the file's place. */
  readonly review?: (file: PackedFile) => Uint8Array | undefined;
  readonly position: Position;
}

export interface License {
  readonly name: string;
  readonly url?: string;
}

export interface Publishing {
  readonly status: string;
  readonly branch?: string;
  readonly extraInfo: ReadonlyMap<string, string>;
  readonly licenses: readonly License[];
  readonly repositories: readonly RepositorySpec[];
  /** If false, the module is published without its private configurations. */
  readonly privateConfigurations: boolean;
  /** The file that gave the version, and is to hold the next one. */
  readonly versionFile?: string;
}

/** The package, and the configuration, in which every module carries its manifest. */
export const BUILD_SCRIPT = "buildScript";

/** The hint for whoever hands ws a third party's archive. */
export const PUBLISH_AN_ARCHIVE =
  "to make a module of an archive, run `ws init sdk` in a new folder, " +
  "unpack the archive into sdk/ there, and run `ws publish`";

/** `compile_conflict2` exists only to keep two versions apart, and is published as `compile`. */
export function publishedName(configuration: string): string {
  return configuration.replace(/(?<=.)_conflict.*$/, "");
}

/** Adds one to the last number, keeping its width: `1.0.09` gives `1.0.10`. */
export function nextVersion(version: string): string {
  return version.replace(/\d+(?=\D*$)/, (number) =>
    String(BigInt(number) + 1n).padStart(number.length, "0"),
  );
}
