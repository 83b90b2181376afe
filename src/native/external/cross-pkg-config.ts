import { pkgConfigDir } from "../../exports/folders.ts";
import { findProgram } from "../../platform/process/programs.ts";
import type { ExternalBuild } from "./external-build.ts";

/** The variables that keep pkg-config from offering the host's libraries to a cross build. */
export function crossPkgConfig(job: ExternalBuild): Record<string, string> {
  const { root, variant, toolchain, inputs, env } = job;
  if (!job.isCross) return {};
  const own = toolchain?.prefix ? findProgram(`${toolchain.prefix}pkg-config`, inputs) : undefined;
  const program = env.PKG_CONFIG ?? own;
  if (program) return { PKG_CONFIG: program };
  const folders = env.PKG_CONFIG_LIBDIR ?? pkgConfigDir(root, variant);
  return { PKG_CONFIG: "pkg-config", PKG_CONFIG_LIBDIR: folders };
}
