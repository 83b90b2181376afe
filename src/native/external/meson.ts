/** Configures, builds and installs a Meson project. */
import { delimiter, join } from "node:path";
import type { Machine } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { writeAtomically } from "../../platform/fs/files.ts";
import { splitWords } from "../../platform/process/quoting.ts";
import { installDir } from "../graph/output-folders.ts";
import { runMesonTest } from "../testing/meson-test.ts";
import { configureIfChanged, sourceDirWith } from "./configured.ts";
import { crossPkgConfig } from "./cross-pkg-config.ts";
import { takeDefinitions } from "./definitions.ts";
import type { BuildSystem, ExternalBuild } from "./external-build.ts";
import { stageInDestDir } from "./staging.ts";
import {
  compileFlags,
  compilerOf,
  dependencyCompileFlags,
  dependencyLinkFlags,
  installRunPaths,
  linkFlags,
  processorOf,
} from "./variant-flags.ts";

type Value = string | boolean | readonly string[] | undefined;

const LANGUAGES = { c: "c", cpp: "cpp", objc: "c", objcpp: "cpp" } as const;

/** A machine file knows no escapes. */
function formatValue(value: NonNullable<Value>): string {
  if (typeof value === "boolean") return String(value);
  if (typeof value !== "string") return `[${value.map(formatValue).join(", ")}]`;
  if (!/['\n]/.test(value)) return `'${value}'`;
  if (!/'''|'$|\n/.test(value)) return `'''${value}'''`;
  throw new WsError("native.toolchain", `Meson cannot be given ${JSON.stringify(value)}`, {
    hint: "leave the quote or the line break out of the toolchain's settings",
  });
}

function hostMachine(machine: Machine): Record<string, Value> {
  const cpu = processorOf(machine);
  const families: Record<string, string> = { i686: "x86", ppc64le: "ppc64", powerpc64le: "ppc64" };
  const isBigEndian = /^(s390x?|sparc(64)?|m68k|(ppc|powerpc|mips)(64)?)$|(_be|eb)$/.test(cpu);
  return {
    system: machine.os === "macos" ? "darwin" : machine.os,
    cpu_family: families[cpu] ?? cpu.replace(/^(mips(64)?)el$/, "$1"),
    cpu,
    endian: isBigEndian ? "big" : "little",
  };
}

/** Its options are defaults, which the user's arguments may change. */
function machineFile(job: ExternalBuild): string {
  const { toolchain, launcher, runner, optimized, isCross } = job;
  const { PKG_CONFIG, PKG_CONFIG_LIBDIR } = crossPkgConfig(job);
  const binaries: Record<string, Value> = {
    // Meson 1.2 renamed it.
    pkgconfig: PKG_CONFIG,
    "pkg-config": PKG_CONFIG,
    cmake: isCross ? "cmake" : undefined,
    exe_wrapper: isCross && runner?.length ? runner : undefined,
  };
  for (const [name, language] of Object.entries(LANGUAGES)) {
    const compiler = compilerOf(job, language);
    binaries[name] = compiler && [...launcher, ...compiler];
  }
  for (const name of ["ar", "strip", "nm", "objcopy", "windres"])
    binaries[name] = toolchain?.findTool(name);
  // Clang leaves a sanitizer's symbols undefined in a shared library.
  const isSanitized = linkFlags(job).some((it) => it.startsWith("-fsanitize"));
  const sections: Record<string, Record<string, Value>> = {
    binaries,
    "built-in options": {
      prefix: installDir(job.project, job.variant),
      libdir: "lib",
      wrap_mode: "nodownload",
      buildtype: optimized ? "release" : "debug",
      b_lundef: isSanitized ? false : undefined,
    },
  };
  if (isCross) {
    sections.host_machine = hostMachine(job.machine);
    sections.properties = {
      needs_exe_wrapper: runner?.length !== 0,
      pkg_config_libdir: PKG_CONFIG_LIBDIR?.split(delimiter),
    };
  }
  const lines = Object.entries(sections).flatMap(([section, values]) => [
    `[${section}]`,
    ...Object.entries(values).flatMap(([name, value]) =>
      value === undefined ? [] : `${name} = ${formatValue(value)}`,
    ),
  ]);
  return `${lines.join("\n")}\n`;
}

/** The options that are lists. Meson reads no CFLAGS and the like once they are set. */
function listOptions(job: ExternalBuild): Map<string, string[]> {
  const { env } = job;
  const words = (name: string): string[] => splitWords(env[name] ?? "");
  const lists = new Map([
    ["pkg_config_path", env.PKG_CONFIG_PATH?.split(delimiter) ?? []],
    ["cmake_prefix_path", env.CMAKE_PREFIX_PATH?.split(delimiter) ?? []],
  ]);
  for (const [name, language] of Object.entries(LANGUAGES)) {
    const own = words(language === "c" ? "CFLAGS" : "CXXFLAGS");
    lists.set(`${name}_args`, [
      ...compileFlags(job, language),
      ...dependencyCompileFlags(job),
      ...words("CPPFLAGS"),
      ...own,
    ]);
    lists.set(`${name}_link_args`, [
      ...installRunPaths(job).map((it) => `-Wl,-rpath,${it}`),
      ...dependencyLinkFlags(job),
      ...linkFlags(job),
      ...own,
      ...words("LDFLAGS"),
    ]);
  }
  return lists;
}

/** In Python's notation, as is `given` if it starts with a bracket. */
function formatList(name: string, own: readonly string[], given = ""): string {
  if (given.startsWith("["))
    return `[${own.map((it) => `${JSON.stringify(it)},`).join("")}${given.slice(1)}`;
  const added = name.endsWith("_path") ? given.split(",").filter(Boolean) : splitWords(given);
  return JSON.stringify([...own, ...added]);
}

async function build(job: ExternalBuild): Promise<string> {
  const { buildDir, jobs } = job;
  const source = sourceDirWith(job, "meson.build");
  const [file, text] = [join(buildDir, "ws-machine.ini"), machineFile(job)];
  const lists = listOptions(job);
  const { given, others } = takeDefinitions(job.args, (name) => lists.has(name));
  const setup = [
    ...["meson", "setup", buildDir, source, job.isCross ? "--cross-file" : "--native-file", file],
    ...[...lists].map(([name, own]) => `-D${name}=${formatList(name, own, given.get(name))}`),
    ...others,
  ];
  const env = { NINJA: job.findNinja() };
  await configureIfChanged(job, [setup, text], () => {
    writeAtomically(file, text);
    return job.run(setup, { env });
  });
  await job.run([env.NINJA, "-C", buildDir, ...(jobs ? [`-j${jobs}`] : [])], { env });
  const install = ["meson", "install", "-C", buildDir, "--no-rebuild", "--quiet"];
  return stageInDestDir(job, (DESTDIR) => job.run(install, { env: { ...env, DESTDIR } }));
}

export const meson: BuildSystem = { toolchain: "required", build, test: runMesonTest };
