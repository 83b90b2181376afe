/** The build systems that `buildWith` can name. */
import type { BuildTool } from "../../model/native.ts";
import { cmake } from "./cmake.ts";
import { command } from "./command.ts";
import { configure } from "./configure.ts";
import type { BuildSystem } from "./external-build.ts";
import { meson } from "./meson.ts";
import { msbuild } from "./msbuild.ts";

export const BUILD_SYSTEMS: Readonly<Record<BuildTool, BuildSystem>> = {
  cmake,
  meson,
  configure,
  msbuild,
  command,
};
