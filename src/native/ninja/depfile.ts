/** The files in which compilers, assemblers and linkers list what they read. */

function unescapeForMake(word: string): string {
  return word.replace(/\\([ \t#:])|\$(\$)/g, "$1$2");
}

/** The prerequisites of all rules, in the syntax of Make. */
export function parseDepfile(text: string): string[] {
  const rules = text.replace(/\\\r?\n/g, " ").split(/\r?\n/);
  return rules.flatMap((rule) => {
    const words: string[] = rule.match(/(?:\\[ \t]|[^ \t])+/g) ?? [];
    return words.slice(words.findIndex((word) => word.endsWith(":")) + 1).map(unescapeForMake);
  });
}

/** Linkers put one file on each line. LLD escapes it and GNU's do not, so both readings count. */
export function parseLinkerDepfile(text: string): string[] {
  const names = text.match(/(?<=^ +)\S.*?(?=( \\)?\r?$)/gm) ?? [];
  return names.flatMap((name) => [name, unescapeForMake(name)]);
}

/** Whether Ninja would misread a path with this text in a depfile, and rebuild every time. */
export function confusesNinja(text: string): boolean {
  return /['"&;|*?<>^`\t]|: /.test(text) || (process.platform !== "win32" && text.includes("\\"));
}
