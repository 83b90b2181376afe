/** Sorts the words of a compiler's command line by what they mean. */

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

export function sortCompileWords(
  words: readonly string[],
): Record<"includeDirs" | "defines" | "standards" | "flags", string[]> {
  const [plain, afterPlain] = takeOption(words, "-I");
  const [system, afterSystem] = takeOption(afterPlain, "-isystem");
  const [defines, afterDefines] = takeOption(afterSystem, "-D");
  // As a flag, it would replace a later standard that the user chose.
  const [named, flags] = takeOption(afterDefines, "-std=");
  const standards = named.map((it) => it.replace(/^gnu/, "c"));
  return { includeDirs: [...plain, ...system], defines, standards, flags };
}
