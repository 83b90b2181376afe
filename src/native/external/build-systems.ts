/** The build systems that `buildWith` can name. */
import { fillAxes } from "../../model/configuration-set.ts";
import type { BuildTool } from "../../model/native.ts";
import { buildWithCmake } from "./cmake.ts";
import type { BuildSystem } from "./external-build.ts";
import { buildWithMsbuild } from "./msbuild.ts";

export const BUILD_SYSTEMS: Readonly<Record<BuildTool, BuildSystem>> = {
  cmake: { usesToolchain: true, build: buildWithCmake },
  msbuild: { usesToolchain: false, build: buildWithMsbuild },
  command: {
    usesToolchain: false,
    build: ({ target, variant, args, run }) => run([fillAxes(target, variant), ...args]),
  },
};
