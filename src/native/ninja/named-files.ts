/** The files that the arguments of a compiler or a linker name. */
import { splitWords } from "../../platform/process/quoting.ts";

/** Options whose value is written or is no file. Taken for an input, it would never be current. */
const NO_INPUT = new RegExp(
  "^(-(?!DEF$)[DUIL].*|-o|-M[FJQT]|-[hl]|-a[a-z]*|-x|[-/]F[adeimopR].*|--?(MD|[Mm]ap|soname|install_name|" +
    "out-implib|output.*|dependency[-_].*|print-.*|why-.*|reproduce|object_path_lto|aux-info|" +
    ".*(prefix-map|dump|opt-info|record-file|-trace|-report|-stats|serialize-diagnostics).*|" +
    "fprofile-(instr-)?generate|emit-.*)|[-/](?:OUT|out|MAP|map|PDB|pdb|IMPLIB|implib|ILK|ilk))$",
);
/** Options that may be followed by a file with nothing between. */
const JOINED = /^(?:-T|-include|-imacros|[-/]FI)(?![-=])(.+)/;

/**
 * The arguments as the programs behind a driver get them. A response file is followed by its
 * content, which `textOf` gives.
 */
export function expandFlags(
  args: readonly string[],
  textOf: (file: string) => string,
  open: readonly string[] = [],
): string[] {
  return args
    .flatMap((word) => (/^-W[alp],/.test(word) ? word.split(",").slice(1) : word))
    .filter((word) => !/^-X(linker|assembler|preprocessor|clang|cc)$/.test(word))
    .flatMap((word) => {
      if (!word.startsWith("@") || open.includes(word)) return word;
      return [word, ...expandFlags(splitWords(textOf(word.slice(1))), textOf, [...open, word])];
    });
}

/** Whatever among expanded arguments may be the path of an input. */
export function possibleFiles(words: readonly string[]): string[] {
  return words.flatMap((word, index) => {
    if (word.startsWith("@")) return word.slice(1);
    const [, option = word, value] = /^(-[^=:]+|\/\w+)[=:](.+)/.exec(word) ?? [];
    if (NO_INPUT.test(option)) return [];
    const joined = JOINED.exec(word)?.[1];
    if (joined ?? value) return joined ?? value ?? [];
    const before = words[index - 1] ?? "";
    const isTaken = !/^(-[DUIL]|[-/]F[adeimopR]).|=/.test(before) && NO_INPUT.test(before);
    return word.startsWith("-") || isTaken ? [] : word;
  });
}

function valuesOf(words: readonly string[], option: RegExp): string[] {
  return words.flatMap((word, index) => {
    const value = option.exec(word)?.[1];
    return value === undefined ? [] : value || (words[index + 1] ?? []);
  });
}

/** Each place where a linker may look for the libraries that it is given by name. */
export function libraryPlaces(words: readonly string[], endings: readonly string[]): string[] {
  const dirs = valuesOf(words, /^(?:-L|--library-path=?|[-/](?:LIBPATH|libpath):)(.*)/);
  const byName = valuesOf(words, /^(?:-l(?!ibpath:)|--library=)(.*)/).flatMap((name) =>
    name.startsWith(":") ? name.slice(1) : endings.map((ending) => `lib${name}${ending}`),
  );
  const bare = words.filter((word) => /^[^-/\\][^/\\]*\.(lib|lds?)$/i.test(word));
  const names = [...new Set([...byName, ...bare])];
  return [...new Set(dirs)].flatMap((dir) => names.map((name) => `${dir}/${name}`));
}
