/** What using some libraries comes to, for a build system that knows nothing of their graph. */
import { dirname } from "node:path";
import { HOST, type Machine } from "../model/native.ts";
import {
  compileClosure,
  type Library,
  linkClosure,
  runtimeClosure,
} from "../native/graph/library.ts";
import { wholeArchivesOf } from "../native/graph/whole-archives.ts";
import { toLinker } from "../native/toolchains/gnu/link.ts";
import type { MirroredFile } from "../platform/fs/mirror.ts";

export type FlatUsage = Pick<
  Library,
  "includeDirs" | "defines" | "compileArgs" | "linkFiles" | "linkArgs" | "systemLibraries"
> & {
  readonly languageArgs: Readonly<Record<"c" | "cpp", readonly string[]>>;
  /** The newest that any of the libraries asks for, such as `c++17`. */
  readonly standards: Readonly<Record<"c" | "cpp", string | undefined>>;
  /** The archives among `linkFiles` that a library asks to have linked whole. */
  readonly whole: readonly string[];
  /** In the order for the linker. */
  readonly linked: readonly Library[];
  /** Where the shared libraries lie that a program needs. */
  readonly runtimeDirs: readonly string[];
};

export function runtimeDirsOf(libraries: readonly Library[]): string[] {
  return [
    ...new Set(runtimeClosure(libraries).flatMap(({ runtimeFiles }) => runtimeFiles.map(dirname))),
  ];
}

/** Links for the files that lack the name by which they are loaded. Windows needs a privilege. */
export function sonameLinks({ sonames }: Library): MirroredFile[] {
  if (HOST.os === "windows") return [];
  return [...(sonames ?? [])]
    .filter(([, soname]) => /^[\w+-][\w.+-]*$/.test(soname))
    .map(([linkTo, soname]) => [soname, { linkTo }]);
}

function newest(standards: readonly string[]): string | undefined {
  const yearOf = (it: string): number => (Number(/\d\d$/.exec(it)?.[0] ?? 80) + 20) % 100;
  return standards.toSorted((a, b) => yearOf(b) - yearOf(a))[0];
}

export function flatten(libraries: readonly Library[]): FlatUsage {
  const [compiled, linked] = [compileClosure(libraries), linkClosure(libraries)];
  const standards = compiled.flatMap((it) => it.standards ?? []);
  return {
    linked,
    whole: wholeArchivesOf(libraries),
    languageArgs: {
      c: compiled.flatMap((it) => it.languageArgs?.c ?? []),
      cpp: compiled.flatMap((it) => it.languageArgs?.cpp ?? []),
    },
    standards: {
      c: newest(standards.filter((it) => !it.includes("++"))),
      cpp: newest(standards.filter((it) => it.includes("++"))),
    },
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

/** `-Wl,` would split a path at its commas. */
export function linkerFlag(...args: string[]): string[] {
  return args.some((it) => it.includes(",")) ? toLinker(...args) : [["-Wl", ...args].join()];
}

/** One word, which neither CMake nor pkgconf takes apart. */
export function asWholeArchive(file: string, { os }: Machine): string {
  if (os === "macos") return `-Wl,-force_load,${file}`;
  if (file.endsWith(".lib")) return `-WHOLEARCHIVE:${file}`;
  return `-Wl,--whole-archive,${file},--no-whole-archive`;
}
