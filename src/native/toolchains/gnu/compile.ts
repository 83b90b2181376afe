/** Compiling with GCC and Clang. */
import { basename, dirname, join } from "node:path";
import { groupBy } from "../../../platform/collections.ts";
import type { Language, SourceFile } from "../../graph/library.ts";
import type { BuildStep, Compiled, CompileRequest, FormatPath } from "../toolchain.ts";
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

/** Of `c11`, `c++17` and a bare `17`, the last that is meant for the language. */
export function standardFor(language: Language, standards: readonly string[]): string | undefined {
  const named = standards.map((it) => (/^\d+$/.test(it) ? `c++${it}` : it));
  return named.findLast((it) => it.includes("++") === isCpp(language));
}

function preprocessorFlags(
  { defines, includeDirs }: CompileRequest,
  formatPath: FormatPath,
): string[] {
  return [...defines.map((it) => `-D${it}`), ...includeDirs.map((dir) => `-I${formatPath(dir)}`)];
}

function commandFor(
  gnu: Gnu,
  language: Language,
  request: CompileRequest,
  formatPath: FormatPath,
): string[] {
  const { settings, optimized, linkage, hidden } = request;
  const standard = standardFor(language, settings.standard);
  const common = [
    ...gnu.driver(isCpp(language)),
    ...(optimized ? ["-O2", "-g", "-DNDEBUG"] : ["-g"]),
    ...(gnu.machine.os === "windows" || gnu.machine.os === "none"
      ? []
      : [linkage === "executable" ? "-fPIE" : "-fPIC"]),
    ...hidden.inDebugInfo.map((dir) => `-fdebug-prefix-map=${dir}=.`),
    ...preprocessorFlags(request, formatPath),
  ];
  if (language === "asm") return [...common, ...settings.asmArgs];
  return [
    ...common,
    // Ninja takes the colours out again where its output is no terminal.
    "-fdiagnostics-color=always",
    ...hidden.inMacros.map((dir) => `-fmacro-prefix-map=${dir}=.`),
    ...(standard ? [`-std=${standard}`] : []),
    ...request.args,
    ...(isCpp(language) ? settings.cppArgs : settings.cArgs),
  ];
}

function tracked(
  command: readonly string[],
  input: string,
  output: string,
  formatPath: FormatPath,
): BuildStep {
  const files = [
    "-MD",
    "-MF",
    `${formatPath(output)}.d`,
    "-o",
    formatPath(output),
    formatPath(input),
  ];
  return {
    description: `compile ${formatPath(input)}`,
    commands: [[...command, ...files]],
    inputs: [input],
    outputs: [output],
    deps: "gcc",
  };
}

/** The preprocessor and the assembler each have includes of their own, so each gets a step. */
function assemble(
  gnu: Gnu,
  command: readonly string[],
  file: string,
  object: string,
  formatPath: FormatPath,
): BuildStep[] {
  const plain = /\.(S|sx)$/.test(file) ? `${object}.s` : file;
  const preprocess = tracked([...command, "-E", "-MQ", formatPath(plain)], file, plain, formatPath);
  const isElf = gnu.machine.os !== "macos" && gnu.machine.os !== "windows";
  const external =
    gnu.kind === "clang" && isElf && gnu.hasAssembler() ? ["-fno-integrated-as"] : undefined;
  const reports = gnu.kind === "gcc" || external !== undefined;
  const flags = [
    ...(gnu.kind === "clang" ? ["-Qunused-arguments", ...(external ?? [])] : []),
    ...(reports ? ["-Xassembler", "--MD", "-Xassembler", `${formatPath(object)}.d`] : []),
    ...[
      `-I${formatPath(dirname(file))}`,
      "-x",
      "assembler",
      "-c",
      "-o",
      formatPath(object),
      formatPath(plain),
    ],
  ];
  const step: BuildStep = {
    description: `assemble ${formatPath(file)}`,
    commands: [[...command, ...flags]],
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
function compileResource(
  gnu: Gnu,
  request: CompileRequest,
  file: string,
  object: string,
  formatPath: FormatPath,
): BuildStep {
  const { rcArgs } = request.settings;
  const plain = `${formatPath(object)}.rc`;
  const folders = [dirname(file), ...request.includeDirs].map((dir) => `-I${formatPath(dir)}`);
  const preprocess = [
    ...gnu.driver(false),
    ...preprocessorFlags(request, formatPath),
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

export function compileWithGnu(
  gnu: Gnu,
  request: CompileRequest,
  formatPath: FormatPath,
): Compiled {
  const files = new Map<string, string>();
  const objectOf = ({ file }: SourceFile): string => `${request.objectOf(file)}.o`;
  const steps = [...groupBy(request.sources, ({ language }) => language)].flatMap(
    ([language, sources]): BuildStep[] => {
      if (language === "rc")
        return sources.map((it) =>
          compileResource(gnu, request, it.file, objectOf(it), formatPath),
        );
      const command = commandFor(gnu, language, request, formatPath);
      if (language === "asm")
        return sources.flatMap((it) => assemble(gnu, command, it.file, objectOf(it), formatPath));
      const compile = (source: SourceFile, flags: readonly string[]): BuildStep => ({
        ...tracked([...command, ...flags, "-c"], source.file, objectOf(source), formatPath),
        compiles: [source.file],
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
          inputs: [source.file, precompiled],
        })),
      ];
    },
  );
  return { steps, objects: request.sources.map(objectOf), files };
}
