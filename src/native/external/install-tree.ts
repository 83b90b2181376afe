/** Makes a variant's install tree from what its build has installed. */
import { lstatSync } from "node:fs";
import { dirname, join } from "node:path";
import { variantName } from "../../model/configuration-set.ts";
import { throwAll } from "../../platform/error.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { homeFrom } from "../../session/settings.ts";
import { installDir } from "../graph/output-folders.ts";
import { RECORDED_USAGE } from "../usage/cps-files.ts";
import type { ExternalBuild } from "./external-build.ts";
import { declaredMachine, isForOtherMachines, machineMismatch } from "./tree/machines.ts";
import { relocate } from "./tree/relocate.ts";
import type { LocalFolder } from "./tree/relocate-elf.ts";
import { syncTree } from "./tree/sync-tree.ts";

function checkMachines(job: ExternalBuild, dir: string): void {
  const { root, project, variant, toolchain } = job;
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

function localDirsOf({ root, project, env, dependencies }: ExternalBuild): LocalFolder[] {
  const others = [
    root,
    project.dir,
    homeFrom(undefined, env),
    ...dependencies.linkFiles.map(dirname),
  ];
  return [
    ...dependencies.runtimeDirs.map((dir) => ({ dir, isInUse: true })),
    ...others.map((dir) => ({ dir })),
  ];
}

/**
 * `stagedDir` holds just what the build installed, and may be the tree itself. Its files are
 * rewritten. Paths of dependencies stay in text files and programs until those are packed, since
 * they are right on this machine.
 */
export function finishInstallTree(job: ExternalBuild, stagedDir: string): void {
  const tree = installDir(job.project, job.variant);
  checkMachines(job, stagedDir);
  relocate(stagedDir, tree, localDirsOf(job));
  if (stagedDir !== tree) syncTree(stagedDir, tree, join(tree, RECORDED_USAGE));
}
