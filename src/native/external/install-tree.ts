/** Where a CMake project is installed, and the packages that follow from what is there. */
import { dirname, join } from "node:path";
import { machineOfFile } from "../../formats/binary-machine.ts";
import {
  type ConfigurationSet,
  nameIn,
  type Stage,
  type Variant,
  variantName,
} from "../../model/configuration-set.ts";
import type { Project } from "../../model/project.ts";
import type { Package } from "../../model/release.ts";
import { groupBy } from "../../platform/collections.ts";
import { type Position, WsError } from "../../platform/error.ts";
import { lstatIfExists, makeFolder, remove } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { runSync } from "../../platform/process/programs.ts";
import { isSharedObject } from "../graph/foreign.ts";
import { installDir, variantDir } from "../graph/output-folders.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";
import type { ExternalBuild } from "./external-build.ts";
import { syncTree } from "./tree/sync-tree.ts";

/**
 * Makes the variant's install tree from `stagedDir`, which holds just what the build installed and
 * may be the tree itself. Files in `stagedDir` may be rewritten.
 */
export function finishInstallTree(job: ExternalBuild, stagedDir: string): void {
  const tree = installDir(job.project, job.variant);
  if (stagedDir !== tree) syncTree(stagedDir, tree, join(tree, "lib/ws/usage.cps"));
}

const SYMBOLS = /\.(pdb|debug)$|\.dSYM\//i;
const FOR_BUILDING = /^(include\/|share\/(cmake|pkgconfig|aclocal)\/)|\.(a|lib|cmake|pc|cps)$/;

function stagesOf(path: string): Stage[] {
  if (SYMBOLS.test(path)) return ["debugging"];
  if (FOR_BUILDING.test(path)) return ["import"];
  // CMake's config files refuse to load while a library or program that they name is missing.
  return isSharedObject(path) || path.startsWith("bin/") ? ["import", "runtime"] : ["runtime"];
}

/** The files that stand in for a binary: itself without debug information, and that. */
function split(
  file: string,
  copy: string,
  toolchain: Toolchain,
  env: NodeJS.ProcessEnv,
): readonly string[] {
  const { commands, outputs } = toolchain.strip(file, copy, (path) => path);
  makeFolder(dirname(copy));
  for (const command of commands) {
    const { ok, stderr } = runSync(command, env);
    if (!ok)
      throw new WsError("native.failed", `cannot split the symbols of ${file}`, {
        details: [stderr.trim()],
        hint: "install it elsewhere than in bin/ or lib/, or declare packageArtifacts",
      });
  }
  return outputs;
}

export function installedPackages(
  project: Project,
  set: ConfigurationSet,
  built: readonly { variant: Variant; toolchain: Toolchain }[],
  position: Position,
  env: NodeJS.ProcessEnv,
): Package[] {
  const entries = built.flatMap(({ variant, toolchain }) => {
    const tree = installDir(project, variant);
    const stripped = join(variantDir(project, variant), "stripped");
    remove(stripped);
    const files = filesBelow(tree).flatMap((path): [string, string][] => {
      const file = join(tree, path);
      const isBinary =
        stagesOf(path).length > 1 &&
        lstatIfExists(file)?.isFile() &&
        machineOfFile(file)?.arch === toolchain.machine.arch;
      if (!isBinary || toolchain.kind === "msvc") return [[path, file]];
      const parts = split(file, join(stripped, path), toolchain, env);
      return parts.map((it) => [portableRelative(stripped, it), it]);
    });
    return files.flatMap(([path, file]) =>
      stagesOf(path).map((stage) => ({
        name: nameIn(set, stage, variant),
        file: [`${variantName(variant)}/${path}`, file] as const,
      })),
    );
  });
  return [...groupBy(entries, ({ name }) => name)].map(([name, group]) => ({
    ...{ name, configuration: name, position },
    fileSets: [],
    files: group.map(({ file }) => file),
    textFiles: new Map(),
  }));
}
