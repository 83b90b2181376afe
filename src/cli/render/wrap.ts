/** Text for a terminal of limited width, which would itself break lines in the middle of a word. */
import { widthOf } from "./table.ts";

/** A command in backticks counts as one word, so that it can be copied. */
const WORD = /(?:`[^`]*`|\S)+ */g;

/** A word wider than a line, such as a path, stays whole. `margin` starts each later line. */
export function wrap(text: string, columns: number, margin = ""): string[] {
  if (widthOf(text) <= columns || text.includes("\n")) return [text];
  const lines: string[] = [];
  let line = text.slice(0, text.search(/\S/));
  for (const word of text.match(WORD) ?? []) {
    const fits = (start: string): boolean => widthOf(start + word.trimEnd()) <= columns;
    if (line.trim() !== "" && !fits(line) && fits(margin)) {
      lines.push(line.trimEnd());
      line = margin;
    }
    line += word;
  }
  return [...lines, line];
}
