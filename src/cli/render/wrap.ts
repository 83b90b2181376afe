/** Text for a terminal of limited width, which would itself break lines in the middle of a word. */
import { stripVTControlCharacters } from "node:util";
import { stringWidth, wrapAnsi } from "./libraries.ts";

const NO_BREAK_SPACE = "\u00a0";

/** The columns that text takes: none for colours and accents, two for a wide character. */
export function widthOf(text: string): number {
  const plain = stripVTControlCharacters(text);
  return /^[ -~]*$/.test(plain) ? plain.length : stringWidth()(plain);
}

/**
 * A path or a command in backticks stays whole, so that it can be copied, even if it is wider than
 * a line. `margin` starts each later line.
 */
export function wrap(text: string, columns: number, margin = ""): string[] {
  if (columns === Infinity || widthOf(text) <= columns || text.includes("\n")) return [text];
  const joined = text.replace(/`[^`]*`|^ +/g, (it) => it.replaceAll(" ", NO_BREAK_SPACE));
  return wrapAnsi()(joined, Math.max(columns - margin.length, 1))
    .split("\n")
    .filter((line) => line !== "")
    .map((line, index) => (index > 0 ? margin : "") + line.replaceAll(NO_BREAK_SPACE, " "));
}

/** Breaks a line wherever it reaches `columns`, also in a word. */
export function breakAt(line: string, columns: number): string[] {
  if (widthOf(line) <= columns) return [line];
  const options = { hard: true, wordWrap: false, trim: false };
  return wrapAnsi()(line, Math.max(columns, 2), options).split("\n");
}
