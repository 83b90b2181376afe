/** Compiling with GCC and Clang. */

import { basename, dirname, join } from "node:path";
import type { Language } from "../../graph/library.ts";
import { removeCommand } from "../host-commands.ts";
import { prefixMapFlags } from "../prefix-map.ts";
import { standardFor } from "../standards.ts";
import type { BuildStep, Compiled, CompileRequest, FormatPath } from "../toolchain.ts";
import { requestFor, stepsByLanguage } from "../toolchain.ts";
import { macroAndIncludeFlags, withSystemIncludes, withUsableSystemDirs } from "./includes.ts";
import { gnuInstrumentationFlags } from "./instrumentation.ts";
import type { Gnu } from "./tools.ts";

const HEADER_KINDS: Partial<Record<Language, string>> = {
  c: "c-header",
  cpp: "c++-header",
  objc: "objective-c-header",
  objcpp: "objective-c++-header",
};

export function isCpp(language: Language): boolean {
  return language === "cpp" || language === "objcpp";
}

export function gnuBuildTypeFlags(optimized: boolean): string[] {
  return optimized ? ["-O2", "-g", "-DNDEBUG"] : ["-g"];
}

function objectOf(request: CompileRequest, file: string): string {
  return `${request.objectOf(file)}.o`;
}

/** A DLL has no visibility: it exports what is marked for that. */
function visibilityFlags(gnu: Gnu, language: Language, { visibility }: CompileRequest): string[] {
  if (!visibility || gnu.machine.os === "windows") return [];
  const hidesInlines = visibility === "hidden" && isCpp(language);
  return [`-fvisibility=${visibility}`, ...(hidesInlines ? ["-fvisibility-inlines-hidden"] : [])];
}

function commandFor(gnu: Gnu, language: Language, request: CompileRequest): string[] {
  const { settings, optimized, linkage, hidden } = request;
  const standard = standardFor(isCpp(language), request, gnu);
  const common = [
    ...gnu.driver(isCpp(language)),
    ...gnuBuildTypeFlags(optimized),
    ...(gnu.machine.os === "windows" || gnu.machine.os === "none"
      ? []
      : [linkage === "executable" ? "-fPIE" : "-fPIC"]),
    ...hidden.inDebugInfo.flatMap((dir) => prefixMapFlags(gnu.kind, "debug", dir)),
    ...macroAndIncludeFlags(request),
  ];
  if (language === "asm") return [...common, ...settings.asmArgs];
  return [
    ...common,
    // Ninja takes the colours out again where its output is no terminal.
    "-fdiagnostics-color=always",
    ...hidden.inMacros.flatMap((dir) => prefixMapFlags(gnu.kind, "macro", dir)),
    ...(standard ? [`-std=${standard}`] : []),
    ...visibilityFlags(gnu, language, request),
    ...gnuInstrumentationFlags(gnu, request.instrumentation).compile,
    ...withSystemIncludes(request.args, request),
    ...withSystemIncludes(request.languageArgs[isCpp(language) ? "cpp" : "c"], request),
    ...(isCpp(language) ? settings.cppArgs : settings.cArgs),
  ];
}

function tracked(
  command: readonly string[],
  input: string,
  output: string,
  formatPath: FormatPath,
): BuildStep {
  const [source, target] = [formatPath(input), formatPath(output)];
  return {
    description: `compile ${source}`,
    commands: [[...command, "-MD", "-MF", `${target}.d`, "-o", target, source]],
    inputs: [input],
    outputs: [output],
    deps: "gcc",
  };
}

/** The preprocessor and the assembler each have includes of their own, so each gets a step. */
function assemble(gnu: Gnu, request: CompileRequest, file: string): BuildStep[] {
  const { formatPath } = request;
  const command = commandFor(gnu, "asm", request);
  const object = objectOf(request, file);
  const plain = /\.(S|sx)$/.test(file) ? `${object}.s` : file;
  const preprocess = tracked([...command, "-E", "-MQ", formatPath(plain)], file, plain, formatPath);
  const isElf = gnu.machine.os !== "macos" && gnu.machine.os !== "windows";
  const external =
    gnu.kind === "clang" && isElf && gnu.hasAssembler() ? ["-fno-integrated-as"] : undefined;
  const reports = gnu.kind === "gcc" || external !== undefined;
  const flags = [
    ...(gnu.kind === "clang" ? ["-Qunused-arguments", ...(external ?? [])] : []),
    ...(reports ? ["-Xassembler", "--MD", "-Xassembler", `${formatPath(object)}.d`] : []),
    `-I${formatPath(dirname(file))}`,
  ];
  const files = ["-o", formatPath(object), formatPath(plain)];
  const step: BuildStep = {
    description: `assemble ${formatPath(file)}`,
    commands: [[...command, ...flags, "-x", "assembler", "-c", ...files]],
    inputs: [plain],
    outputs: [object],
    deps: reports ? "gcc" : undefined,
  };
  return plain === file ? [step] : [preprocess, step];
}

