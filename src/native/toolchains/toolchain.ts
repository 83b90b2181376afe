/** A family of compilers, as the commands that turn sources into binaries. */

import type { Linkage, Machine, Settings, ToolchainKind } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import type { Inputs } from "../../platform/inputs.ts";
import type { Language, Library, SourceFile } from "../graph/library.ts";

/** One edge of the build graph. Paths in `outputs` and the inputs are absolute. */
export interface Step {
  readonly description: string;
  /** Run in order, from the root. */
  readonly commands: readonly (readonly string[])[];
  readonly outputs: readonly string[];
  readonly inputs: readonly string[];
  /** Made first, but no reason to run again: the compiler says which of them it read. */
  readonly after?: readonly string[];
  /** How the tool tells what else it read. For `gcc`, in `<first output>.d`. */
  readonly deps?: "gcc" | "msvc";
  /** The source, for a step that belongs in compile_commands.json. */
  readonly compiles?: string;
  /** Whether a launcher such as ccache may run it. */
  readonly cacheable?: boolean;
  /** If the last command takes too long arguments from a file: the rules by which it reads that. */
  readonly responseFile?: "gnu" | "windows";
  /** Whether it may leave an output untouched, and so spare the steps after it. */
  readonly restat?: boolean;
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string>>;
}

/** Turns an absolute path into what a command line should say. */
export type Spell = (path: string) => string;

export interface CompileRequest {
  readonly name: string;
  readonly linkage: Linkage | "executable";
  readonly sources: readonly SourceFile[];
  readonly objectDir: string;
  objectOf(source: string): string;
  readonly includeDirs: readonly string[];
  readonly defines: readonly string[];
  /** From the libraries that are used. */
  readonly args: readonly string[];
  readonly precompiledHeader: string | undefined;
  readonly settings: Settings;
  readonly optimized: boolean;
  /** Folders whose names must not end up in the result, each with what to say instead. */
  readonly hidden: {
    readonly inMacros: readonly string[];
    readonly inDebugInfo: readonly string[];
  };
}

export interface Compiled {
  readonly steps: readonly Step[];
  readonly objects: readonly string[];
  /** Small files that the steps need, by path. */
  readonly files?: ReadonlyMap<string, string>;
}

export interface LinkRequest {
  readonly linkage: "shared" | "executable";
  readonly output: string;
  /** Where the binary will be known by others, if `output` is still to be stripped. */
  readonly final: string;
  readonly importLibrary: string | undefined;
  readonly objects: readonly string[];
  /** In the order for the linker. */
  readonly libraries: readonly Library[];
  /** Archives to take whole, because no object asks for their content. */
  readonly whole: readonly string[];
  /** Shared libraries that only others of them need. */
  readonly indirect: readonly string[];
  /** Where to look at run time, relative to the binary's folder. */
  readonly runtimeDirs: readonly string[];
  readonly languages: readonly Language[];
  readonly settings: Settings;
  readonly optimized: boolean;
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
  /** Relative to the variant's folder: the binary, and what its users link. */
  filesOf(
    linkage: "shared" | "static" | "executable",
    baseName: string,
  ): { main: string; link?: string };
  compile(request: CompileRequest, spell: Spell): Compiled;
  /** The same objects with `main` under another name, for a test to link. */
  withoutMain(request: CompileRequest, objects: readonly string[], spell: Spell): Compiled;
  archive(output: string, objects: readonly string[], spell: Spell): Step;
  link(request: LinkRequest, spell: Spell): Step;
  /** Copies a binary without its debug information, which becomes the step's other outputs. */
  strip(binary: string, stripped: string, spell: Spell): Step;
}

/** As much of a toolchain as can be told without finding it. */
export type Conventions = Pick<Toolchain, "name" | "kind" | "prefix" | "languages" | "filesOf">;

/** Where toolchains are looked for. */
export interface Host {
  readonly inputs: Inputs;
  readonly env: NodeJS.ProcessEnv;
}

export function lacking(toolchain: string, program: string): never {
  throw new WsError("native.toolchain", `the toolchain ${toolchain} lacks ${program}`, {
    hint: "install it, or choose another with --toolchain",
  });
}
