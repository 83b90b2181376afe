/** Native components, as a manifest declares them. */
import type { Position } from "../platform/error.ts";

export const SYSTEMS = ["linux", "windows", "macos", "freebsd", "none"] as const;
export type System = (typeof SYSTEMS)[number];

export const LINKAGES = ["shared", "static", "headers"] as const;
export type Linkage = (typeof LINKAGES)[number];

export const TOOLCHAIN_KINDS = ["gcc", "clang", "msvc", "swift"] as const;
export type ToolchainKind = (typeof TOOLCHAIN_KINDS)[number];

export const FRAMEWORKS = ["gtest", "catch2", "cunit", "xctest", "plain"] as const;
export type Framework = (typeof FRAMEWORKS)[number];

export const SANITIZERS = ["address", "undefined", "thread"] as const;
export type Sanitizer = (typeof SANITIZERS)[number];

/** What a binary runs on. */
export interface Machine {
  readonly os: System;
  /** x64, x86, arm64, arm, or whatever else a compiler calls it. */
  readonly arch: string;
}

export interface Platform extends Partial<Machine> {
  readonly toolchain?: string;
  readonly required?: boolean;
  /** A command that runs this platform's programs on the host. */
  readonly runner?: readonly string[];
}

export interface ToolchainSpec {
  readonly kind: ToolchainKind;
  readonly prefix?: string;
  /** The compiler, or its folder. */
  readonly path?: string;
  readonly args?: readonly string[];
  readonly required?: boolean;
}

/** How to compile and link against files that ws did not build. */
export interface Usage {
  readonly includeDirs?: readonly string[];
  readonly libraries?: readonly string[];
  readonly defines?: readonly string[];
  readonly systemLibraries?: readonly string[];
  readonly pkgConfig?: readonly string[];
}

/** One item of `api` or `implementation`. */
export interface LibraryReference {
  /** A component's name, a dependency's path, or `<path>:<component>`. */
  readonly name: string;
  readonly linkage?: Linkage;
  readonly flavor?: string;
  readonly wholeArchive?: boolean;
  readonly position: Position;
}

export interface SourceTemplate {
  readonly template: string;
  readonly output?: string;
  readonly values?: ReadonlyMap<string, string | undefined>;
  readonly position: Position;
}

export interface SourceGenerator {
  readonly command: readonly string[];
  readonly inputs?: readonly string[];
  readonly outputs: readonly string[];
  /** Of the program. */
  readonly position: Position;
}

export const TEXT_SETTINGS = [
  "sources",
  "exclude",
  "publicHeaders",
  "privateHeaders",
  "precompiledHeader",
  "standard",
  "swiftVersion",
  "publicDefines",
  "defines",
  "cArgs",
  "cppArgs",
  "asmArgs",
  "rcArgs",
  "swiftArgs",
  "linkerArgs",
  "systemLibraries",
] as const;

/** All are lists, so that a build type and each `when` simply add to a component's. */
export type ComponentSettings = Readonly<
  Record<(typeof TEXT_SETTINGS)[number], readonly string[]>
> & {
  readonly api: readonly LibraryReference[];
  readonly implementation: readonly LibraryReference[];
  readonly generate: readonly SourceGenerator[];
  readonly templates: readonly SourceTemplate[];
};

export const CONDITIONS = [
  "configuration",
  "platform",
  "os",
  "flavor",
  "toolchain",
  "linkage",
] as const;
export type ConditionValues = Readonly<Record<(typeof CONDITIONS)[number], readonly string[]>>;

export interface Conditional {
  /** Each that is given must share a value with the circumstances. */
  readonly conditions: Partial<ConditionValues>;
  /** Ant patterns. With them, its macros and arguments are for those sources alone. */
  readonly files?: readonly string[];
  /** Of `files`. */
  readonly position?: Position;
  readonly settings: Partial<ComponentSettings>;
}

/** What a build type has compiled into every binary, by whatever flags the toolchain needs. */
export interface Instrumentation {
  readonly sanitize?: readonly Sanitizer[];
  readonly coverage?: boolean;
  readonly lto?: boolean;
}

export interface BuildType {
  readonly optimized: boolean;
  readonly instrumentation?: Instrumentation;
  /** Default: true. */
  readonly publish?: boolean;
  readonly settings: Partial<ComponentSettings>;
}

export interface TestSettings {
  /** The component whose objects are linked in. */
  readonly component?: string;
  readonly framework: Framework;
  readonly args: readonly string[];
  readonly workingDir?: string;
  readonly workingDirPosition?: Position;
  readonly env?: Readonly<Record<string, string>>;
  readonly ignoreFailures: boolean;
  readonly timeoutSeconds: number;
}

export interface Component {
  readonly name: string;
  readonly kind: "library" | "executable" | "test";
  readonly baseName: string;
  /** The name by which Swift imports it. */
  readonly module: string;
  /** For a library. The first is what its users get unless they choose. */
  readonly linkages: readonly Linkage[];
  /** The only variants that it is built in. */
  readonly limits: Partial<ConditionValues>;
  /** Its own settings come first, without conditions. */
  readonly parts: readonly Conditional[];
  readonly test?: TestSettings;
  readonly visibility?: "default" | "hidden";
  /** Default: true. */
  readonly publish?: boolean;
  /** These four are for a library. */
  readonly version?: string;
  readonly soversion?: string;
  readonly exportHeader?: string;
  readonly exportAll?: boolean;
  readonly position: Position;
}

