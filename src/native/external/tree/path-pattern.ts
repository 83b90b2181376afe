/** Finds the paths of known folders in text, however a build has spelled them. */
import { dirname, join, relative } from "node:path";
import { IGNORES_CASE, isWithin, realPath, upwardsFrom } from "../../../platform/fs/paths.ts";

/** A path from another machine may lead through a folder that cannot be read here. */
function followed(path: string): string {
  try {
    return realPath(path);
  } catch {
    return path;
  }
}

/** As given, with links followed, and through the links by which a shell reached its folder. */
function aliasesOf(dir: string): string[] {
  const real = followed(dir);
  const shellDirs = process.env.PWD ? upwardsFrom(process.env.PWD) : [];
  const throughLinks = shellDirs
    .filter((it) => isWithin(followed(it), real))
    .map((it) => join(it, relative(followed(it), real)));
  return [...new Set([dir, real, ...throughLinks])];
}

/** A short path such as /src is also the end of many others, so it must start a word. */
const WORD_START = String.raw`(?<=^|[\s"'=:;,(<>\[]|[\s"'=:;,]-[A-Za-z]*)`;
const NAME_END = String.raw`(?![\p{L}\p{N}_+~-]|\.[\p{L}\p{N}])`;

function sourceFor(dir: string): string {
  const names = dir.split(process.platform === "win32" ? /[/\\]/ : "/");
  // Any file may protect a space or a sign with a backslash.
  const escaped = names.map((name) =>
    name.replace(/[^\p{L}\p{N}_]/gu, (it) => `\\\\*\\u{${it.codePointAt(0)?.toString(16)}}`),
  );
  const [drive, ...rest] = escaped;
  const separator = String.raw`(?:/+|\\+)`;
  const start = drive ? drive + separator : String.raw`[/\\]`;
  return (names.length > 3 ? "" : WORD_START) + start + rest.join(separator);
}

export class PathPattern<T extends { readonly dir: string } = { readonly dir: string }> {
  readonly #folders: readonly T[];
  readonly #expression: RegExp;

  /** Where one folder lies in another, the inner one is found. Of two equal ones, the first. */
  constructor(folders: readonly T[]) {
    const spellings = folders
      .filter(({ dir }) => dirname(dir) !== dir)
      .flatMap((folder) => aliasesOf(folder.dir).map((alias) => ({ folder, alias })))
      .sort((a, b) => b.alias.length - a.alias.length);
    this.#folders = spellings.map(({ folder }) => folder);
    const choices = spellings.map(({ alias }) => `(${sourceFor(alias)})`).join("|") || "[]";
    this.#expression = new RegExp(`(?:${choices})${NAME_END}`, IGNORES_CASE ? "giu" : "gu");
  }

  /** In order. */
  matches(text: string): { folder: T; start: number; end: number }[] {
    return [...text.matchAll(this.#expression)].map((match) => ({
      folder: this.#folders[match.slice(1).findIndex(Boolean)] as T,
      start: match.index,
      end: match.index + match[0].length,
    }));
  }

  /** The folder that an absolute path lies in, and the rest of the path, from its slash on. */
  split(path: string): { folder: T; rest: string } | undefined {
    for (const spelling of [path, followed(path)]) {
      const [match] = this.matches(spelling);
      const rest = spelling.slice(match?.end);
      if (match?.start === 0 && /^([/\\]|$)/.test(rest)) return { folder: match.folder, rest };
    }
    return undefined;
  }

  /** Replaces each folder's path, unless `substitute` gives nothing for its place in the text. */
  replace(text: string, substitute: (start: number) => string | undefined): string {
    let [result, done] = ["", 0];
    for (const { start, end } of this.matches(text)) {
      result += text.slice(done, start) + (substitute(start) ?? text.slice(start, end));
      done = end;
    }
    return result + text.slice(done);
  }
}
