/** The content of `.ws/cmake`. */
import type { MirroredFile } from "../platform/fs/mirror.ts";
import { COMPLETION_FILE, formatCompletion } from "./cmake-completion.ts";
import { FILE_TABLE, formatFileTable } from "./cmake-file-table.ts";
import { packageFiles } from "./cmake-packages.ts";
import { prefixFiles } from "./cmake-prefix.ts";
import { formatPresets } from "./cmake-presets.ts";
import { formatProblems, PROBLEMS_FILE } from "./cmake-problems.ts";
import { shippedConfigFiles } from "./cmake-shipped.ts";
import { formatTargets, TARGETS_FILE } from "./cmake-targets.ts";
import { formatToolchain, TOOLCHAIN_FILE } from "./cmake-toolchain.ts";
import { formatVariantChoice, VARIANT_FILE } from "./cmake-variant.ts";
import type { PlatformTools } from "./cross-tools.ts";
import type { VariantExports } from "./export-model.ts";

const HEAD = "# Written by ws at each fetch.";

export function cmakeFiles(
  all: readonly VariantExports[],
  platforms: readonly PlatformTools[],
  root: string,
): MirroredFile[] {
  const shipped = shippedConfigFiles(all);
  const scripts: [string, string[]][] = [
    [TOOLCHAIN_FILE, formatToolchain(all, platforms)],
    [VARIANT_FILE, formatVariantChoice(platforms, all)],
    [TARGETS_FILE, formatTargets(all)],
    [PROBLEMS_FILE, formatProblems(all)],
    [FILE_TABLE, formatFileTable(all, shipped)],
    [COMPLETION_FILE, formatCompletion()],
    ...packageFiles(all, shipped),
  ];
  return [
    ...scripts.map(([name, lines]): MirroredFile => [name, [HEAD, ...lines, ""].join("\n")]),
    ["presets.json", formatPresets(all)],
    ...prefixFiles(all, root),
  ];
}
