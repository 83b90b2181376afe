/** Gets just what one build installs into a folder of its own, apart from the install tree. */
import { cpSync } from "node:fs";
import { join, parse, relative } from "node:path";
import { listFolder, lstatIfExists, makeFolder, remove, rename } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import { outputsOf } from "../../workspace/outputs.ts";
import { installDir, variantDir } from "../graph/output-folders.ts";
import type { ExternalBuild } from "./external-build.ts";

/** In `build/<variant>/`, where a command may have folders of its own. */
export const STAGING = "ws-staging";

function stagingDir({ project, variant }: ExternalBuild): string {
  return join(variantDir(project, variant), STAGING);
}

export function discardStaged(job: ExternalBuild): void {
  remove(stagingDir(job));
}

/** A project may install into the workspace by an absolute path, but not elsewhere. */
function placeStrays(job: ExternalBuild, destDir: string, tree: string): void {
  const { root, project, emit, isTemporary } = job;
  const leftOut: string[] = [];
  for (const path of filesBelow(destDir)) {
    const file = join(parse(tree).root, path);
    if (isWithin(tree, file)) continue;
    if (!isTemporary && (isWithin(root, file) || isWithin(project.dir, file))) {
      remove(file);
      cpSync(join(destDir, path), file, { preserveTimestamps: true, verbatimSymlinks: true });
    } else {
      leftOut.push(file);
    }
  }
  if (leftOut.length === 0) return;
  emit({
    type: "warning",
    message: `what ${project.id.name} installs outside its install tree is left out`,
    details: leftOut.slice(0, 10),
    hint: "give it no prefix of your own, and make its destinations relative",
  });
}

/** For a system that puts DESTDIR before each path. Returns where the install tree's files are. */
export async function stageInDestDir(
  job: ExternalBuild,
  install: (destDir: string) => Promise<void>,
): Promise<string> {
  const destDir = stagingDir(job);
  const tree = installDir(job.project, job.variant);
  const staged = join(destDir, relative(parse(tree).root, tree));
  remove(destDir);
  makeFolder(staged);
  await install(destDir);
  placeStrays(job, destDir, tree);
  return staged;
}

/**
 * For a system that writes to the install tree's own path. The last whole tree is set aside for
 * that time, and put back however the build ends: after a kill, by the next build.
 */
export async function stageInPlace(
  job: ExternalBuild,
  build: () => Promise<void>,
): Promise<string | undefined> {
  const { root, project, variant } = job;
  const tree = installDir(project, variant);
  const hasFiles = (dir: string): boolean => listFolder(dir).length > 0;
  if (!outputsOf(root, project.dir).includes(tree)) {
    await build();
    return hasFiles(tree) ? tree : undefined;
  }
  const [previous, staged] = [join(stagingDir(job), "previous"), join(stagingDir(job), "next")];
  const putBack = (): void => {
    remove(staged);
    // The command may have deleted all of `build/`.
    makeFolder(stagingDir(job));
    if (lstatIfExists(tree)) rename(tree, staged);
    if (hasFiles(previous)) rename(previous, tree);
    else remove(previous);
  };
  if (lstatIfExists(previous)) putBack();
  makeFolder(stagingDir(job));
  if (lstatIfExists(tree)) rename(tree, previous);
  else makeFolder(previous);
  try {
    await build();
  } finally {
    putBack();
  }
  if (filesBelow(staged).length > 0) return staged;
  if (!hasFiles(tree)) return undefined;
  // It may keep a stamp file, and take the tree to be still there.
  const message = `${project.id.name} installed nothing, so its last install tree stays`;
  job.emit({ type: "notice", message });
  return tree;
}
