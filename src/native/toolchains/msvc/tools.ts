/** Finds Microsoft's compiler or clang-cl, and the tools that go with it. */

import { basename, delimiter, dirname, join } from "node:path";
import { canonicalArch, HOST, type Machine, type ToolchainSpec } from "../../../model/native.ts";
import { getOrCreate, lazy } from "../../../platform/collections.ts";
import { isFolder } from "../../../platform/fs/files.ts";
import { realPath } from "../../../platform/fs/paths.ts";
import { findProgram, runSync } from "../../../platform/process/programs.ts";
import { tripleOf } from "../gnu/tools.ts";
import { type Toolchain, type ToolchainHost, throwMissingProgram } from "../toolchain.ts";
import { type HelperJob, msvcHelper } from "./helper.ts";
import { needsTranslation } from "./language.ts";
import { developerEnvironment } from "./visual-studio.ts";

type Role = "link" | "lib" | "rc" | "ml";

export interface Msvc extends Pick<Toolchain, "name" | "compiler" | "version" | "machine" | "env"> {
  /** The compiler with the arguments that choose its target. */
  readonly driver: readonly string[];
  readonly isClang: boolean;
  /** Whether the linker is told where the Windows SDK's libraries are. */
  readonly hasSdk: boolean;
  /** Whether that tool is LLVM's twin of Microsoft's. */
  isLlvm(role: Role): boolean;
  helper(job: HelperJob): string[];
  /** What must run in front of the compiler for Ninja to learn of the headers, if anything. */
  wrapper(): readonly string[] | undefined;
  /** What clang-cl would run to link a program with the address sanitizer. */
  sanitizedLinkLine(): string;
  findTool(role: Role): string | undefined;
  tool(role: Role): string;
}

/** The order of cl's words depends on its language. */
export function parseBanner(text: string, isClang: boolean): { version?: string; arch?: string } {
  if (isClang) return { version: /version (\d[\w.-]*)/.exec(text)?.[1] };
  const line = /^.*C\/C\+\+.*$/m.exec(text)?.[0] ?? "";
  return {
    version: /\d+(\.\d+)+/.exec(line)?.[0],
    arch: /\b(x64|x86|arm64|arm)\b/i.exec(line)?.[0],
  };
}

/** The installation, or why it cannot build for `wanted`. */
export function findMsvc(
  name: string,
  { path, args = [] }: ToolchainSpec,
  wanted: Machine | undefined,
  host: ToolchainHost,
): Msvc | string {
  const { inputs } = host;
  const machine: Machine = wanted ?? { os: "windows", arch: HOST.arch };
  if (machine.os !== "windows") return "it builds only for Windows";
  const isInPrompt = canonicalArch(inputs.variable("VSCMD_ARG_TGT_ARCH") ?? "") === machine.arch;
  const developer =
    isInPrompt || HOST.os !== "windows" ? undefined : developerEnvironment(machine.arch, host);
  const folders = developer?.PATH?.split(delimiter).filter(Boolean) ?? [];
  const firstOf = (names: readonly string[]): string | undefined => {
    for (const each of names) {
      const found = findProgram(each, inputs);
      if (found) return found;
    }
    return undefined;
  };
  const placesOf = (program: string): string[] =>
    /[/\\]/.test(program) ? [program] : [...folders.map((it) => join(it, program)), program];
  const names =
    path && !isFolder(path) ? [path] : ["cl", "clang-cl"].map((it) => join(path ?? "", it));
  const compiler = firstOf(names.flatMap(placesOf));
  if (!compiler) return `${names.join(" or ")} was not found`;
  inputs.fileState(realPath(compiler));
  const isClang = /clang/i.test(basename(compiler));
  // Ninja knows the English words for an included file.
  const env = { ...developer, VSLANG: "1033" };
  const command = isClang ? [compiler, "--version"] : [compiler];
  const toolEnv = { ...host.env, ...env };
  const { stdout, stderr } = runSync(command, toolEnv);
  const { version, arch } = parseBanner(stderr + stdout, isClang);
  if (!version) return `${compiler} does not answer as cl or clang-cl does`;
  if (arch && canonicalArch(arch) !== machine.arch)
    return `${compiler} builds for windows ${canonicalArch(arch)}`;
  const target = `--target=${tripleOf(machine).split("-")[0]}-pc-windows-msvc`;
  const ml = machine.arch === "x86" ? "ml" : "ml64";
  const microsoft = { link: "link", lib: "lib", rc: "rc", ml };
  const llvm = { link: "lld-link", lib: "llvm-lib", rc: "llvm-rc", ml: "llvm-ml" };
  const found = new Map<Role, string | undefined>();
  // Elsewhere, and in Git's folder for Windows, `link` is another program altogether.
  const programsFor = (role: Role): string[] =>
    isClang ? [llvm[role], ...(HOST.os === "windows" ? [microsoft[role]] : [])] : [microsoft[role]];
  const folder = dirname(realPath(compiler));
  const findTool = (role: Role): string | undefined =>
    getOrCreate(found, role, () =>
      firstOf(programsFor(role).flatMap((it) => [join(folder, it), ...placesOf(it)])),
    );
  const tool = (role: Role): string =>
    findTool(role) ?? throwMissingProgram(name, programsFor(role).join(" or "));
  const driver = [compiler, "-nologo", ...(isClang ? [target] : []), ...args];
  const sanitized = [...driver, "-###", "-MD", "-fsanitize=address", "-Tc-"];
  return {
    ...{ name, compiler, version, machine, env, driver, isClang, findTool, tool },
    hasSdk: Boolean(developer?.LIB ?? inputs.variable("LIB")),
    isLlvm: (role) => /^(lld|llvm)/.test(basename(tool(role))),
    helper: (job) => msvcHelper(job, inputs),
    wrapper: lazy(() =>
      !isClang && needsTranslation(compiler, toolEnv) ? msvcHelper("translate", inputs) : undefined,
    ),
    sanitizedLinkLine: lazy(
      () => runSync(sanitized, toolEnv).stderr.trim().split("\n").at(-1) ?? "",
    ),
  };
}
