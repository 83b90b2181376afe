/** Arguments as one line, for the few places that take no array. */

export function quoteForShell(argument: string): string {
  return /^[\w@%+=:,./-]+$/.test(argument) ? argument : `'${argument.replaceAll("'", "'\\''")}'`;
}

/** By the rules of the Windows C runtime, where backslashes are special only before a quote. */
export function quoteForWindows(argument: string): string {
  if (/^[^\s"&|<>^()]+$/.test(argument)) return argument;
  const escaped = argument.replace(/(\\*)("|$)/g, "$1$1$2").replaceAll('"', '\\"');
  return `"${escaped}"`;
}

/**
 * For a line that `cmd /c` reads before the program does. cmd knows no escaped quote, and expands
 * variables within quotes, so where either occurs it gets to see no quotes at all.
 */
function quoteForCmd(argument: string): string {
  const quoted = quoteForWindows(argument);
  return /["%]/.test(argument) ? quoted.replace(/["%&|<>^()]/g, "^$&") : quoted;
}

/** Windows runs these through cmd, whoever starts them. */
export function isBatchFile(program = ""): boolean {
  return /\.(cmd|bat)$/i.test(program);
}

/**
 * cmd reads a batch file's argument again wherever the file uses it, so the quotes must stay in
 * pairs. It also ends an argument at a comma, a semicolon or an equals sign.
 */
function quoteForBatchFile(argument: string): string {
  if (/^[^\s"&|<>^()%,;=]+$/.test(argument)) return argument;
  const quoted = `"${argument.replace(/(\\*)("|$)/g, "$1$1$2$2")}"`;
  return argument.includes("%") ? quoted.replace(/["%&|<>^()]/g, "^$&") : quoted;
}

/** One command as a part of the line that follows `cmd /s /c`. */
export function commandForCmd([program = "", ...args]: readonly string[]): string {
  const quote = isBatchFile(program) ? quoteForBatchFile : quoteForCmd;
  // In a program's name, cmd takes a slash for the start of an option.
  const name = quoteForBatchFile(program.replaceAll("/", "\\"));
  return [name, ...args.map(quote)].join(" ");
}

export function quoteForHost(argument: string): string {
  return process.platform === "win32" ? quoteForWindows(argument) : quoteForShell(argument);
}

/** The words of a line in which quotes and backslashes protect spaces, as pkg-config prints it. */
export function splitWords(line: string): string[] {
  const words = line.match(/(?:\\.|"(?:\\.|[^"\\])*"|'[^']*'|[^\s\\])+/g) ?? [];
  return words.map((word) =>
    word.replace(
      /\\(.)|"((?:\\.|[^"\\])*)"|'([^']*)'/g,
      (_, escaped?: string, double?: string, single?: string) => {
        return escaped ?? double?.replace(/\\(["\\])/g, "$1") ?? single ?? "";
      },
    ),
  );
}

/** For a line of a .cmd file, where a percent sign starts a variable even within quotes. */
export function quoteForBatch(argument: string): string {
  return quoteForWindows(argument).replaceAll("%", "%%");
}

/** PowerShell takes typographic quotes for plain ones. */
export function quoteForPowerShell(argument: string): string {
  return `'${argument.replace(/['\u2018-\u201B]/g, "$&$&")}'`;
}
