/** CC, CFLAGS and the other variables by which make and configure scripts are told how to build. */

import { delimiter } from "node:path";
import { usesElf } from "../../model/native.ts";
import { quoteForHost } from "../../platform/process/quoting.ts";
import type { ExternalBuild } from "./external-build.ts";
import { inResponseFile } from "./response-file.ts";
import {
  compileFlags,
  compilerOf,
  defineFlags,
  dependencyCompileFlags,
  dependencyLinkFlags,
  installRunPaths,
  linkFlags,
} from "./variant-flags.ts";

const TOOLS = ["ar", "ranlib", "nm", "strip", "objcopy", "objdump", "windres"];

export interface MakeVariables {
  readonly env: Readonly<Record<string, string>>;
  /** The job's. One such as `CFLAGS=-O3` would replace the variable, so it gets its value too. */
  readonly args: readonly string[];
}

/** Whether make and the shell both pass it on as it is. */
export function isPlainWord(word: string): boolean {
  const special = /[\s"'`$#&|;<>()*?[\]{}\\]/;
  return !special.test(process.platform === "win32" ? word.replaceAll("\\", "/") : word);
}

function programsOf(job: ExternalBuild): Record<string, readonly string[]> {
  const programs: Record<string, readonly string[]> = {};
  for (const [name, language] of Object.entries({ CC: "c", CXX: "cpp" } as const)) {
    const compiler = compilerOf(job, language);
    if (compiler) programs[name] = [...job.launcher, ...compiler];
  }
  for (const name of TOOLS) {
    const program = job.toolchain?.findTool(name);
    if (program) programs[name.toUpperCase()] = [program];
  }
  return programs;
}

function flagsOf(
  job: ExternalBuild,
  linkerArgs: readonly string[],
): Record<string, readonly string[]> {
  const { toolchain, machine, settings } = job;
  const pic = toolchain && (usesElf(machine) || machine.os === "macos") ? ["-fPIC"] : [];
  return {
    CFLAGS: [...pic, ...compileFlags(job, "c")],
    CXXFLAGS: [...pic, ...compileFlags(job, "cpp")],
    // Automake's name for the flags of assembler that goes through the compiler, and make's own.
    CCASFLAGS: [...pic, ...compileFlags(job, "asm")],
    ASFLAGS: settings.asmArgs,
    RCFLAGS: settings.rcArgs,
    CPPFLAGS: [...defineFlags(job), ...dependencyCompileFlags(job)],
    LDFLAGS: [...dependencyLinkFlags(job), ...linkerArgs, ...linkFlags(job)],
  };
}

export function makeVariables(
  job: ExternalBuild,
  linkerArgs: readonly string[] = [],
): MakeVariables {
  // make's recipes remove quotes and a script's `$CFLAGS` does not, but both pass on `@file`.
  const spell = (word: string): string => {
    if (isPlainWord(word)) return word;
    return isPlainWord(job.root) && job.toolchain ? inResponseFile(job, word) : quoteForHost(word);
  };
  const env: Record<string, string> = {};
  for (const [name, words] of Object.entries(programsOf(job)))
    env[name] = words.map((it) => (it.startsWith("-") ? spell(it) : quoteForHost(it))).join(" ");
  const flags = new Map<string, string>();
  for (const [name, words] of Object.entries(flagsOf(job, linkerArgs))) {
    if (words.length === 0) continue;
    flags.set(name, words.map(spell).join(" "));
    env[name] = `${flags.get(name)} ${job.env[name] ?? ""}`.trim();
  }
  // No quoting gets `$ORIGIN` through every makefile, so the linker reads it from here.
  if (usesElf(job.machine))
    env.LD_RUN_PATH = [...installRunPaths(job), job.env.LD_RUN_PATH ?? []].flat().join(":");
  const args = job.args.map((arg) => {
    const [, name = "", value] = /^(\w+)=(.*)$/s.exec(arg) ?? [];
    if (name === "PKG_CONFIG_PATH") return `${name}=${job.env[name]}${delimiter}${value}`;
    return flags.has(name) ? `${name}=${flags.get(name)} ${value}` : arg;
  });
  return { env, args };
}
