/** Compiling with cl or clang-cl. Options start with a dash, which no path does, but for /c. */

import { dirname, join } from "node:path";
import { WsError } from "../../../platform/error.ts";
import { preprocessorArgs } from "../gnu/compile.ts";
import { standardFor } from "../standards.ts";
import type { BuildStep, Compiled, CompileRequest } from "../toolchain.ts";
import { preprocessorFlags, requestFor, stepsByLanguage } from "../toolchain.ts";
import { isAtLeast, msvcInstrumentation, standardFlags, systemIncludeFlags } from "./features.ts";
import type { Msvc } from "./tools.ts";

/** With -Z7 no two compilers write to one PDB, and a cache can hold the result. */
export function msvcBuildTypeFlags(optimized: boolean): string[] {
  return ["-Z7", ...(optimized ? ["-O2", "-MD", "-DNDEBUG"] : ["-Od", "-MDd"])];
}

/** Without those that a stated one replaces: cl would warn of the pair, or refuse it. */
function defaultFlags(msvc: Msvc, optimized: boolean, stated: readonly string[]): string[] {
  const rivals: readonly (readonly [own: RegExp, stated: RegExp])[] = [
    [/^-utf-8/, /^[-/](source|execution)-charset:/],
    [/^-MD/, /^[-/]M[DT]d?$/],
    [/^-O/, /^[-/]O[12dx]$/],
    [/^-Z7/, /^[-/]Z[iI]$/],
  ];
  // Otherwise cl says that every standard is C++98.
  const truthful = !msvc.isClang && isAtLeast(msvc, "19.14") ? ["-Zc:__cplusplus"] : [];
  return ["-utf-8", ...truthful, ...msvcBuildTypeFlags(optimized)].filter(
    (flag) => !rivals.some(([own, rival]) => own.test(flag) && stated.some((it) => rival.test(it))),
  );
}

function commandFor(msvc: Msvc, language: "c" | "cpp", request: CompileRequest): string[] {
  const { settings, includeDirs, systemIncludeDirs = [], formatPath } = request;
  const isSystem = (dir: string): boolean => systemIncludeDirs.includes(dir);
  const isSystemFlag = (arg: string): boolean => /^[-/]I/.test(arg) && isSystem(arg.slice(2));
  const ofLibraries = [...request.args, ...request.languageArgs[language]];
  const system = [
    ...includeDirs.filter(isSystem),
    ...ofLibraries.filter(isSystemFlag).map((it) => it.slice(2)),
  ];
  const stated = [
    ...msvcInstrumentation(msvc, request.instrumentation).compile,
    ...ofLibraries.filter((it) => !isSystemFlag(it)),
    ...(language === "cpp" ? settings.cppArgs : settings.cArgs),
  ];
  const standard = standardFor(language === "cpp", request, { kind: "msvc", version: "" });
  return [
    ...msvc.driver,
    "-showIncludes",
    ...defaultFlags(msvc, request.optimized, [...msvc.driver, ...stated]),
    ...(language === "cpp" ? ["-EHsc"] : []),
    ...preprocessorFlags({ ...request, includeDirs: includeDirs.filter((it) => !isSystem(it)) }),
    ...systemIncludeFlags(msvc, system.map(formatPath)),
    ...standardFlags(msvc, standard),
    ...stated,
  ];
}

/** ccache and sccache do not understand -Tc and -Tp, so those are only for names that need them. */
function sourceArgument(language: "c" | "cpp", path: string): string {
  const usual = language === "c" ? /^[^/@].*\.c$/ : /^[^/@].*\.(cpp|cxx|cc)$/;
  return usual.test(path) ? path : `${language === "c" ? "-Tc" : "-Tp"}${path}`;
}

function throwCannotCompile(msvc: Msvc, path: string): never {
  throw new WsError("native.toolchain", `the toolchain ${msvc.name} cannot compile ${path}`, {
    hint: "list that source under a `when` for another system, architecture or toolchain",
  });
}

