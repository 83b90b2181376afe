/** Makes a variant's install tree from what its build has installed. */
import { lstatSync } from "node:fs";
import { delimiter, join } from "node:path";
import { variantName } from "../../model/configuration-set.ts";
import { throwAll } from "../../platform/error.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { homeFrom } from "../../session/settings.ts";
import { installDir } from "../graph/output-folders.ts";
import type { ExternalBuild } from "./external-build.ts";
import { declaredMachine, isForOtherMachines, machineMismatch } from "./tree/machines.ts";
import { relocate } from "./tree/relocate.ts";
import { syncTree } from "./tree/sync-tree.ts";

/** The one file of an install tree that ws writes itself. */
export const USAGE_RECORD = "lib/ws/usage.cps";

function checkMachines({ root, project, variant, toolchain }: ExternalBuild, dir: string): void {
  // The root's manifest says what a platform is. Other projects are checked when they are packed.
  const declared =
    project.dir === root && declaredMachine(variant.platform ?? "", project.native?.platforms);
  const wanted = toolchain?.machine ?? declared;
  if (!wanted) return;
  const errors = filesBelow(dir).flatMap((path) => {
    const file = join(dir, path);
    if (isForOtherMachines(path) || !lstatSync(file).isFile()) return [];
    const shown = `${path} of ${project.id.name} ${variantName(variant)}`;
    return machineMismatch(file, shown, wanted) ?? [];
  });
  throwAll(errors);
}

/** The folders of the workspace, and those of the libraries that ws has put on the search path. */
function localDirsOf({ root, project, env }: ExternalBuild): string[] {
  const foldersOf = (path = ""): string[] => path.split(delimiter).filter(Boolean);
  const inherited = foldersOf(process.env.LD_LIBRARY_PATH);
  const added = foldersOf(env.LD_LIBRARY_PATH).filter((dir) => !inherited.includes(dir));
  return [root, project.dir, homeFrom(undefined, env), ...added];
}

/**
 * `stagedDir` holds just what the build installed, and may be the tree itself. Its files are
 * rewritten. Paths of dependencies stay in text files until those are packed, since they are right
 * on this machine.
 */
export function finishInstallTree(job: ExternalBuild, stagedDir: string): void {
  const tree = installDir(job.project, job.variant);
  checkMachines(job, stagedDir);
  relocate(stagedDir, tree, localDirsOf(job));
  if (stagedDir !== tree) syncTree(stagedDir, tree, join(tree, USAGE_RECORD));
}
