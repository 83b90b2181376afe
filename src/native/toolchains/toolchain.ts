/** A family of compilers, as the commands that turn sources into binaries. */

import type {
  Component,
  ComponentSettings,
  Instrumentation,
  Linkage,
  Machine,
  ToolchainKind,
} from "../../model/native.ts";
import { joinSettings } from "../../model/native.ts";
import { groupBy } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import type { Language, Library, SourceFile, SwiftModule } from "../graph/library.ts";

/** One edge of the build graph. Paths in `outputs` and the inputs are absolute. */
export interface BuildStep {
  readonly description: string;
  /** Run in order, from the root. */
  readonly commands: readonly (readonly string[])[];
  readonly outputs: readonly string[];
  readonly inputs: readonly string[];
  /** Made first, but no reason to run again: the compiler says which of them it read. */
  readonly after?: readonly string[];
  /** How the tool tells what else it read. */
  readonly deps?: "gcc" | "msvc";
  /** For `gcc`. Default: `<first output>.d`. */
  readonly depfile?: string;
  /** The sources, for a step that belongs in compile_commands.json. */
  readonly compiles?: readonly string[];
  /** Whether a launcher such as ccache may run it. */
  readonly cacheable?: boolean;
  /** Runs the first command, without being a part of compile_commands.json. */
  readonly wrapper?: readonly string[];
  /** Small files that it reads and that ws writes beforehand, by path. */
  readonly files?: ReadonlyMap<string, string>;
  /** The index of the command that does the work, if that is not the last. */
  readonly mainCommand?: number;
  /** If the main command can take its arguments from a file: the rules by which it reads that. */
  readonly responseFile?: "gnu" | "windows";
  /** Whether it may leave an output untouched, and so spare the steps after it. */
  readonly restat?: boolean;
  readonly cwd?: string;
  /** Absolute: where the last command looks first for shared libraries. */
  readonly libraryDirs?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
}

/** Turns an absolute path into what a command line should say. */
export type FormatPath = (path: string) => string;

/** What it takes to compile Swift sources, which become one module. */
export interface ModuleRequest {
  readonly name: string;
  readonly file: string;
  /** Whether its own headers are part of it. */
  readonly mixed: boolean;
  /** Whether it holds tests, which are then listed beside `file`. */
  readonly hasTests: boolean;
  /** The Swift modules that it needs, each with its library's name for messages. */
  readonly modules: readonly (SwiftModule & { readonly owner: string })[];
  /** The headers that it can import, by module. */
  readonly headers: ReadonlyMap<string, readonly string[]>;
  /** Those that libraries bring along. */
  readonly moduleMaps: readonly string[];
  /** What Clang needs to read all those headers. */
  readonly includeDirs: readonly string[];
  readonly defines: readonly string[];
  readonly args: readonly string[];
  /** Modules that the compiler must find, but that the sources have no right to import. */
  readonly undeclared: readonly string[];
}

export interface CompileRequest {
  readonly name: string;
  readonly linkage: Linkage | "executable";
  readonly sources: readonly SourceFile[];
  /** If any of the sources is Swift. */
  readonly module?: ModuleRequest;
  readonly objectDir: string;
  objectOf(source: string): string;
  readonly includeDirs: readonly string[];
  /** Those among them, and among the `-I` of the libraries' arguments, that give no warnings. */
  readonly systemIncludeDirs?: readonly string[];
  readonly defines: readonly string[];
  /** By source, what it gets after the settings of all. */
  readonly ofFiles?: ReadonlyMap<string, ComponentSettings>;
  readonly visibility?: Component["visibility"];
  readonly instrumentation?: Instrumentation;
  /** From the libraries that are used. */
  readonly args: readonly string[];
  readonly languageArgs: Readonly<Record<"c" | "cpp", readonly string[]>>;
  /** The oldest standards in which their headers compile. */
  readonly standards: readonly string[];
  readonly precompiledHeader: string | undefined;
  readonly settings: ComponentSettings;
  readonly optimized: boolean;
  readonly formatPath: FormatPath;
  /** Folders whose names must not end up in the result. */
  readonly hidden: {
    readonly inMacros: readonly string[];
    readonly inDebugInfo: readonly string[];
  };
}

export interface Compiled {
  readonly steps: readonly BuildStep[];
  readonly objects: readonly string[];
  /** Small files that the steps need, by path. */
  readonly files?: ReadonlyMap<string, string>;
  /** What its users compile against, beside headers. */
  readonly interfaces?: readonly string[];
}