/** A resource compiler does not tell what it includes, so the C preprocessor does. */
function compileResource(msvc: Msvc, request: CompileRequest, file: string): BuildStep {
  const { formatPath } = request;
  const object = `${request.objectOf(file)}.res`;
  const rc = msvc.tool("rc");
  const plain = `${formatPath(object)}.i`;
  // The compiler defines it with the debug runtime, and version resources ask for it.
  const debug = request.optimized ? [] : ["_DEBUG"];
  const scan = [
    ...msvc.driver,
    "-showIncludes",
    ...["RC_INVOKED", ...debug].map((it) => `-D${it}`),
    ...preprocessorFlags(request),
    ...preprocessorArgs(request.settings.rcArgs, /^[-/]([DIU])(.*)/i),
    "-P",
    `-Fi${plain}`,
    `-Tc${formatPath(file)}`,
  ];
  const isLlvm = msvc.isLlvm("rc");
  const defines = [...debug, ...request.defines];
  const flags = [
    ...(isLlvm ? ["-no-preprocess"] : ["-nologo", ...defines.flatMap((it) => ["-D", it])]),
    ...[dirname(file), ...request.includeDirs].flatMap((dir) => ["-I", formatPath(dir)]),
    ...request.settings.rcArgs,
  ];
  return {
    description: `compile ${formatPath(file)}`,
    commands: [scan, [rc, ...flags, "-FO", formatPath(object), isLlvm ? plain : formatPath(file)]],
    inputs: [file],
    outputs: [object],
    deps: "msvc",
    wrapper: msvc.wrapper(),
  };
}

function assemble(msvc: Msvc, request: CompileRequest, file: string): BuildStep {
  const { formatPath, settings } = request;
  const object = `${request.objectOf(file)}.obj`;
  // MASM is for Intel's processors, and does not read the GNU assembler's files.
  if (msvc.machine.arch.startsWith("arm") || !/\.asm$/i.test(file))
    throwCannotCompile(msvc, formatPath(file));
  const ml = msvc.tool("ml");
  const flags = msvc.isLlvm("ml")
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
    if (language === "rc")
      return sources.map((file) => compileResource(msvc, requestFor(request, file), file));
    if (language === "asm")
      return sources.map((file) => assemble(msvc, requestFor(request, file), file));
    if (language !== "c" && language !== "cpp")
      return throwCannotCompile(msvc, formatPath(sources[0] ?? ""));
    const common = commandFor(msvc, language, request);
    const hasOwnSettings = (file: string): boolean => request.ofFiles?.has(file) ?? false;
    const compile = (file: string, object: string, flags: readonly string[]): BuildStep => ({
      description: `compile ${formatPath(file)}`,
      commands: [
        [
          ...(hasOwnSettings(file)
            ? commandFor(msvc, language, requestFor(request, file))
            : common),
          // A launcher that takes it for GCC does not know /c, and so leaves the command alone.
          ...[...flags, "/c", `-Fo${formatPath(object)}`],
          sourceArgument(language, formatPath(file)),
        ],
      ],
      inputs: [file],
      outputs: [object],
      deps: "msvc",
      wrapper: msvc.wrapper(),
      responseFile: "windows",
    });
    const compileSource = (file: string, flags: readonly string[]): BuildStep => ({
      ...compile(file, `${request.objectOf(file)}.obj`, flags),
      compiles: [file],
    });
    if (!header || !(language === "cpp" || header.endsWith(".h"))) {
      // ccache follows links to tell the kind of compiler, and clang-cl is often one to clang.
      const env = msvc.isClang ? { CCACHE_COMPILERTYPE: "clang-cl" } : undefined;
      // In a language that it does not know, a cache would report another workspace's headers.
      const cacheable = !msvc.wrapper();
      return sources.map((file) => ({ ...compileSource(file, []), cacheable, env }));
    }
    // Compiling an empty source precompiles the header. That source's object must be linked too.
    const empty = join(request.objectDir, `precompiled.${language}`);
    const [object, precompiled] = [`${empty}.obj`, `${empty}.pch`];
    const flags = [`-FI${header}`, `-Fp${formatPath(precompiled)}`];
    files.set(empty, "\n");
    return [
      { ...compile(empty, object, [`-Yc${header}`, ...flags]), outputs: [object, precompiled] },
      // A precompiled header serves only the settings that it was made with.
      ...sources.map((file) =>
        hasOwnSettings(file)
          ? compileSource(file, [`-FI${header}`])
          : { ...compileSource(file, [`-Yu${header}`, ...flags]), inputs: [file, precompiled] },
      ),
    ];
  });
  return { steps, objects: steps.flatMap(({ outputs }) => outputs.slice(0, 1)), files };
}
