/** Compiling with cl or clang-cl. Options start with a dash, which no path does. */
import { basename, dirname, join } from "node:path";
import { groupBy } from "../../../platform/collections.ts";
import { WsError } from "../../../platform/error.ts";
import type { Language } from "../../graph/library.ts";
import { preprocessorArgs, standardFor } from "../gnu/compile.ts";
import type { BuildStep, Compiled, CompileRequest, FormatPath } from "../toolchain.ts";
import type { Msvc } from "./tools.ts";

function preprocessorFlags(
  { defines, includeDirs }: CompileRequest,
  formatPath: FormatPath,
): string[] {
  return [...defines.map((it) => `-D${it}`), ...includeDirs.map((dir) => `-I${formatPath(dir)}`)];
}

/** It has no modes for the oldest standards, and one name for all that are newer than it knows. */
function standardFlags(standard = ""): string[] {
  const name = standard.replace(/^gnu/, "c").replace(/^c\+\+2[3-9b-z]$/, "c++latest");
  return /^c(1[17]|\+\+(1[47]|20|latest))$/.test(name) ? [`-std:${name}`] : [];
}

function commandFor(
  msvc: Msvc,
  language: Language,
  request: CompileRequest,
  formatPath: FormatPath,
): string[] {
  const { settings, optimized } = request;
  return [
    ...msvc.driver,
    // With -Z7 no two compilers write to one PDB, and a cache can hold the result.
    ...["-Z7", "-utf-8", "-showIncludes"],
    ...(optimized ? ["-O2", "-MD", "-DNDEBUG"] : ["-Od", "-MDd"]),
    ...(language === "cpp" ? ["-EHsc"] : []),
    ...preprocessorFlags(request, formatPath),
    ...standardFlags(standardFor(language, settings.standard)),
    ...request.args,
    ...(language === "cpp" ? settings.cppArgs : settings.cArgs),
  ];
}

/** A resource compiler does not tell what it includes, so the C preprocessor does. */
function compileResource(
  msvc: Msvc,
  request: CompileRequest,
  file: string,
  object: string,
  formatPath: FormatPath,
): BuildStep {
  const rc = msvc.tool("rc");
  const plain = `${formatPath(object)}.i`;
  const scan = [
    ...msvc.driver,
    "-showIncludes",
    "-DRC_INVOKED",
    ...preprocessorFlags(request, formatPath),
    ...preprocessorArgs(request.settings.rcArgs, /^[-/]([DIU])(.*)/i),
    "-P",
    `-Fi${plain}`,
    `-Tc${formatPath(file)}`,
  ];
  const isLlvm = basename(rc).startsWith("llvm");
  const flags = [
    ...(isLlvm ? ["-no-preprocess"] : ["-nologo", ...request.defines.flatMap((it) => ["-D", it])]),
    ...[dirname(file), ...request.includeDirs].flatMap((dir) => ["-I", formatPath(dir)]),
    ...request.settings.rcArgs,
  ];
  return {
    description: `compile ${formatPath(file)}`,
    commands: [scan, [rc, ...flags, "-FO", formatPath(object), isLlvm ? plain : formatPath(file)]],
    inputs: [file],
    outputs: [object],
    deps: "msvc",
  };
}

function assemble(
  msvc: Msvc,
  request: CompileRequest,
  file: string,
  object: string,
  formatPath: FormatPath,
): BuildStep {
  const ml = msvc.tool("ml");
  const flags = basename(ml).startsWith("llvm")
    ? [msvc.machine.arch === "x86" ? "-m32" : "-m64"]
    : ["-nologo", "-Zi"];
  return {
    description: `assemble ${formatPath(file)}`,
    commands: [
      [
        ml,
        ...flags,
        ...preprocessorFlags(request, formatPath),
        ...request.settings.asmArgs,
        "-c",
        `-Fo${formatPath(object)}`,
        formatPath(file),
      ],
    ],
    inputs: [file],
    outputs: [object],
  };
}

export function compileWithMsvc(
  msvc: Msvc,
  request: CompileRequest,
  formatPath: FormatPath,
): Compiled {
  const files = new Map<string, string>();
  const steps = [...groupBy(request.sources, ({ language }) => language)].flatMap(
    ([language, group]): BuildStep[] => {
      const sources = group.map(({ file }) => file);
      const objectOf = (file: string): string =>
        `${request.objectOf(file)}.${language === "rc" ? "res" : "obj"}`;
      if (language === "rc")
        return sources.map((file) =>
          compileResource(msvc, request, file, objectOf(file), formatPath),
        );
      if (language === "asm")
        return sources.map((file) => assemble(msvc, request, file, objectOf(file), formatPath));
      if (language !== "c" && language !== "cpp") {
        throw new WsError(
          "native.toolchain",
          `the toolchain ${msvc.name} cannot compile ${formatPath(group[0].file)}`,
          { hint: "list that source under a `when` for another system" },
        );
      }
      const command = commandFor(msvc, language, request, formatPath);
      const compile = (file: string, object: string, flags: readonly string[]): BuildStep => ({
        description: `compile ${formatPath(file)}`,
        commands: [
          [
            ...command,
            ...flags,
            "-c",
            `-Fo${formatPath(object)}`,
            `${language === "c" ? "-Tc" : "-Tp"}${formatPath(file)}`,
          ],
        ],
        inputs: [file],
        outputs: [object],
        deps: "msvc",
        responseFile: "windows",
      });
      const header = request.precompiledHeader;
      if (!header || !(language === "cpp" || header.endsWith(".h"))) {
        return sources.map((file) => ({
          ...compile(file, objectOf(file), []),
          compiles: [file],
          cacheable: true,
        }));
      }
      // The header is precompiled as a side effect of compiling an empty source, whose object must be linked.
      const empty = join(request.objectDir, `precompiled.${language}`);
      const [object, precompiled] = [`${empty}.obj`, `${empty}.pch`];
      const flags = (mode: string): string[] => [
        `${mode}${header}`,
        `-FI${header}`,
        `-Fp${formatPath(precompiled)}`,
      ];
      files.set(empty, "\n");
      return [
        { ...compile(empty, object, flags("-Yc")), outputs: [object, precompiled] },
        ...sources.map((file) => ({
          ...compile(file, objectOf(file), flags("-Yu")),
          compiles: [file],
          inputs: [file, precompiled],
        })),
      ];
    },
  );
  return { steps, objects: steps.flatMap(({ outputs }) => outputs.slice(0, 1)), files };
}
