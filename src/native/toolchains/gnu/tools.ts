/** Finds the programs of a GCC or Clang installation, and asks what they build for. */

import { devNull } from "node:os";
import { basename, dirname, join } from "node:path";
import {
  canonicalArch,
  canonicalSystem,
  formatMachine,
  type Machine,
  type ToolchainSpec,
} from "../../../model/native.ts";
import { getOrCreate } from "../../../platform/collections.ts";
import { isFolder } from "../../../platform/fs/files.ts";
import { realPath } from "../../../platform/fs/paths.ts";
import { findProgram, runSync } from "../../../platform/process/programs.ts";
import type { Language } from "../../graph/library.ts";
import { type Toolchain, type ToolchainHost, throwMissingProgram } from "../toolchain.ts";

export interface Gnu
  extends Pick<
    Toolchain,
    "name" | "kind" | "compiler" | "version" | "machine" | "prefix" | "languages" | "driver"
  > {
  /** Whether it is Xcode's Clang. */
  readonly isApple: boolean;
  findTool(name: string): string | undefined;
  tool(name: string): string;
  hasAssembler(): boolean;
  /** Runs the C compiler, with its messages in English. */
  probe(args: readonly string[]): ReturnType<typeof runSync>;
}

const TRIPLE_ARCHS: Readonly<Record<string, string>> = {
  x64: "x86_64",
  x86: "i686",
  arm64: "aarch64",
};

const APPLE_ARCHS: Readonly<Record<string, string>> = { x64: "x86_64", x86: "i386" };

/** The name by which cross compilers for the machine usually go. */
export function tripleOf({ os, arch }: Machine): string {
  const linux = arch === "arm" ? "linux-gnueabihf" : "linux-gnu";
  const systems = {
    linux,
    windows: "w64-mingw32",
    macos: "apple-darwin",
    freebsd: "unknown-freebsd",
    none: "none-eabi",
  };
  return `${TRIPLE_ARCHS[arch] ?? arch}-${systems[os]}`;
}

export function compilerNames({
  kind,
  prefix = "",
  path,
}: ToolchainSpec): [c: string, cpp: string] {
  const given = path && !isFolder(path) ? path : join(path ?? "", prefix + kind);
  const renamed = (from: RegExp, to: string): string =>
    join(dirname(given), basename(given).replace(from, to));
  const isClang = basename(given).includes("clang");
  return isClang
    ? [renamed(/clang\+\+/, "clang"), renamed(/clang(\+\+)?/, "clang++")]
    : [renamed(/g\+\+/, "gcc").replace(/c\+\+$/, "cc"), renamed(/gcc|g\+\+|cc$/, "g++")];
}

/** The installation, or why it cannot build for `wanted`. Without that, for its own target. */
export function findGnu(
  name: string,
  spec: ToolchainSpec,
  wanted: Machine | undefined,
  { inputs, env }: ToolchainHost,
): Gnu | string {
  const [cName, cppName] = compilerNames(spec);
  const [compiler, cppCompiler] = [findProgram(cName, inputs), findProgram(cppName, inputs)];
  if (!compiler) return `${cName} was not found`;
  inputs.fileState(realPath(compiler));
  const args = [...(spec.args ?? [])];
  const answer = runSync([compiler, ...args, "-v"], { ...env, LC_ALL: "C" });
  const triple = /^Target: (\S+)/m.exec(answer.stderr)?.[1];
  if (!triple) return `${compiler} does not answer as GCC or Clang does`;
  // Apple's gcc is Clang.
  const kind = /clang version/.test(answer.stderr) ? "clang" : "gcc";
  const own = { os: canonicalSystem(triple), arch: canonicalArch(triple.split("-")[0] ?? "") };
  const machine = wanted ?? own;
  const isNative = formatMachine(own) === formatMachine(machine);
  if (!isNative) {
    const isMultilib = own.os === machine.os && own.arch === "x64" && machine.arch === "x86";
    if (!isMultilib && kind === "gcc") return `${cName} builds for ${formatMachine(own)}`;
    // On a Mac, one set of tools serves every processor.
    if (own.os === "macos" && machine.os === "macos" && kind === "clang")
      args.unshift("-arch", APPLE_ARCHS[machine.arch] ?? machine.arch);
    else args.unshift(isMultilib ? "-m32" : `--target=${tripleOf(machine)}`);
    const canLink = runSync([compiler, ...args, "-x", "c", "-shared", "-o", devNull, "-"], env).ok;
    if (!canLink) return `${cName} lacks the libraries for ${formatMachine(machine)}`;
  }
  const prefix =
    spec.prefix ??
    /^(.*-)(gcc|clang)/.exec(basename(compiler))?.[1] ??
    (args[0]?.startsWith("--target") && !isNative ? `${tripleOf(machine)}-` : "");
  const findTool = (tool: string): string | undefined => {
    const names = [join(dirname(compiler), prefix + tool), prefix + tool];
    if (kind === "clang") names.push(`llvm-${tool}`);
    // These are for Mach-O alone, so they need no prefix.
    if (tool === "dsymutil" || tool === "codesign")
      names.push(join(dirname(realPath(compiler)), tool), tool);
    return names.map((each) => findProgram(each, inputs)).find(Boolean);
  };
  const languages: Language[] = ["c", "objc", "asm"];
  if (cppCompiler) languages.push("cpp", "objcpp");
  if (machine.os === "windows") languages.push("rc");
  const tools = new Map<string, string | undefined>();
  return {
    ...{ name, kind, compiler, machine, prefix },
    version: /(?:gcc|clang) version (\S+)/.exec(answer.stderr)?.[1] ?? "",
    isApple: /^Apple (clang|LLVM) version/m.test(answer.stderr),
    languages,
    driver: (cpp) => [
      cpp ? (cppCompiler ?? throwMissingProgram(name, cppName)) : compiler,
      ...args,
    ],
    findTool,
    tool: (tool) =>
      getOrCreate(tools, tool, () => findTool(tool)) ?? throwMissingProgram(name, prefix + tool),
    probe: (more) => runSync([compiler, ...args, ...more], { ...env, LC_ALL: "C" }),
    hasAssembler: () => findTool("as") !== undefined,
  };
}
