/** A variant's compilers and flags, as words that each build system then quotes in its own way. */
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type ComponentSettings, joinSettings, type Machine, usesElf } from "../../model/native.ts";
import { tripleOf } from "../toolchains/gnu/tools.ts";
import type { ExternalBuild } from "./external-build.ts";

const PATH_OPTIONS = "-[ILBTF]|-i(?:nclude|macros|system|quote|dirafter|sysroot)|-FI|--sysroot";
const TAKES_PATH = new RegExp(`^(?:${PATH_OPTIONS})$`);
const HOLDS_PATH = new RegExp(
  `^(@|--?(?:specs|sysroot|fsanitize-\\w+list|fprofile-(?:instr-)?use|fplugin)=|${PATH_OPTIONS}` +
    "|-Wl,(?:-[LT],?|--(?:version-script|script|dynamic-list)[=,]))(.+)$",
);

/** Paths in a build type's flags are relative to the root, where no other build system compiles. */
export function withAbsolutePaths(
  written: Partial<ComponentSettings>,
  root: string,
): ComponentSettings {
  const absolute = (path: string): string =>
    existsSync(resolve(root, path)) ? resolve(root, path) : path;
  const convert = (args: readonly string[] = []): string[] =>
    args.map((arg, index) => {
      if (TAKES_PATH.test(args[index - 1] ?? "")) return absolute(arg);
      return arg.replace(HOLDS_PATH, (_, option: string, path: string) => option + absolute(path));
    });
  const keys = ["cArgs", "cppArgs", "asmArgs", "rcArgs", "linkerArgs"] as const;
  const converted = Object.fromEntries(keys.map((key) => [key, convert(written[key])]));
  return joinSettings([{ ...written, ...converted }]);
}

/** With the arguments that choose the target. Undefined if there is none for the language. */
export function compilerOf(
  { toolchain }: ExternalBuild,
  language: "c" | "cpp",
): string[] | undefined {
  return toolchain?.languages.includes(language) ? toolchain.driver(language === "cpp") : undefined;
}

export function defineFlags({ settings }: ExternalBuild): string[] {
  return settings.defines.map((it) => `-D${it}`);
}

export function compileFlags(job: ExternalBuild, language: "c" | "cpp" | "asm"): string[] {
  return [
    ...(job.toolchain?.buildTypeFlags(job.optimized) ?? []),
    ...defineFlags(job),
    ...job.settings[`${language}Args`],
  ];
}

export function linkFlags({ toolchain, machine, settings }: ExternalBuild): string[] {
  if (toolchain?.kind === "msvc") return ["-debug", "-incremental:no", ...settings.linkerArgs];
  // Unlike the newer RUNPATH, an RPATH also serves the libraries of libraries.
  const tags = toolchain && usesElf(machine) ? ["-Wl,--disable-new-dtags"] : [];
  return [...tags, ...settings.linkerArgs];
}

/** They are taken out again before a binary is published. */
function dependencyRunPaths({ machine, dependencies }: ExternalBuild): string[] {
  return usesElf(machine) ? dependencies.runtimeDirs.filter((dir) => !/[:;,]/.test(dir)) : [];
}

/** For a build that may choose other run paths than `installRunPaths`. */
export function runPathFlags(job: ExternalBuild): string[] {
  return dependencyRunPaths(job).map((dir) => `-Wl,-rpath,${dir}`);
}

/** Where an installed binary looks for shared libraries. */
export function installRunPaths(job: ExternalBuild): string[] {
  if (job.machine.os === "macos") return ["@loader_path", "@loader_path/../lib"];
  return usesElf(job.machine) ? ["$ORIGIN", "$ORIGIN/../lib", ...dependencyRunPaths(job)] : [];
}

/** Lets a plain `#include` find the dependencies' headers before the system's. */
export function dependencyCompileFlags({ dependencies }: ExternalBuild): string[] {
  return [
    ...dependencies.includeDirs.map((dir) => `-I${dir}`),
    ...dependencies.defines.map((it) => `-D${it}`),
    ...dependencies.compileArgs,
  ];
}

/** The same for a plain `-l`, and for the libraries that those libraries need. */
export function dependencyLinkFlags({ dependencies, toolchain, machine }: ExternalBuild): string[] {
  const option = toolchain?.kind === "msvc" ? "-libpath:" : "-L";
  const folders = [...new Set(dependencies.linkFiles.map(dirname))];
  const indirect = usesElf(machine) ? dependencies.runtimeDirs : [];
  return [
    ...folders.map((dir) => option + dir),
    ...indirect.flatMap((dir) =>
      dir.includes(",") ? ["-Xlinker", `-rpath-link=${dir}`] : [`-Wl,-rpath-link,${dir}`],
    ),
  ];
}

/** As `uname -m` calls it. */
export function processorOf(machine: Machine): string {
  return tripleOf(machine).split("-")[0] ?? machine.arch;
}
