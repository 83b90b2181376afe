/** Configures, builds and installs a CMake project. */
import { join, resolve } from "node:path";
import { cmakePath } from "../../exports/cmake-syntax.ts";
import { TOOLCHAIN_FILE } from "../../exports/cmake-toolchain.ts";
import { CMAKE_SYSTEM_NAMES } from "../../exports/cmake-variant.ts";
import { cmakeDir } from "../../exports/folders.ts";
import type { Machine } from "../../model/native.ts";
import { templatePath } from "../../platform/bundle-path.ts";
import { lstatIfExists } from "../../platform/fs/files.ts";
import { quoteForHost } from "../../platform/process/quoting.ts";
import { installDir } from "../graph/output-folders.ts";
import { runCtest } from "../testing/ctest.ts";
import { configureIfChanged, sourceDirWith } from "./configured.ts";
import { takeDefinitions } from "./definitions.ts";
import type { BuildSystem, ExternalBuild } from "./external-build.ts";
import { inResponseFile } from "./response-file.ts";
import { stageInDestDir } from "./staging.ts";
import {
  compileFlags,
  compilerOf,
  defineFlags,
  installRunPaths,
  linkFlags,
  processorOf,
  runPathFlags,
} from "./variant-flags.ts";

type Definitions = Record<string, string | undefined>;

const LANGUAGES = { C: "c", CXX: "cpp", OBJC: "c", OBJCXX: "cpp" } as const;

const TOOLS = { AR: "ar", RANLIB: "ranlib", RC_COMPILER: "windres" };

/** CMake would let Ninja, a list or a generator expression read some characters. */
function commandLine(job: ExternalBuild, flags: readonly string[]): string {
  const words = flags.map((it) => (/[$;>]/.test(it) ? inResponseFile(job, it) : it));
  return words.map(quoteForHost).join(" ");
}

function cmakeList(items: readonly string[]): string {
  return items.map((it) => it.replaceAll(";", "\\;")).join(";");
}

/** As CMake reports it on such a machine. */
function systemProcessor(machine: Machine): string {
  if (machine.os === "windows")
    return machine.arch === "x64" ? "AMD64" : machine.arch.toUpperCase();
  return machine.os === "macos" && machine.arch === "arm64" ? "arm64" : processorOf(machine);
}

function toolDefinitions(job: ExternalBuild, hasOwnToolchain: boolean): Definitions {
  const { toolchain, machine, launcher, runner } = job;
  const values: Definitions = {};
  for (const [name, language] of Object.entries(LANGUAGES)) {
    const [program, ...args] = compilerOf(job, language) ?? [];
    if (program === undefined) continue;
    values[`CMAKE_${name}_COMPILER`] = cmakeList([cmakePath(program), ...args.map(quoteForHost)]);
    values[`CMAKE_${name}_COMPILER_LAUNCHER`] = cmakeList(launcher.map(cmakePath));
  }
  if (!job.isCross) return values;
  values.CMAKE_SYSTEM_NAME = CMAKE_SYSTEM_NAMES[machine.os];
  values.CMAKE_SYSTEM_PROCESSOR = systemProcessor(machine);
  // Projects choose their assembler and intrinsics by it.
  if (machine.os === "macos") values.CMAKE_OSX_ARCHITECTURES = systemProcessor(machine);
  if (runner?.length) values.CMAKE_CROSSCOMPILING_EMULATOR = cmakeList(runner.map(cmakePath));
  if (hasOwnToolchain) return values;
  for (const [name, tool] of Object.entries(TOOLS)) {
    const program = toolchain?.findTool(tool);
    values[`CMAKE_${name}`] = program && cmakePath(program);
  }
  return values;
}

/**
 * They go into the configuration's own variables, which leaves CMAKE_C_FLAGS and the like to the
 * user, the project and a toolchain file.
 */
function flagDefinitions(job: ExternalBuild, buildType: string): Definitions {
  const { rcArgs, swiftArgs } = job.settings;
  const suffix = `FLAGS_${buildType.toUpperCase()}`;
  const flags: Record<string, readonly string[]> = {
    [`ASM_${suffix}`]: compileFlags(job, "asm"),
    [`RC_${suffix}`]: rcArgs,
    Swift_FLAGS: swiftArgs,
  };
  for (const [name, language] of Object.entries(LANGUAGES))
    flags[`${name}_${suffix}`] = compileFlags(job, language);
  for (const kind of ["SHARED", "MODULE"]) flags[`${kind}_LINKER_${suffix}`] = linkFlags(job);
  flags[`EXE_LINKER_${suffix}`] = [...linkFlags(job), ...runPathFlags(job)];
  const stated = Object.entries(flags).filter(([, words]) => words.length > 0);
  return Object.fromEntries(
    stated.map(([name, words]) => [`CMAKE_${name}`, commandLine(job, words)]),
  );
}

