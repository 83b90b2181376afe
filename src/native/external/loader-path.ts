/** Keeps the workspace's shared libraries out of the tools that a build runs. */
import { statSync, symlinkSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import type { SearchPaths } from "../../exports/environment.ts";
import { readDynamicSection } from "../../formats/elf.ts";
import {
  isFile,
  listFolder,
  makeFolder,
  readIfPresent,
  remove,
  writeAtomically,
} from "../../platform/fs/files.ts";
import { realPath } from "../../platform/fs/paths.ts";
import { quoteForShell } from "../../platform/process/quoting.ts";
import { isSharedObject } from "../usage/library-files.ts";

/** By name. Of two with one name, the first, as on a search path. */
function filesIn(dirs: readonly string[]): Map<string, string> {
  const files = dirs.flatMap((dir) => listFolder(dir).map(({ name }) => join(dir, name)));
  const present = files.filter((it) => isFile(it));
  return new Map(present.toReversed().map((it) => [basename(it), it]));
}

/** Whether an installed tool could load a library of that name. */
function machineLibraries(env: NodeJS.ProcessEnv): (name: string) => boolean {
  const known = readIfPresent("/etc/ld.so.cache");
  const dirs = [
    ...["/lib", "/usr/lib", "/usr/local/lib"],
    ...(env.LD_LIBRARY_PATH?.split(delimiter) ?? []),
    ...(env.PATH?.split(delimiter) ?? []).map((it) => join(it, "../lib")),
  ];
  return (name) => known?.includes(`/${name}\0`) || dirs.some((dir) => isFile(join(dir, name)));
}

/** Whether it needs one of `withheld`, directly or not, and its RPATH does not lead there. */
function needsLoaderPath(
  program: string,
  libraries: ReadonlyMap<string, string>,
  withheld: ReadonlySet<string>,
): boolean {
  const { needed = [], rpath = "" } = readDynamicSection(program) ?? {};
  const origin = dirname(realPath(program));
  const dirs = rpath.split(":").map((it) => it.replace(/\$\{?ORIGIN\}?/, () => origin));
  const names = new Set(needed);
  for (const name of names) {
    if (withheld.has(name) && !dirs.some((dir) => isFile(resolve(origin, dir, name)))) return true;
    const file = libraries.get(name);
    for (const next of (file && readDynamicSection(file)?.needed) || []) names.add(next);
  }
  return false;
}

function starterScript(program: string, dirs: readonly string[]): string {
  const path = `${quoteForShell(dirs.join(":"))}\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}`;
  return `#!/bin/sh\nLD_LIBRARY_PATH=${path} exec ${quoteForShell(program)} "$@"\n`;
}

/**
 * The loader path loses each library that the machine has too, since CMake, Python or the compiler
 * would take it for their own. A dependency's program that needs one gets a script on PATH that
 * starts it with the whole path. The links and scripts are made anew in `dir`.
 */
export function withoutToolLibraries(
  paths: SearchPaths,
  dir: string,
  env: NodeJS.ProcessEnv,
): SearchPaths {
  const { LD_LIBRARY_PATH: dirs = [], PATH: programDirs = [] } = paths;
  const [links, scripts] = [join(dir, "lib"), join(dir, "bin")];
  remove(dir);
  if (dirs.length === 0) return paths;
  const libraries = new Map([...filesIn(dirs)].filter(([name]) => isSharedObject(name)));
  const withheld = new Set([...libraries.keys()].filter(machineLibraries(env)));
  const kept = dirs.filter((it) => !listFolder(it).some(({ name }) => withheld.has(name)));
  const linked = [...libraries].filter(
    ([name, file]) => !withheld.has(name) && !kept.includes(dirname(file)),
  );
  if (linked.length > 0) makeFolder(links);
  for (const [name, file] of linked) symlinkSync(file, join(links, name));
  const started = [...filesIn(withheld.size > 0 ? programDirs : [])].filter(
    ([, file]) => statSync(file).mode & 0o111 && needsLoaderPath(file, libraries, withheld),
  );
  for (const [name, file] of started)
    writeAtomically(join(scripts, name), starterScript(file, dirs), 0o755);
  return {
    ...paths,
    PATH: [...(started.length > 0 ? [scripts] : []), ...programDirs],
    LD_LIBRARY_PATH: [...kept, ...(linked.length > 0 ? [links] : [])],
  };
}
