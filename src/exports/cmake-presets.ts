/** Presets for a CMakePresets.json or CMakeUserPresets.json to include. */
import { variantName } from "../model/configuration-set.ts";
import { TOOLCHAIN_FILE } from "./cmake-toolchain.ts";
import type { VariantExports } from "./export-model.ts";

export function formatPresets(all: readonly VariantExports[]): string {
  // ${fileDir} would be the folder of the user's file, in a preset that inherits from these.
  const toolchainFile = `\${sourceDir}/.ws/cmake/${TOOLCHAIN_FILE}`;
  const variants = all.map(({ view }) => {
    const { platform, configuration, buildType } = view.context.target;
    const variant = variantName({ platform, configuration });
    const type = buildType.optimized ? "Release" : "Debug";
    return { name: `ws-${variant}`, variant, platform, configuration, type };
  });
  const users = variants.map(({ name, type }) => ({
    name,
    configurePreset: name,
    configuration: type,
  }));
  const presets = {
    version: 4,
    configurePresets: [
      { name: "ws", hidden: true, toolchainFile },
      ...variants.map(({ name, variant, platform, configuration, type }) => ({
        name,
        inherits: "ws",
        binaryDir: `\${sourceDir}/out/${variant}`,
        cacheVariables: {
          CMAKE_BUILD_TYPE: type,
          WS_PLATFORM: platform,
          WS_CONFIGURATION: configuration,
        },
      })),
    ],
    buildPresets: users,
    testPresets: users,
  };
  return `${JSON.stringify(presets, undefined, 2)}\n`;
}
