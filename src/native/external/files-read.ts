/** What a build folder's own records tell of the files that went into the build. */
import { basename, dirname, join, resolve } from "node:path";
import { isFile, readIfPresent } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { realPath } from "../../platform/fs/paths.ts";
import { runSync } from "../../platform/process/programs.ts";
import { linkName } from "../usage/library-files.ts";
import type { ExternalBuild } from "./external-build.ts";

function usesNinja({ buildWith: { tool } }: ExternalBuild): boolean {
  return tool === "cmake" || tool === "meson";
}

function recordedPaths(job: ExternalBuild): string[] {
  const { buildDir, env } = job;
  if (usesNinja(job)) {
    const { stdout } = runSync([job.findNinja(), "-t", "deps"], env, buildDir);
    return stdout.match(/(?<=^ {4}).+/gm) ?? [];
  }
  return filesBelow(buildDir)
    .filter((path) => /\.(d|Pl?o)$/.test(path) && isFile(join(buildDir, path)))
    .flatMap((path) => String(readIfPresent(join(buildDir, path))).match(/(\\ |[^\s\\:])+/g) ?? [])
    .map((it) => it.replaceAll("\\ ", " "));
}

/** With links followed. */
export function headersRead(job: ExternalBuild): string[] {
  const files = [...new Set(recordedPaths(job))].map((it) => resolve(job.buildDir, it));
  return files.filter((it) => isFile(it)).map((it) => realPath(it));
}

/** Tells whether a library's file is on a link line. */
export function linkedFiles(job: ExternalBuild): (file: string) => boolean {
  const script = usesNinja(job) ? readIfPresent(join(job.buildDir, "build.ninja")) : undefined;
  const lines = String(script ?? "").match(/^ +LINK_(LIBRARIES|ARGS|PATH|FLAGS) = .*/gm) ?? [];
  const text = `${lines.join(" ")} `.replace(/\$(.)/g, "$1").replace(/["']/g, "");
  return (file) =>
    text.includes(`${file.replaceAll("\\", "/")} `) ||
    (text.includes(`-L${dirname(file)} `) &&
      [`-l${linkName(file)} `, `-l:${basename(file)} `].some((it) => text.includes(it)));
}
