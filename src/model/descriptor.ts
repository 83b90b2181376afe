/** What a module says about itself, whichever format it was read from. */
import type { Position } from "../platform/error.ts";
import type { Coordinate } from "./coordinate.ts";

export interface Configuration {
  readonly name: string;
  readonly extendsFrom: readonly string[];
  readonly visible: boolean;
  /** If false, its dependencies come without their own. */
  readonly transitive: boolean;
  readonly description?: string;
}

/** Ivy's extra attributes, by their names without a namespace. The values are not checked. */
export type ExtraAttributes = Readonly<Record<string, string>>;

export interface Artifact {
  readonly name: string;
  readonly type: string;
  readonly ext: string;
  readonly classifier?: string;
  readonly extras?: ExtraAttributes;
  /** Part of its file's name, if only extra attributes tell it from another file of the module. */
  readonly qualifier?: string;
  /** Its place in the repository, where the layout does not give that. */
  readonly path?: string;
  /** Another place to get it from. */
  readonly url?: string;
  /** The folder of the module's tree that it goes into. Default: the top. */
  readonly into?: string;
}

/** Holds in the named configurations, and in those that extend them. `*` names all. */
export interface Scoped {
  readonly configurations: readonly string[];
}

/** One arrow of Ivy's mapping language, such as `build->import_x64_Debug` or `*->@`. */
export interface Mapping {
  readonly from: string;
  readonly to: string;
}

/** Leaves out the modules that it matches or, if it names any, some of their artifacts. */
export interface Exclusion extends Scoped {
  readonly group: string;
  readonly name: string;
  readonly artifact?: { readonly name: string; readonly type: string; readonly ext: string };
  /** How the patterns are read; by default `*` stands for any text. A lone `*` always matches. */
  readonly matcher?: "exact" | "regexp" | "exactOrRegexp" | "glob";
}

/** A mistake in a descriptor that ws can read past. */
export interface Flaw {
  readonly message: string;
  readonly position: Position;
}

export interface Dependency {
  /** The version may be a selector. */
  readonly requested: Coordinate;
  readonly mappings: readonly Mapping[];
  readonly transitive: boolean;
  /** Whether the same version may be published again with other content. */
  readonly changing: boolean;
  readonly exclusions: readonly Exclusion[];
  /** If any, these are taken in place of the artifacts that the module lists. */
  readonly artifacts: readonly (Artifact & Scoped)[];
  /** Present if a manifest declares the dependency. */
  readonly declaration?: ManifestDeclaration;
  /** For a source or project dependency: the folder of the project that it means. */
  readonly project?: string;
  /** Whether `force` and `substitute` leave it alone, as they do a project dependency. */
  readonly ignoresRules?: boolean;
  /** Why it will likely fail. That matters only if it is ever followed. */
  readonly flaw?: Flaw;
}

export interface ManifestDeclaration {
  /** The key in the manifest: where the dependency appears. */
  readonly path: string;
  readonly position: Position;
}

export interface Descriptor {
  readonly id: Coordinate;
  /** For a module that is not published but lies on this disk: its folder. */
  readonly project?: string;
  readonly status: string;
  /** Whether the same version is published again and again, as a snapshot is. */
  readonly changing?: boolean;
  /** The version in the names of its files, for a snapshot with a timestamp. */
  readonly fileVersion?: string;
  /** By `classifier.ext`, the same for files that may be of another build. */
  readonly fileVersions?: Readonly<Record<string, string>>;
  readonly extras?: ExtraAttributes;
  /** Whether it names variants that the repository lacks. Another machine may yet publish them. */
  readonly lacksVariants?: boolean;
  /** If it has moved to another module, that is its one dependency. */
  readonly relocation?: { readonly target: Coordinate; readonly message?: string };
  readonly flaws?: readonly Flaw[];
  /** What a manifest's `*` stands for, if that is not every public configuration. */
  readonly usual?: string;
  readonly configurations: readonly Configuration[];
  readonly artifacts: readonly (Artifact & Scoped)[];
  readonly dependencies: readonly Dependency[];
  readonly exclusions: readonly Exclusion[];
}

export function plainConfiguration(name: string): Configuration {
  return { name, extendsFrom: [], visible: true, transitive: true };
}

/** The name of an artifact within its module: in ws.lock, and on disk if it is not unpacked. */
export function fileNameOf({ into, name, qualifier, classifier, ext }: Artifact): string {
  const stem = `${name}${qualifier ? `-${qualifier}` : ""}${classifier ? `-${classifier}` : ""}`;
  return `${into ? `${into}/` : ""}${stem}${ext ? `.${ext}` : ""}`;
}

export function isArchive({ ext }: Artifact): boolean {
  return ["zip", "nar"].includes(ext.toLowerCase());
}

export function isTarName(fileName: string): boolean {
  return /\.(tar(\.(gz|bz2|xz|zstd?))?|tgz|tbz2?|txz|tzst)$/i.test(fileName);
}

export function publicNames({ configurations }: Pick<Descriptor, "configurations">): string[] {
  return configurations.filter((it) => it.visible).map((it) => it.name);
}

/** The configuration and all that it extends, nearest first. Cycles are harmless. */
export function hierarchyOf(configurations: readonly Configuration[], name: string): string[] {
  const names = new Set([name]);
  for (const each of names) {
    const parents = configurations.find((it) => it.name === each)?.extendsFrom ?? [];
    for (const parent of parents) names.add(parent);
  }
  return [...names];
}

export function appliesIn({ configurations }: Scoped, hierarchy: readonly string[]): boolean {
  for (const name of configurations) if (name === "*" || hierarchy.includes(name)) return true;
  return false;
}

export function artifactsIn(module: Descriptor, hierarchy: readonly string[]): readonly Artifact[] {
  return module.artifacts.filter((it) => appliesIn(it, hierarchy));
}
