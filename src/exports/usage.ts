/** What using some libraries comes to, for a build system that knows nothing of their graph. */
import { dirname } from "node:path";
import type { Machine } from "../model/native.ts";
import {
  compileClosure,
  type Library,
  linkClosure,
  runtimeClosure,
} from "../native/graph/library.ts";

export type FlatUsage = Pick<
  Library,
  "includeDirs" | "defines" | "compileArgs" | "linkFiles" | "linkArgs" | "systemLibraries"
> & {
  /** Where the shared libraries lie that a program needs. */
  readonly runtimeDirs: readonly string[];
};

export function runtimeDirsOf(libraries: readonly Library[]): string[] {
  return [
    ...new Set(runtimeClosure(libraries).flatMap(({ runtimeFiles }) => runtimeFiles.map(dirname))),
  ];
}

export function flatten(libraries: readonly Library[]): FlatUsage {
  const [compiled, linked] = [compileClosure(libraries), linkClosure(libraries)];
  return {
    includeDirs: [...new Set(compiled.flatMap((it) => it.includeDirs))],
    defines: [...new Set(compiled.flatMap((it) => it.defines))],
    compileArgs: compiled.flatMap((it) => it.compileArgs),
    linkFiles: linked.flatMap(inLinkOrder),
    linkArgs: linked.flatMap((it) => it.linkArgs),
    systemLibraries: [...new Set(linked.flatMap((it) => it.systemLibraries))],
    runtimeDirs: runtimeDirsOf(libraries),
  };
}

/** The order among a foreign module's archives is not known, so they are named twice. */
export function inLinkOrder({ linkFiles }: Library): string[] {
  const archives = linkFiles.filter((file) => file.endsWith(".a"));
  return [...linkFiles, ...(archives.length > 1 ? archives : [])];
}

/** Lets a program find the shared libraries in these folders, transitive ones too. */
export function loaderFlags(dirs: readonly string[], { os }: Machine): string[][] {
  if (os === "windows" || dirs.length === 0) return [];
  const paths = dirs.map((dir) =>
    dir.includes(",") ? ["-Xlinker", "-rpath", "-Xlinker", dir] : [`-Wl,-rpath,${dir}`],
  );
  return os === "macos" ? paths : [["-Wl,--disable-new-dtags"], ...paths];
}
