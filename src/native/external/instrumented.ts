/** A build type's sanitizers, coverage and LTO, for builds that ws does not run step by step. */
import { type BuildType, type Instrumentation, joinSettings } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";
import type { ExternalBuild } from "./external-build.ts";
import { withAbsolutePaths } from "./variant-flags.ts";

/**
 * A third-party library is shared between workspaces and machines. Coverage would write into the
 * folder in which it was once built. And of another build system's static libraries, only GCC's
 * hold machine code under LTO.
 */
export function thirdPartyInstrumentation(
  { thirdParty }: Project,
  hasOwnBuild: boolean,
  { sanitize = [], lto }: Instrumentation = {},
  kind?: Toolchain["kind"],
): Instrumentation | undefined {
  const keepsLto = lto && (!hasOwnBuild || kind === "gcc" || thirdParty?.linkage === "shared");
  return sanitize.length > 0 || keepsLto ? { sanitize, lto: keepsLto } : undefined;
}

/** The build type's flags with those of its instrumentation, and the tools that go with them. */
export function instrumented(
  { settings, instrumentation = {} }: BuildType,
  toolchain: Toolchain | undefined,
  root: string,
): Pick<ExternalBuild, "settings" | "toolchain" | "instrumentation"> {
  const { compile = [], link = [] } = toolchain?.instrumentationFlags?.(instrumentation) ?? {};
  const isFat =
    instrumentation.lto && toolchain?.kind === "gcc" && toolchain.machine.os !== "macos";
  const args = isFat ? [...compile, "-ffat-lto-objects"] : compile;
  const added = { cArgs: args, cppArgs: args, linkerArgs: link };
  const all = joinSettings([added, withAbsolutePaths(settings, root)]);
  if (!toolchain || !instrumentation.lto) return { settings: all, toolchain, instrumentation };
  const findTool = (name: string): string | undefined =>
    toolchain.findLtoTool?.(name) ?? toolchain.findTool(name);
  return { settings: all, toolchain: { ...toolchain, findTool }, instrumentation };
}
