/** Configures, builds and installs a CMake project. */
import { join, resolve } from "node:path";
import { cmakePath } from "../../exports/cmake-syntax.ts";
import { cmakeDir } from "../../exports/write.ts";
import type { Machine, System } from "../../model/native.ts";
import { lstatIfExists } from "../../platform/fs/files.ts";
import { quoteForHost } from "../../platform/process/quoting.ts";
import { installDir } from "../graph/output-folders.ts";
import { runCtest } from "../testing/ctest.ts";
import { configureIfChanged, sourceDirWith } from "./configured.ts";
import { takeDefinitions } from "./definitions.ts";
import type { BuildSystem, ExternalBuild } from "./external-build.ts";
import { stageInDestDir } from "./staging.ts";
import {
  compileFlags,
  compilerOf,
  installRunPaths,
  linkFlags,
  processorOf,
} from "./variant-flags.ts";

type Definitions = Record<string, string | undefined>;

const SYSTEM_NAMES: Readonly<Record<System, string>> = {
  linux: "Linux",
  windows: "Windows",
  macos: "Darwin",
  freebsd: "FreeBSD",
  none: "Generic",
};

const LANGUAGES = { C: "c", CXX: "cpp", OBJC: "c", OBJCXX: "cpp" } as const;

const TOOLS = { AR: "ar", RANLIB: "ranlib", RC_COMPILER: "windres" };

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
  values.CMAKE_SYSTEM_NAME = SYSTEM_NAMES[machine.os];
  values.CMAKE_SYSTEM_PROCESSOR = systemProcessor(machine);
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
  for (const kind of ["EXE", "SHARED", "MODULE"])
    flags[`${kind}_LINKER_${suffix}`] = linkFlags(job);
  const stated = Object.entries(flags).filter(([, words]) => words.length > 0);
  return Object.fromEntries(
    stated.map(([name, words]) => [`CMAKE_${name}`, words.map(quoteForHost).join(" ")]),
  );
}

/** CMake looks for a relative one in the source folder. */
function userToolchainFile({ project, target }: ExternalBuild, file: string): string {
  const inSource = resolve(project.dir, target, file);
  return cmakePath(lstatIfExists(inSource) ? inSource : resolve(project.dir, file));
}

/** All with which the project is configured, but for -S and -B. */
export function cmakeOptions(job: ExternalBuild): string[] {
  const { root, project, variant, machine, optimized, env } = job;
  const args = job.args.flatMap((arg, index) => {
    if (job.args[index - 1] === "--toolchain") return `-DCMAKE_TOOLCHAIN_FILE=${arg}`;
    return arg === "--toolchain" ? [] : arg.replace(/^--toolchain=/, "-DCMAKE_TOOLCHAIN_FILE=");
  });
  const { given } = takeDefinitions(args, () => true);
  const buildType = given.get("CMAKE_BUILD_TYPE") || (optimized ? "Release" : "Debug");
  const chainloaded = given.get("CMAKE_TOOLCHAIN_FILE") || env.CMAKE_TOOLCHAIN_FILE;
  const toolchainFile = cmakePath(join(cmakeDir(root), "toolchain.cmake"));
  const isChained =
    Boolean(chainloaded) && userToolchainFile(job, chainloaded ?? "") !== toolchainFile;
  const combined = flagDefinitions(job, buildType);
  for (const [name, flags] of Object.entries(combined))
    combined[name] = `${flags} ${given.get(name) ?? ""}`.trim();
  const prefixes = [cmakePath(cmakeDir(root)), given.get("CMAKE_PREFIX_PATH")];
  combined.CMAKE_PREFIX_PATH = prefixes.filter(Boolean).join(";");
  combined.CMAKE_BUILD_TYPE = buildType;
  combined.CMAKE_TOOLCHAIN_FILE = toolchainFile;
  const values: Definitions = {
    CMAKE_MAKE_PROGRAM: cmakePath(job.findNinja()),
    CMAKE_INSTALL_PREFIX: cmakePath(installDir(project, variant)),
    CMAKE_INSTALL_LIBDIR: "lib",
    CMAKE_INSTALL_MESSAGE: "NEVER",
    CMAKE_INSTALL_RPATH: installRunPaths(machine).join(";"),
    CMAKE_POSITION_INDEPENDENT_CODE: "ON",
    WS_PLATFORM: variant.platform,
    WS_CONFIGURATION: variant.configuration,
    WS_CHAINLOAD_TOOLCHAIN_FILE: isChained ? userToolchainFile(job, chainloaded ?? "") : undefined,
    ...toolDefinitions(job, isChained || given.has("CMAKE_C_COMPILER")),
    ...combined,
  };
  return [
    ...["--no-warn-unused-cli", "-G", "Ninja"],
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