export interface LinkRequest {
  readonly linkage: "shared" | "executable";
  readonly output: string;
  /** Where the binary will be known by others, if `output` is still to be stripped. */
  readonly final: string;
  readonly importLibrary: string | undefined;
  /** Of a shared library. */
  readonly library?: Pick<Component, "version" | "soversion" | "exportAll">;
  readonly instrumentation?: Instrumentation;
  readonly objects: readonly string[];
  /** In the order for the linker. */
  readonly libraries: readonly Library[];
  /** Archives to take whole, because no object asks for their content. */
  readonly whole: readonly string[];
  /** Shared libraries that only others of them need. */
  readonly indirect: readonly string[];
  /** Shared libraries to name even if nothing in them is called. See `loadedDirectly`. */
  readonly loadedDirectly: readonly string[];
  /** Where to look at run time, relative to the binary's folder. */
  readonly runtimeDirs: readonly string[];
  /** Of the objects and the archives. */
  readonly languages: readonly Language[];
  /** Where the compilers keep the run-time libraries that it or its shared libraries need. */
  readonly compilerDirs: readonly string[];
  readonly isTest?: boolean;
  /** Whether it holds XCTest's tests. */
  readonly hasTests: boolean;
  readonly settings: ComponentSettings;
  readonly optimized: boolean;
  readonly formatPath: FormatPath;
}

export interface InstrumentationFlags {
  readonly compile: string[];
  readonly link: string[];
}

export interface Toolchain {
  readonly name: string;
  readonly kind: ToolchainKind;
  readonly compiler: string;
  readonly version: string;
  readonly machine: Machine;
  /** Of its programs' names. */
  readonly prefix: string;
  readonly languages: readonly Language[];
  /** What its programs need in their environment. */
  readonly env?: Readonly<Record<string, string>>;
  /** The compiler for C or C++, with the arguments that choose its target. */
  driver(cpp: boolean): string[];
  /** Another of its programs by its name in binutils, such as `ar`, if it has that. */
  findTool(name: string): string | undefined;
  /** How it compiles for Debug or for Release, before any settings. */
  buildTypeFlags(optimized: boolean): string[];
  /** The same for sanitizers, coverage and LTO. Throws if it lacks one. */
  instrumentationFlags?(wanted: Instrumentation): InstrumentationFlags;
  /** As `findTool`, if objects that are compiled for LTO need another program than the usual. */
  findLtoTool?(name: string): string | undefined;
  /** Relative to the variant's folder: the binary, and what its users link. */
  filesOf(
    linkage: "shared" | "static" | "executable",
    baseName: string,
  ): { main: string; link?: string };
  compile(request: CompileRequest): Compiled;
  /** The same objects for a test to link: `main` is renamed, and internals are visible. */
  forTests(request: CompileRequest, objects: readonly string[]): Compiled;
  archive(
    output: string,
    objects: readonly string[],
    formatPath: FormatPath,
    instrumentation?: Instrumentation,
  ): BuildStep;
  link(request: LinkRequest): BuildStep;
  /** The folders of the run-time libraries that these need and that come with no system. */
  compilerDirs?(libraries: readonly Library[]): readonly string[];
  /** The version of its Swift compiler. */
  swiftVersion?(): string;
  /** Copies a binary without its debug information, which becomes the step's other outputs. */
  strip(binary: string, stripped: string, formatPath: FormatPath): BuildStep;
}

/** As much of a toolchain as can be told without finding it. */
export type Conventions = Pick<Toolchain, "name" | "kind" | "prefix" | "languages" | "filesOf">;

/** Where toolchains are looked for. */
export interface ToolchainHost {
  readonly inputs: Inputs;
  readonly env: NodeJS.ProcessEnv;
}

/** The macros and include folders, which every compiler of the C family takes alike. */
export function preprocessorFlags({ defines, includeDirs, formatPath }: CompileRequest): string[] {
  return [...defines.map((it) => `-D${it}`), ...includeDirs.map((dir) => `-I${formatPath(dir)}`)];
}

/** With the settings that one source has of its own. Its macros replace those of the same name. */
export function requestFor(request: CompileRequest, file: string): CompileRequest {
  const own = request.ofFiles?.get(file);
  if (!own) return request;
  const nameOf = (define: string): string => define.replace(/[=(].*/s, "");
  const all = [...request.defines, ...own.defines];
  const isLast = (define: string, index: number): boolean =>
    !all
      .slice(Math.max(index + 1, request.defines.length))
      .some((it) => nameOf(it) === nameOf(define));
  return {
    ...request,
    defines: all.filter(isLast),
    settings: joinSettings([request.settings, own]),
  };
}

export function stepsByLanguage(
  { sources }: CompileRequest,
  stepsFor: (language: Language, files: readonly string[]) => BuildStep[],
): BuildStep[] {
  return [...groupBy(sources, ({ language }) => language)].flatMap(([language, group]) => {
    const files = group.map(({ file }) => file);
    return stepsFor(language, files);
  });
}

export function throwMissingProgram(toolchain: string, program: string): never {
  throw new WsError("native.toolchain", `the toolchain ${toolchain} lacks ${program}`, {
    hint: "install it, or choose another with --toolchain",
  });
}
