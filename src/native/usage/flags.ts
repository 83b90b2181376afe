/** Sorts the words of a compiler's or a linker's command line into the attributes of CPS. */
import type { CpsAttributes } from "../../formats/cps.ts";

/** Undefined for an empty list, which a file then leaves out. */
export function listed<T>(items: readonly T[]): T[] | undefined {
  return items.length > 0 ? [...items] : undefined;
}

/** From `NAME` and `NAME=value`. */
export function definitionsOf(defines: readonly string[]): Record<string, string | null> {
  const pairs = defines.map((define) => {
    const [name, ...value] = define.split("=");
    return [name, value.length > 0 ? value.join("=") : null];
  });
  return Object.fromEntries(pairs);
}

/** Takes out the values of an option, whether they are joined to it or follow it. */
export function takeOption(
  words: readonly string[],
  option: string,
): [values: string[], rest: string[]] {
  const [values, rest]: [string[], string[]] = [[], []];
  for (const [index, word] of words.entries()) {
    if (words[index - 1] === option) values.push(word);
    else if (!word.startsWith(option)) rest.push(word);
    else if (word !== option) values.push(word.slice(option.length));
  }
  return [values, rest];
}

export function compileAttributes(
  words: readonly string[],
  isFolder: (dir: string) => boolean,
): CpsAttributes {
  const [plain, afterPlain] = takeOption(words, "-I");
  const [system, afterSystem] = takeOption(afterPlain, "-isystem");
  const [defines, flags] = takeOption(afterSystem, "-D");
  // A user's own choice of a later standard must survive.
  const [standards, rest] = takeOption(flags, "-std=");
  return {
    includes: listed([...plain, ...system].filter(isFolder)),
    definitions: defines.length > 0 ? { "*": definitionsOf(defines) } : undefined,
    compile_flags: listed(rest),
    compile_features: listed(
      standards.map((it) => it.replace(/^gnu/, "c").replace(/^c\+\+0x$/, "c++11")),
    ),
  };
}
