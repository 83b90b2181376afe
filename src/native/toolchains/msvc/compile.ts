/** Compiling with cl or clang-cl. Options start with a dash, which no path does. */

import { basename, dirname, join } from "node:path";
import { WsError } from "../../../platform/error.ts";
import type { Language } from "../../graph/library.ts";
import { preprocessorArgs } from "../gnu/compile.ts";
import { standardFor } from "../standards.ts";
import type { BuildStep, Compiled, CompileRequest } from "../toolchain.ts";
import { preprocessorFlags, stepsByLanguage } from "../toolchain.ts";
import type { Msvc } from "./tools.ts";

/** It has no modes for the oldest standards, and one name for all that are newer than it knows. */
function standardFlags(standard = ""): string[] {
  const name = standard.replace(/^gnu/, "c").replace(/^c\+\+2[3-9b-z]$/, "c++latest");
  return /^c(1[17]|\+\+(1[47]|20|latest))$/.test(name) ? [`-std:${name}`] : [];
}

/** With -Z7 no two compilers write to one PDB, and a cache can hold the result. */
export function msvcBuildTypeFlags(optimized: boolean): string[] {
  return ["-Z7", ...(optimized ? ["-O2", "-MD", "-DNDEBUG"] : ["-Od", "-MDd"])];
}

function commandFor(msvc: Msvc, language: Language, request: CompileRequest): string[] {
  const { settings, optimized } = request;
  return [
    ...msvc.driver,
    ...["-utf-8", "-showIncludes"],
    ...msvcBuildTypeFlags(optimized),
    ...(language === "cpp" ? ["-EHsc"] : []),
    ...preprocessorFlags(request),
    ...standardFlags(standardFor(language === "cpp", request, { kind: "msvc", version: "" })),
    ...request.args,
    ...request.languageArgs[language === "cpp" ? "cpp" : "c"],
    ...(language === "cpp" ? settings.cppArgs : settings.cArgs),
  ];
}

/** A resource compiler does not tell what it includes, so the C preprocessor does. */
function compileResource(msvc: Msvc, request: CompileRequest, file: string): BuildStep {
  const { formatPath } = request;
  const object = `${request.objectOf(file)}.res`;
  const rc = msvc.tool("rc");
  const plain = `${formatPath(object)}.i`;
  const scan = [
    ...msvc.driver,
    "-showIncludes",
    "-DRC_INVOKED",
    ...preprocessorFlags(request),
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

function assemble(msvc: Msvc, request: CompileRequest, file: string): BuildStep {
  const { formatPath, settings } = request;
  const object = `${request.objectOf(file)}.obj`;
  const ml = msvc.tool("ml");
  const flags = basename(ml).startsWith("llvm")
    ? [msvc.machine.arch === "x86" ? "-m32" : "-m64"]
    : ["-nologo", "-Zi"];
  const files = ["-c", `-Fo${formatPath(object)}`, formatPath(file)];
  return {
    description: `assemble ${formatPath(file)}`,
    commands: [[ml, ...flags, ...preprocessorFlags(request), ...settings.asmArgs, ...files]],
    inputs: [file],
    outputs: [object],
  };
}

export function compileWithMsvc(msvc: Msvc, request: CompileRequest): Compiled {
  const { formatPath, precompiledHeader: header } = request;
  const files = new Map<string, string>();
  const steps = stepsByLanguage(request, (language, sources) => {
    if (language === "rc") return sources.map((file) => compileResource(msvc, request, file));
    if (language === "asm") return sources.map((file) => assemble(msvc, request, file));
    if (language !== "c" && language !== "cpp") {
      const message = `the toolchain ${msvc.name} cannot compile ${formatPath(sources[0] ?? "")}`;
      throw new WsError("native.toolchain", message, {
        hint: "list that source under a `when` for another system",
      });
    }
    const command = commandFor(msvc, language, request);
    const asSource = (file: string): string =>
      `${language === "c" ? "-Tc" : "-Tp"}${formatPath(file)}`;
    const compile = (file: string, object: string, flags: readonly string[]): BuildStep => ({
      description: `compile ${formatPath(file)}`,
      commands: [[...command, ...flags, "-c", `-Fo${formatPath(object)}`, asSource(file)]],
      inputs: [file],
      outputs: [object],
      deps: "msvc",
      responseFile: "windows",
    });
    const compileSource = (file: string, flags: readonly string[]): BuildStep => ({
      ...compile(file, `${request.objectOf(file)}.obj`, flags),
      compiles: [file],
    });
    if (!header || !(language === "cpp" || header.endsWith(".h"))) {
      return sources.map((file) => ({ ...compileSource(file, []), cacheable: true }));
    }
    // Compiling an empty source precompiles the header. That source's object must be linked too.
    const empty = join(request.objectDir, `precompiled.${language}`);
    const [object, precompiled] = [`${empty}.obj`, `${empty}.pch`];
    const flags = [`-FI${header}`, `-Fp${formatPath(precompiled)}`];
    files.set(empty, "\n");
    return [
      { ...compile(empty, object, [`-Yc${header}`, ...flags]), outputs: [object, precompiled] },
      ...sources.map((file) => ({
        ...compileSource(file, [`-Yu${header}`, ...flags]),
        inputs: [file, precompiled],
      })),
    ];
  });
  return { steps, objects: steps.flatMap(({ outputs }) => outputs.slice(0, 1)), files };
}
