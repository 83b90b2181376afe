/** Compiling with swiftc: all of a component's Swift at once, into one module and one object. */
import { basename, dirname, join } from "node:path";
import { WsError } from "../../../platform/error.ts";
import { isSwift } from "../../graph/library.ts";
import type {
  BuildStep,
  Compiled,
  CompileRequest,
  ModuleRequest,
  ToolchainHost,
} from "../toolchain.ts";
import { helperCommand, symbolsFile } from "./helper.ts";
import { formatModuleMap } from "./module-map.ts";
import type { Swift } from "./tools.ts";

/** The format of a module changes with every release. */
function checkVersions({ version }: Swift, { modules }: ModuleRequest): void {
  const alien = modules.find(({ compiler = version }) => compiler !== version);
  if (!alien) return;
  const message = `${alien.owner} was built with Swift ${alien.compiler}, which is incompatible with this compiler, Swift ${version}`;
  throw new WsError("native.incompatible", message, {
    details: [alien.file],
    hint: `use Swift ${alien.compiler}, publish it again with Swift ${version}, or build it here through sourceOverrides`,
  });
}

/** swiftc runs the top level of main.swift, or of a lone file, even where that has `@main`. */
function hasTopLevelCode(sources: readonly string[], { inputs }: ToolchainHost): boolean {
  const script =
    sources.length === 1 ? sources[0] : sources.find((it) => basename(it) === "main.swift");
  if (!script) return false;
  const code = String(inputs.file(script) ?? "").replace(
    /"""[\s\S]*?"""|"(\\.|[^"\\\n])*"|\/\/.*|\/\*[\s\S]*?\*\//g,
    "",
  );
  return !/@main\b/.test(code);
}

/** Swift's conditions have no values: a macro sets one unless it is 0. */
function conditionFlags(defines: readonly string[]): string[] {
  const names = defines.flatMap((it) => /^([A-Za-z_]\w*)(=(?!0$)|$)/.exec(it)?.[1] ?? []);
  return [...new Set(names)].map((name) => `-D${name}`);
}

/** Paths are absolute, because Clang shares the modules that it compiles between folders. */
function importFlags(module: ModuleRequest, moduleMaps: readonly string[]): string[] {
  const forClang = [
    ...moduleMaps.map((file) => `-fmodule-map-file=${file}`),
    ...module.defines.map((it) => `-D${it}`),
    ...module.args,
  ];
  const dirs = [...module.modules.map(({ file }) => dirname(file)), ...module.includeDirs];
  return [
    ...[...new Set(dirs)].flatMap((dir) => ["-I", dir]),
    // With other macros Clang would compile the system's modules anew, for nothing.
    ...(moduleMaps.length > 0 ? forClang.flatMap((it) => ["-Xcc", it]) : []),
  ];
}

/** The compiler cannot tell a module that is imported from one that it only needs to read. */
function importCheck(
  command: readonly string[],
  inputs: readonly string[],
  { name, objectDir, formatPath }: CompileRequest,
  { undeclared }: ModuleRequest,
  host: ToolchainHost,
): BuildStep[] {
  if (undeclared.length === 0) return [];
  const [list, stamp] = [join(objectDir, "imports.txt"), join(objectDir, "imports.checked")];
  const args = [formatPath(list), formatPath(stamp), name, ...undeclared];
  return [
    {
      description: `list the imports of ${name}`,
      commands: [[...command, "-emit-imported-modules", "-o", formatPath(list)]],
      inputs,
      outputs: [list],
      responseFile: "gnu",
    },
    {
      description: `check the imports of ${name}`,
      commands: [helperCommand("imports", args, host.inputs)],
      inputs: [list],
      outputs: [stamp],
    },
  ];
}

export function compileWithSwift(
  swift: Swift,
  request: CompileRequest,
  module: ModuleRequest,
  host: ToolchainHost,
): Compiled {
  checkVersions(swift, module);
  const { objectDir, optimized, linkage, settings, formatPath } = request;
  const sources = request.sources.filter(isSwift).map(({ file }) => file);
  const ownMap = join(objectDir, `${module.name}.modulemap`);
  const files = new Map(module.headers.size > 0 ? [[ownMap, formatModuleMap(module.headers)]] : []);
  const moduleMaps = [...files.keys(), ...module.moduleMaps];
  const isScript = linkage === "executable" && !module.hasTests && hasTopLevelCode(sources, host);
  const command = [
    ...swift.driver,
    ...["-module-name", module.name, "-color-diagnostics"],
    ...(isScript ? [] : ["-parse-as-library"]),
    ...settings.swiftVersion.slice(-1).flatMap((it) => ["-swift-version", it]),
    ...conditionFlags([optimized ? "NDEBUG" : "DEBUG", ...request.defines]),
    ...importFlags(module, moduleMaps),
    ...(module.mixed ? ["-import-underlying-module"] : []),
    ...(optimized ? ["-O"] : ["-Onone"]),
    ...(!optimized || module.hasTests ? ["-enable-testing"] : []),
    ...(module.hasTests ? swift.xctestFlags() : []),
    ...settings.swiftArgs,
    ...sources.map(formatPath),
  ];
  const beside = (ending: string): string => module.file.replace(/swiftmodule$/, ending);
  const object = join(objectDir, `${module.name}.swift.o`);
  const listing = [
    ...["-emit-symbol-graph", "-emit-symbol-graph-dir", formatPath(dirname(module.file))],
    ...["-symbol-graph-minimum-access-level", "internal"],
  ];
  const check = importCheck(command, sources, request, module, host);
  const moduleFile = formatPath(module.file);
  const emitting = [
    ...["-g", "-c", "-whole-module-optimization", "-o", formatPath(object), "-emit-dependencies"],
    ...["-emit-module", "-emit-module-path", moduleFile, "-no-emit-module-separately-wmo"],
  ];
  const compile: BuildStep = {
    description: `compile the module ${module.name}`,
    commands: [[...command, ...emitting, ...(module.hasTests ? listing : [])]],
    inputs: [...sources, ...moduleMaps, ...module.modules.map(({ file }) => file)],
    after: check.flatMap(({ outputs }) => outputs),
    outputs: [
      ...[object, module.file, beside("swiftdoc"), beside("swiftsourceinfo")],
      ...(module.hasTests ? [symbolsFile(module)] : []),
    ],
    deps: "gcc",
    depfile: join(objectDir, `${module.name}.d`),
    compiles: sources,
    responseFile: "gnu",
    // A module that comes out the same is not written.
    restat: true,
  };
  // A debugger needs the module to show values, and looks for it in an ELF binary.
  const wrapped = join(objectDir, `${module.name}.swiftmodule.o`);
  const wrapArgs = ["-modulewrap", moduleFile, "-target", swift.triple, "-o", formatPath(wrapped)];
  const wrap: BuildStep = {
    description: `wrap the module ${module.name}`,
    commands: [[swift.compiler, ...wrapArgs]],
    inputs: [module.file],
    outputs: [wrapped],
  };
  const isWrapped = !optimized && swift.machine.os !== "macos";
  return {
    steps: [...check, compile, ...(isWrapped ? [wrap] : [])],
    objects: isWrapped ? [object, wrapped] : [object],
    files,
    interfaces: [module.file, beside("swiftdoc")],
  };
}