export const BUILD_TOOLS = ["cmake", "meson", "configure", "msbuild", "command"] as const;
export type BuildTool = (typeof BUILD_TOOLS)[number];

/** Whether it always has an install tree. The others have one if they put files there. */
export function installsOutputs(tool: BuildTool | undefined): boolean {
  return tool === "cmake" || tool === "meson" || tool === "configure";
}

/** A build system that makes the project in ws's place. */
export interface BuildWith {
  readonly tool: BuildTool;
  /** The folder of the top build script, the solution or project file, or the program. */
  readonly target: string;
  readonly args: readonly string[];
  /** Whether a command runs in a copy of the sources for each variant. */
  readonly inCopy: boolean;
  readonly testTimeoutSeconds: number;
  readonly position: Position;
}

export interface Native {
  /** If it is given, there are no components. */
  readonly buildWith?: BuildWith;
  readonly flavors: readonly string[];
  readonly platforms: ReadonlyMap<string, Platform>;
  readonly buildTypes: ReadonlyMap<string, BuildType>;
  readonly toolchains: ReadonlyMap<string, ToolchainSpec>;
  /** Undefined for whichever cache is installed. */
  readonly launcher: readonly string[] | undefined;
  readonly remoteCache: string | undefined;
  readonly components: readonly Component[];
  readonly prebuilt: ReadonlyMap<string, Usage>;
}

/** Whether the project has components, as opposed to a build system of its own or nothing. */
export function isBuiltByWs<T extends { readonly native?: Native }>(
  project: T,
): project is T & { readonly native: Native } {
  return project.native !== undefined && !project.native.buildWith;
}

export function isPublished({ publish }: Component | BuildType): boolean {
  return publish !== false;
}

export function hasExternalBuild(projects: readonly { readonly native?: Native }[]): boolean {
  return projects.some(({ native }) => native?.buildWith);
}

/** The identifier nearest to a name. */
export function moduleName(name: string): string {
  return name.replace(/\W/g, "_").replace(/^\d/, "_$&");
}

const ARCHITECTURES: readonly (readonly [RegExp, string])[] = [
  [/^(x86[-_]64|amd64|x64)$/, "x64"],
  [/^(i[3-6]86|ia32|x86|win32)$/, "x86"],
  [/^(aarch64|arm64)$/, "arm64"],
  [/^(arm|thumb)/, "arm"],
];

export function canonicalArch(name: string): string {
  const lower = name.toLowerCase();
  return ARCHITECTURES.find(([pattern]) => pattern.test(lower))?.[1] ?? lower;
}

/** From a name such as `Darwin`, or from a compiler's target triple. */
export function canonicalSystem(name: string): System {
  if (/darwin|macos|osx/i.test(name)) return "macos";
  if (/windows|mingw|win32/i.test(name)) return "windows";
  return SYSTEMS.find((system) => name.toLowerCase().includes(system)) ?? "none";
}

export const HOST: Machine = {
  os: canonicalSystem(process.platform),
  arch: canonicalArch(process.arch),
};

/** The name of the platform that is built unless another is asked for. */
export const HOST_PLATFORM: string = HOST.arch === "x86" ? "Win32" : HOST.arch;

export function usesElf({ os }: Machine): boolean {
  return os === "linux" || os === "freebsd";
}

export function formatMachine({ os, arch }: Machine): string {
  return `${os} ${arch}`;
}

export function holdsIn(
  conditions: Partial<ConditionValues>,
  circumstances: Partial<ConditionValues>,
): boolean {
  return CONDITIONS.every(
    (key) => conditions[key]?.some((it) => circumstances[key]?.includes(it)) ?? true,
  );
}

export function joinSettings(parts: readonly Partial<ComponentSettings>[]): ComponentSettings {
  const keys = [...TEXT_SETTINGS, "api", "implementation", "generate", "templates"] as const;
  const lists = keys.map((key) => [key, parts.flatMap<unknown>((part) => part[key] ?? [])]);
  return Object.fromEntries(lists) as ComponentSettings;
}

/** Whether an item of `api` or `implementation` means the dependency at `path`. */
export function namesDependency(use: string, path: string): boolean {
  const plain = (text: string): string => text.replace(/^\.\/|\/$/g, "");
  const [wanted = ""] = use.split(":").map(plain);
  const spellings = [path, path.replace(/[ _-]*<version>/, "")].map(plain);
  return spellings.includes(wanted);
}

/** The programs of `generate` that have the form `<dependency>:<program>`. */
export function dependencyTools(generate: readonly SourceGenerator[]): LibraryReference[] {
  return generate.flatMap(({ command: [name = ""], position }) =>
    // A path such as C:/gen.exe is none.
    /^[^:]{2,}:|^[^:]:[^/\\]/.test(name) ? { name: name.replaceAll("\\", "/"), position } : [],
  );
}
