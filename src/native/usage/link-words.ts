/** Sorts the words of a linker's command line into a module's own files, and all else. */
import { basename, isAbsolute } from "node:path";
import type { Linkage } from "../../model/native.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import { takeOption } from "./flags.ts";
import { linkName } from "./library-files.ts";
import type { Neighbours } from "./library-source.ts";
import { inOneLinkage, librariesIn, type ModuleFolder, usualLibraries } from "./usual-layout.ts";

interface SortedLinkWords {
  /** The module's own, in order. */
  readonly files: readonly string[];
  /** Names or paths. What a dependency offers is left out, or the system's copy would be linked. */
  readonly systemLibraries: readonly string[];
  readonly flags: readonly string[];
}

/** Builds add such endings to a library's file, and often forget them in its .pc file. */
const POSTFIX = /^(lib)?[-_]?(static)?[-_]?(d|debug)?$/i;

/** Those of the files that `-lname` or `-l:file` means. Only the first library may have a postfix. */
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
  const systemLibraries: string[] = [];
  const flags = searched.filter((it) => !own.includes(it)).map((it) => `-L${it}`);
  const joined = rest.flatMap((word, index) =>
    word === "-l" ? [] : rest[index - 1] === "-l" ? `-l${word}` : word,
  );
  for (const word of joined) {
    if (word.startsWith("-l")) {
      const meant = filesMeantBy(word, [...present], files.size === 0);
      const [file] = inOneLinkage(meant, preferred, context);
      const name = word.slice(2);
      if (file) files.add(file);
      else if (!hasLibrary(name.startsWith(":") ? linkName(name.slice(1)) : name))
        systemLibraries.push(name);
    } else if (isAbsolute(word) && /\.(a|o|lib|so[.\d]*|dylib)$/i.test(word)) {
      const exists = context.files.isFile(word);
      if (exists && isWithin(dir, word)) files.add(word);
      else if (!hasLibrary(linkName(word))) systemLibraries.push(exists ? word : linkName(word));
    } else if (!(word.includes("rpath") && word.includes(dir))) {
      // Not a run path into the module: ws knows better where its libraries will lie.
      flags.push(word);
    }
  }
  return { files: [...files], systemLibraries, flags };
}