/** For a project that sets those variables anew. */
function restoreDefinitions(job: ExternalBuild): Definitions {
  const { cArgs, cppArgs, linkerArgs } = job.settings;
  const flags = {
    WS_C_FLAGS: commandLine(job, [...defineFlags(job), ...cArgs]),
    WS_CXX_FLAGS: commandLine(job, [...defineFlags(job), ...cppArgs]),
    WS_LINKER_FLAGS: commandLine(job, linkerArgs),
  };
  if (!Object.values(flags).some(Boolean)) return {};
  return { ...flags, CMAKE_PROJECT_INCLUDE: cmakePath(templatePath("restore-flags.cmake")) };
}

function toolchainFile({ root }: ExternalBuild): string {
  return cmakePath(join(cmakeDir(root), TOOLCHAIN_FILE));
}

/** The user's own toolchain file. CMake looks for a relative one in the source folder. */
function chainloadedFile(job: ExternalBuild, file: string | undefined): string | undefined {
  if (!file) return undefined;
  const inSource = resolve(job.project.dir, job.target, file);
  const found = cmakePath(lstatIfExists(inSource) ? inSource : resolve(job.project.dir, file));
  return found === toolchainFile(job) ? undefined : found;
}

/** With `--toolchain` as the definition that it stands for. */
function userArgs({ args }: ExternalBuild): string[] {
  return args.flatMap((arg, index) => {
    if (args[index - 1] === "--toolchain") return `-DCMAKE_TOOLCHAIN_FILE=${arg}`;
    return arg === "--toolchain" ? [] : arg.replace(/^--toolchain=/, "-DCMAKE_TOOLCHAIN_FILE=");
  });
}

/** The definitions that take in the user's own of the same name. */
function combinedDefinitions(job: ExternalBuild, given: ReadonlyMap<string, string>): Definitions {
  const buildType = given.get("CMAKE_BUILD_TYPE") || (job.optimized ? "Release" : "Debug");
  const prefixes = [cmakePath(cmakeDir(job.root)), given.get("CMAKE_PREFIX_PATH")];
  const file = given.get("CMAKE_TOOLCHAIN_FILE") || job.env.CMAKE_TOOLCHAIN_FILE;
  const values: Definitions = {
    CMAKE_BUILD_TYPE: buildType,
    CMAKE_PREFIX_PATH: prefixes.filter(Boolean).join(";"),
    CMAKE_TOOLCHAIN_FILE: toolchainFile(job),
    WS_CHAINLOAD_TOOLCHAIN_FILE: chainloadedFile(
      job,
      given.get("WS_CHAINLOAD_TOOLCHAIN_FILE") ?? file,
    ),
  };
  for (const [name, flags] of Object.entries(flagDefinitions(job, buildType)))
    values[name] = `${flags} ${given.get(name) ?? ""}`.trim();
  return values;
}

/** All with which the project is configured, but for -S and -B. */
export function cmakeOptions(job: ExternalBuild): string[] {
  const { project, variant } = job;
  const args = userArgs(job);
  const { given } = takeDefinitions(args, () => true);
  const combined = combinedDefinitions(job, given);
  const hasOwnToolchain =
    combined.WS_CHAINLOAD_TOOLCHAIN_FILE !== undefined || given.has("CMAKE_C_COMPILER");
  const values: Definitions = {
    CMAKE_MAKE_PROGRAM: cmakePath(job.findNinja()),
    CMAKE_INSTALL_PREFIX: cmakePath(installDir(project, variant)),
    // Without a type, a project that declares it as a path would make it absolute.
    "CMAKE_INSTALL_LIBDIR:PATH": "lib",
    CMAKE_INSTALL_MESSAGE: "NEVER",
    CMAKE_INSTALL_RPATH: installRunPaths(job).join(";"),
    CMAKE_POSITION_INDEPENDENT_CODE: "ON",
    WS_PLATFORM: variant.platform,
    WS_CONFIGURATION: variant.configuration,
    ...toolDefinitions(job, hasOwnToolchain),
    ...restoreDefinitions(job),
    ...combined,
  };
  return [
    // Where the output goes to a log, ws picks the user's own from those that CMake reports.
    ...(job.isTemporary ? [] : ["--no-warn-unused-cli"]),
    ...["-G", "Ninja"],
    ...Object.entries(values).flatMap(([name, it]) => (it === undefined ? [] : `-D${name}=${it}`)),
    ...takeDefinitions(args, (name) => Object.hasOwn(combined, name)).others,
  ];
}

async function build(job: ExternalBuild): Promise<string> {
  const { buildDir, jobs } = job;
  const source = sourceDirWith(job, "CMakeLists.txt");
  const configure = ["cmake", "-S", source, "-B", buildDir, ...cmakeOptions(job)];
  await configureIfChanged(job, configure, () => job.run(configure));
  await job.run(["cmake", "--build", buildDir, ...(jobs ? ["--parallel", String(jobs)] : [])]);
  const install = ["cmake", "--install", buildDir];
  return stageInDestDir(job, (DESTDIR) => job.run(install, { env: { DESTDIR } }));
}

export const cmake: BuildSystem = { toolchain: "required", build, test: runCtest };
