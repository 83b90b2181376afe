/**
 * Characters that word processors, chats and web pages put in place of the typed ones. They look
 * right, so they would end up unnoticed in the names of folders and of published modules.
 */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { tryExpandHome } from "../fs/home.ts";

const QUOTE = String.raw`[\u00ab\u00bb\u2018-\u201f\u2039\u203a\uff02\uff07]`;
const DASH = String.raw`[\u2010-\u2015\u2212\uff0d]`;
const SPACE = String.raw`[\u00a0\u2000-\u200a\u202f\u205f]`;
const INVISIBLE = String.raw`[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]`;
/** Some scripts need these inside words. */
const JOINER = String.raw`[\u200c\u200d]`;
const BLANK = `(?:${SPACE}|${INVISIBLE})`;
const APOSTROPHE = String.raw`(?<=[\p{L}\d])\u2019\p{L}`;
const IN_OPTION = String.raw`(?<=^-*)${DASH}(?=[\w-]|${DASH})|(?<=^-[\w+-]*)(?:${DASH}|${BLANK})`;
const AT_AN_END = `^${BLANK}|${BLANK}$|${IN_OPTION}`;

const SUSPECTS = {
  /** A coordinate, or a part of one. */
  coordinate: new RegExp([QUOTE, DASH, BLANK, JOINER].join("|"), "u"),
  /** A name, a path or a URL. It may hold dashes and apostrophes. */
  name: new RegExp(`(?!${APOSTROPHE})${QUOTE}|${BLANK}|${IN_OPTION}`, "u"),
  /** An argument or a pattern of files, inside which anything may be meant. */
  argument: new RegExp(`^${QUOTE}|${AT_AN_END}`, "u"),
  /** The same in plain quotes, which show that any others belong to it. */
  quotedArgument: new RegExp(AT_AN_END, "u"),
} as const;

export type TextKind = keyof typeof SUSPECTS;

const DESCRIPTIONS: readonly (readonly [pattern: string, what: string, hint: string])[] = [
  [QUOTE, "a typographic quote", `remove such quotes, or type plain ones: " or '`],
  [DASH, "a typographic dash", "type - or -- in its place"],
  [SPACE, "a no-break space or the like", "remove it, or type a plain space"],
  ["", "an invisible character", "remove it, or type the text afresh"],
];

export interface PastedCharacter {
  readonly character: string;
  readonly message: string;
  readonly hint: string;
}

function codeOf(character: string): string {
  return `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}

/** Whether the name at `index` is that of a file or folder that exists, so it was not mistyped. */
function namesAFile(text: string, index: number, dir: string): boolean {
  const path = text.replaceAll("\\", "/");
  const end = path.indexOf("/", index);
  const upToName = (end < 0 ? path : path.slice(0, end)).replace(/^file:(\/\/)?/i, "");
  return existsSync(resolve(dir, tryExpandHome(upToName) ?? upToName));
}

/**
 * The first character that cannot be meant. `dir` is where the text leads from, if it is a path.
 */
export function findPasted(text: string, kind: TextKind, dir: string): PastedCharacter | undefined {
  if (!SUSPECTS[kind].test(text)) return undefined;
  // A project is named after its folder, whatever that is called.
  const folders = dir.split(/[/\\]/).filter((name) => SUSPECTS[kind].test(name));
  const rest = folders.reduce((all, name) => all.replaceAll(name, "x".repeat(name.length)), text);
  const found = [...rest.matchAll(new RegExp(SUSPECTS[kind], "gu"))].find(
    ({ index }) => !namesAFile(text, index, dir),
  );
  if (!found) return undefined;
  const [character] = found;
  const [, what, hint = ""] = DESCRIPTIONS.find(([it]) => new RegExp(it).test(character)) ?? [];
  const shown = text.replace(new RegExp(`${BLANK}|${JOINER}`, "gu"), (it) => `<${codeOf(it)}>`);
  return { character, message: `"${shown}" holds ${what} (${codeOf(character)})`, hint };
}
