/** Finds a Swift compiler, and asks what it builds for. */

import { dirname, join } from "node:path";
import * as v from "valibot";
import {
  canonicalArch,
  canonicalSystem,
  formatMachine,
  type Machine,
  type ToolchainSpec,
} from "../../../model/native.ts";
import { isFolder } from "../../../platform/fs/files.ts";
import { realPath } from "../../../platform/fs/paths.ts";
import { findProgram, runSync } from "../../../platform/process/programs.ts";
import { toLinker } from "../gnu/link.ts";
import type { ToolchainHost } from "../toolchain.ts";

export interface Swift {
  readonly compiler: string;
  /** The compiler, with the arguments that choose its target. */
  readonly driver: readonly string[];
  /** The folder of the compiler itself, not of a link to it. */
  readonly bin: string;
  readonly version: string;
  readonly machine: Machine;
  readonly triple: string;
  /** Where its run-time libraries lie, unless they are the system's. */
  readonly runtimeDirs: readonly string[];
  /** What it takes to find XCTest, to compile and to link. */
  xctestFlags(): string[];
}

const targetInfo = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    compilerVersion: v.string(),
    target: v.object({ triple: v.string() }),
    paths: v.object({ runtimeLibraryPaths: v.array(v.string()) }),
  }),
);

/** On macOS XCTest comes with Xcode's platform, not with the compiler. */
function xcodeTestFlags({ env }: ToolchainHost): string[] {
  const platform = runSync(["xcrun", "--show-sdk-platform-path"], env).stdout.trim();
  const frameworks = join(platform, "Developer/Library/Frameworks");
  const libraries = join(platform, "Developer/usr/lib");
  const searching = toLinker("-rpath", frameworks, "-rpath", libraries);
  return ["-F", frameworks, "-I", libraries, "-L", libraries, ...searching];
}

/** The compiler, or why it cannot build for `wanted`. Without that, for its own target. */
export function findSwift(
  { path, prefix = "", args = [] }: ToolchainSpec,
  wanted: Machine | undefined,
  host: ToolchainHost,
): Swift | string {
  const name = path && !isFolder(path) ? path : join(path ?? "", `${prefix}swiftc`);
  const compiler = findProgram(name, host.inputs);
  if (!compiler) return `${name} was not found`;
  host.inputs.fileState(realPath(compiler));
  const driver = [compiler, ...args];
  const answer = runSync([...driver, "-print-target-info"], host.env);
  const info = v.safeParse(targetInfo, answer.stdout);
  if (!info.success)
    return `${compiler} does not answer as swiftc does. ${answer.stderr.split("\n")[0]}`.trim();
  const { compilerVersion, target, paths } = info.output;
  const [arch = ""] = target.triple.split("-");
  const machine = { os: canonicalSystem(target.triple), arch: canonicalArch(arch) };
  if (machine.os === "windows") return "ws does not build Swift for Windows";
  if (wanted && formatMachine(wanted) !== formatMachine(machine))
    return `${name} builds for ${formatMachine(machine)}`;
  // The compiler may be a version manager's stand-in, which stays the same when Swift changes.
  for (const dir of paths.runtimeLibraryPaths) host.inputs.fileState(dir);
  return {
    ...{ compiler, driver, machine },
    triple: target.triple,
    bin: dirname(realPath(compiler)),
    version: /Swift version (\S+)/.exec(compilerVersion)?.[1] ?? compilerVersion,
    runtimeDirs: machine.os === "macos" ? [] : paths.runtimeLibraryPaths,
    xctestFlags: () => (machine.os === "macos" ? xcodeTestFlags(host) : []),
  };
}
