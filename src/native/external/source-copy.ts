/** A variant's own copy of the sources, for a build that writes beside them. */
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileState } from "../../platform/fs/file-state.ts";
import { listFolder } from "../../platform/fs/files.ts";
import { outputsOf } from "../../workspace/outputs.ts";
import { isSharedObject } from "../usage/library-files.ts";
import type { ExternalBuild } from "./external-build.ts";

/** In `build/<variant>/`, for a command with `inCopy`. */
export const SOURCE_COPY = "ws-sources";

/** Relative to `dir`, without what ws and version control keep there. */
export function sourcesIn(job: ExternalBuild, dir: string): string[] {
  const outputs = new Set(outputsOf(job.root, job.project.dir));
  const walk = (folder: string): string[] =>
    listFolder(join(dir, folder)).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (/^\.(ws|git|hg|svn)$/.test(entry.name) || outputs.has(join(dir, path))) return [];
      return entry.isDirectory() ? walk(path) : path;
    });
  return walk("");
}

/** With those of the dependencies' archives: make does not know what lies behind a `-l`. */
export function statesOf({ dependencies }: ExternalBuild, files: readonly string[]): unknown {
  const archives = dependencies.linkFiles.filter((it) => !isSharedObject(it));
  return [...files, ...archives].map((file) => [file, fileState(file)]);
}

export function copySources(job: ExternalBuild, dir: string, paths: readonly string[]): void {
  for (const path of paths)
    cpSync(join(dir, path), join(job.buildDir, path), { preserveTimestamps: true });
}
