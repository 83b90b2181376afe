/** Compiling with GCC and Clang. */

import { basename, dirname, join } from "node:path";
import type { Language } from "../../graph/library.ts";
import { standardFor } from "../standards.ts";
import type { BuildStep, Compiled, CompileRequest, FormatPath } from "../toolchain.ts";
import { preprocessorFlags, stepsByLanguage } from "../toolchain.ts";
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

function commandFor(gnu: Gnu, language: Language, request: CompileRequest): string[] {
  const { settings, optimized, linkage, hidden } = request;
  const standard = standardFor(isCpp(language), request, gnu);
  const common = [
    ...gnu.driver(isCpp(language)),
    ...gnuBuildTypeFlags(optimized),
    ...(gnu.machine.os === "windows" || gnu.machine.os === "none"
      ? []
      : [linkage === "executable" ? "-fPIE" : "-fPIC"]),
    ...hidden.inDebugInfo.map((dir) => `-fdebug-prefix-map=${dir}=.`),
    ...preprocessorFlags(request),
  ];
  if (language === "asm") return [...common, ...settings.asmArgs];
  return [
    ...common,
    // Ninja takes the colours out again where its output is no terminal.
    "-fdiagnostics-color=always",
    ...hidden.inMacros.map((dir) => `-fmacro-prefix-map=${dir}=.`),
    ...(standard ? [`-std=${standard}`] : []),
    ...request.args,
    ...request.languageArgs[isCpp(language) ? "cpp" : "c"],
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
    ...preprocessorFlags(request),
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

export function compileWithGnu(gnu: Gnu, request: CompileRequest): Compiled {
  const { formatPath } = request;
  const files = new Map<string, string>();
  const stepsFor = (language: Language, sources: readonly string[]): BuildStep[] => {
    if (language === "rc") return sources.map((file) => compileResource(gnu, request, file));
    if (language === "asm") return sources.flatMap((file) => assemble(gnu, request, file));
    const command = commandFor(gnu, language, request);
    const compile = (file: string, flags: readonly string[]): BuildStep => ({
      ...tracked([...command, ...flags, "-c"], file, objectOf(request, file), formatPath),
      compiles: [file],
    });
    const header = request.precompiledHeader;
    if (!header || !(isCpp(language) || header.endsWith(".h"))) {
      return sources.map((source) => ({ ...compile(source, []), cacheable: true }));
    }
    // The compilers take `x.gch` in place of an included `x`, so a stand-in lies beside it.
    const standIn = join(request.objectDir, `precompiled-${language}`, basename(header));
    const precompiled = `${standIn}.gch`;
    files.set(standIn, `#include "${header.replaceAll("\\", "/")}"\n`);
    return [
      tracked([...command, "-x", HEADER_KINDS[language] ?? ""], standIn, precompiled, formatPath),
      ...sources.map((source) => ({
        ...compile(source, ["-include", formatPath(standIn)]),
        inputs: [source, precompiled],
      })),
    ];
  };
  const steps = stepsByLanguage(request, stepsFor);
  return { steps, objects: request.sources.map(({ file }) => objectOf(request, file)), files };
}
