/** Sorts the words of a linker's command line into a module's own files, and all else. */
import { basename, isAbsolute } from "node:path";
import type { Linkage } from "../../model/native.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import { takeOption } from "./flags.ts";
import { isSharedObject, linkName } from "./library-files.ts";
import type { Neighbours } from "./library-source.ts";
import { inOneLinkage, librariesIn, type ModuleFolder, usualLibraries } from "./usual-layout.ts";

interface SortedLinkWords {
  /** The module's own, in order. */
  readonly files: readonly string[];
  /** Those of the files whose every object is to be linked. */
  readonly wholeArchives: readonly string[];
  /** Names or paths. What a dependency offers is left out, or the system's copy would be linked. */
  readonly systemLibraries: readonly string[];
  readonly flags: readonly string[];
}

/** Builds add such endings to a library's file, and often forget them in its .pc file. */
const POSTFIX = /^(lib)?[-_]?(static)?[-_]?(d|debug)?$/i;

/**
 * Those of the files that `-lname` or `-l:file` means. Only the first library may have a postfix.
 */
function filesMeantBy(word: string, present: readonly string[], isFirst: boolean): string[] {
  if (word.startsWith("-l:")) return present.filter((it) => basename(it) === word.slice(3));
  const name = word.slice(2);
  const endingIn = (pattern: RegExp): string[] =>
    present.filter(
      (it) => linkName(it).startsWith(name) && pattern.test(linkName(it).slice(name.length)),
    );
  const exact = endingIn(/^([-_]?static)?$/);
  return exact.length > 0 || !isFirst ? exact : endingIn(POSTFIX);
}

/** The linker's switches that hold for the libraries after them: how each starts and ends. */
const MODES = {
  whole: ["--whole-archive", "--no-whole-archive"],
  static: ["-Bstatic", "-Bdynamic"],
  always: ["--no-as-needed", "--as-needed"],
};

function switchModes(modes: Set<string>, word: string): void {
  for (const option of word.replace(/^-Wl,/, "").split(",")) {
    if (option === "--pop-state") modes.clear();
    for (const [mode, [start, end]] of Object.entries(MODES)) {
      if (option === start) modes.add(mode);
      if (option === end) modes.delete(mode);
    }
  }
}

/** `-l z` is one library, and `-Wl,--whole-archive,-lz,--no-whole-archive` holds one. */
function asSeparateWords(words: readonly string[]): string[] {
  return words.flatMap((word, index) => {
    if (words[index - 1] === "-l") return `-l${word}`;
    const parts = word.split(",").slice(1);
    const isLibrary = (it: string): boolean => it.startsWith("-l") || it.endsWith(".a");
    if (!word.startsWith("-Wl,") || !parts.includes("--whole-archive"))
      return word === "-l" ? [] : word;
    return parts.map((it) => (isLibrary(it) ? it : `-Wl,${it}`));
  });
}

export function sortLinkWords(
  words: readonly string[],
  preferred: Linkage,
  folder: ModuleFolder,
  { hasLibrary }: Pick<Neighbours, "hasLibrary">,
): SortedLinkWords {
  const { dir, context } = folder;
  const [named, rest] = takeOption(words, "-L");
  const searched = named.filter((it) => context.files.isFolder(it));
  const own = searched.filter((it) => isWithin(dir, it));
  const present = new Set([
    ...own.flatMap((it) => librariesIn(it, ".", context)),
    ...usualLibraries(folder),
  ]);
  const files = new Set<string>();
  const [wholeArchives, systemLibraries]: [string[], string[]] = [[], []];
  const flags = searched.filter((it) => !own.includes(it)).map((it) => `-L${it}`);
  const modes = new Set<string>();
  for (const word of asSeparateWords(rest)) {
    const isPath = isAbsolute(word) && /\.(a|o|lib|so[.\d]*|dylib)$/i.test(word);
    if (!isPath && !word.startsWith("-l")) {
      switchModes(modes, word);
      // Not a run path into the module: ws knows better where its libraries will lie.
      if (!(word.includes("rpath") && word.includes(dir))) flags.push(word);
      continue;
    }
    const exists = isPath && context.files.isFile(word);
    const meant = isPath
      ? [word].filter((it) => exists && isWithin(dir, it))
      : filesMeantBy(word, [...present], files.size === 0);
    const wantsArchive = modes.has("static") || modes.has("whole");
    const [file] = inOneLinkage(meant, wantsArchive ? "static" : preferred, context);
    const name = isPath ? linkName(word) : word.slice(2);
    if (file) {
      files.add(file);
      if (modes.has("whole") && file.endsWith(".a")) wholeArchives.push(file);
      if (modes.has("always") && isSharedObject(file)) flags.push(file);
    } else if (!hasLibrary(name.startsWith(":") ? linkName(name.slice(1)) : name)) {
      // Among the flags, it stays between the switches that are meant for it.
      if (modes.size > 0) flags.push(exists ? word : `-l${name}`);
      else systemLibraries.push(exists ? word : name);
    }
  }
  return { files: [...files], wholeArchives, systemLibraries, flags };
}