/** The options for a resource compiler that its preprocessor needs too. `shape` finds them. */
export function preprocessorArgs(rcArgs: readonly string[], shape = /^-([DIU])(.*)/): string[] {
  return rcArgs.flatMap((argument, index) => {
    const [, option = "", joined] = shape.exec(argument) ?? [];
    return option ? `-${option.toUpperCase()}${joined || (rcArgs[index + 1] ?? "")}` : [];
  });
}

/** windres would hand macros to its preprocessor through a shell, which loses their quotes. */
function compileResource(gnu: Gnu, request: CompileRequest, file: string): BuildStep {
  const { formatPath } = request;
  const object = objectOf(request, file);
  const { rcArgs } = request.settings;
  const plain = `${formatPath(object)}.rc`;
  const folders = [dirname(file), ...request.includeDirs].map((dir) => `-I${formatPath(dir)}`);
  const preprocess = [
    ...gnu.driver(false),
    ...macroAndIncludeFlags(request),
    ...preprocessorArgs(rcArgs),
    ...["-DRC_INVOKED", "-x", "c", "-E", "-o", plain, formatPath(file)],
    ...["-MD", "-MQ", formatPath(object), "-MF", `${formatPath(object)}.d`],
  ];
  const compile = [gnu.tool("windres"), ...folders, ...rcArgs];
  return {
    description: `compile ${formatPath(file)}`,
    commands: [preprocess, [...compile, "-O", "coff", "-o", formatPath(object), plain]],
    inputs: [file],
    outputs: [object],
    deps: "gcc",
  };
}

function compileSource(
  command: readonly string[],
  request: CompileRequest,
  file: string,
): BuildStep {
  const { formatPath, instrumentation } = request;
  const object = objectOf(request, file);
  const step = { ...tracked([...command, "-c"], file, object, formatPath), compiles: [file] };
  if (!instrumentation?.coverage) return { ...step, cacheable: true };
  // Earlier counts do not fit the new code. The object holds their path, so it is not cached.
  const counts = formatPath(object.replace(/\.o$/, ".gcda"));
  return { ...step, commands: [...step.commands, removeCommand(counts)] };
}

export function compileWithGnu(gnu: Gnu, given: CompileRequest): Compiled {
  const request = withUsableSystemDirs(gnu, given);
  const { formatPath, ofFiles } = request;
  const files = new Map<string, string>();
  const stepsFor = (language: Language, sources: readonly string[]): BuildStep[] => {
    if (language === "rc")
      return sources.map((it) => compileResource(gnu, requestFor(request, it), it));
    if (language === "asm")
      return sources.flatMap((it) => assemble(gnu, requestFor(request, it), it));
    const command = commandFor(gnu, language, request);
    const compile = (file: string, flags: readonly string[]): BuildStep => {
      const own = ofFiles?.has(file)
        ? commandFor(gnu, language, requestFor(request, file))
        : command;
      return compileSource([...own, ...flags], request, file);
    };
    const header = request.precompiledHeader;
    if (!header || !(isCpp(language) || header.endsWith(".h")))
      return sources.map((source) => compile(source, []));
    // The compilers take `x.gch` in place of an included `x`, so a stand-in lies beside it.
    const standIn = join(request.objectDir, `precompiled-${language}`, basename(header));
    const precompiled = `${standIn}.gch`;
    files.set(standIn, `#include "${header.replaceAll("\\", "/")}"\n`);
    const withHeader = (source: string): BuildStep => {
      // What was precompiled with other settings does not fit.
      if (ofFiles?.has(source)) return compile(source, ["-include", formatPath(header)]);
      const step = compile(source, ["-include", formatPath(standIn)]);
      return { ...step, inputs: [source, precompiled], cacheable: false };
    };
    return [
      tracked([...command, "-x", HEADER_KINDS[language] ?? ""], standIn, precompiled, formatPath),
      ...sources.map(withHeader),
    ];
  };
  const steps = stepsByLanguage(request, stepsFor);
  return { steps, objects: request.sources.map(({ file }) => objectOf(request, file)), files };
}
