/** Finds Visual Studio, and the environment that its developer prompt would have. */
import { dirname, join } from "node:path";
import { HOST } from "../../../model/native.ts";
import { findProgram, runSync } from "../../../platform/process/programs.ts";
import type { ToolchainHost } from "../toolchain.ts";

const KEPT = ["PATH", "INCLUDE", "EXTERNAL_INCLUDE", "LIB", "LIBPATH"];

/** The lines that vswhere answers with about the newest installation. */
function askVswhere(args: readonly string[], { inputs, env }: ToolchainHost): string[] {
  const programFiles = inputs.variable("ProgramFiles(x86)") ?? "C:\\Program Files (x86)";
  const installed = join(programFiles, "Microsoft Visual Studio", "Installer", "vswhere.exe");
  const vswhere = findProgram(installed, inputs) ?? findProgram("vswhere", inputs);
  if (!vswhere) return [];
  const { stdout } = runSync([vswhere, "-latest", "-products", "*", "-utf8", ...args], env);
  return stdout.split(/\r?\n/).filter(Boolean);
}

export function findMsbuild(host: ToolchainHost): string | undefined {
  const query = ["-requires", "Microsoft.Component.MSBuild", "-find"];
  const installed = (): string | undefined =>
    askVswhere([...query, "MSBuild\\**\\Bin\\MSBuild.exe"], host)[0];
  return findProgram("msbuild", host.inputs) ?? installed() ?? findProgram("xbuild", host.inputs);
}

/** Undefined without Visual Studio, or without its compiler for that architecture. */
export function developerEnvironment(
  arch: string,
  host: ToolchainHost,
): Record<string, string> | undefined {
  const family = { arm64: "ARM64", arm: "ARM" }[arch] ?? "x86.x64";
  const component = `Microsoft.VisualStudio.Component.VC.Tools.${family}`;
  const [home] = askVswhere(["-requires", component, "-property", "installationPath"], host);
  if (!home || !/^\w+$/.test(arch)) return undefined;
  const script = join(home, "VC", "Auxiliary", "Build", "vcvarsall.bat");
  host.inputs.fileState(join(dirname(script), "Microsoft.VCToolsVersion.default.txt"));
  const target = arch === HOST.arch ? arch : `${HOST.arch}_${arch}`;
  // Started in its own folder, so that no path needs quoting for cmd.
  const line = `chcp 65001 >nul & call .\\vcvarsall.bat ${target} >nul && set`;
  const { ok, stdout } = runSync(["cmd", "/d", "/c", line], host.env, dirname(script));
  const pairs = [...stdout.matchAll(/^(\w+)=(.*?)\r?$/gm)].map(
    ([, name = "", value = ""]) => [name.toUpperCase(), value] as const,
  );
  return ok ? Object.fromEntries(pairs.filter(([name]) => KEPT.includes(name))) : undefined;
}
