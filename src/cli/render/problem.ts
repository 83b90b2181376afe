/** Errors and warnings: the message, its place with an excerpt, the evidence, the hint. */
import { isAbsolute, relative } from "node:path";
import type { Detail, Position } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { type Paint, type Style, withoutControlCharacters } from "./paint.ts";
import { INDENT, indent, table } from "./table.ts";
import { breakAt, widthOf, wrap } from "./wrap.ts";

const WIDEST_EXCERPT = 120;

function fileOf({ file }: Position, cwd: string): string {
  const way = isAbsolute(file) ? relative(cwd, file) : file;
  return way.length < file.length ? way : file;
}

function excerptLines(position: Position, cwd: string, paint: Paint): string[] {
  const { line, column, excerpt } = position;
  const place = `${fileOf(position, cwd)}:${line}:${column}`;
  if (excerpt === "") return [place];
  const margin = " ".repeat(String(line).length);
  const room = Math.min(WIDEST_EXCERPT, paint.columns - INDENT - `${margin} | `.length);
  const shown = (from: number, to: number): string =>
    withoutControlCharacters(excerpt.slice(from, to)).replaceAll("\t", " ");
  // The start of a long line is left out, until the place and some of what follows it fit.
  const mostBefore = Math.max(room - 21, 0);
  let skipped = Math.max(0, column - 1 - mostBefore);
  while (widthOf(shown(skipped, column - 1)) > mostBefore) skipped++;
  const [text] = breakAt(shown(skipped, skipped + WIDEST_EXCERPT), room);
  const beforeCaret = " ".repeat(widthOf(shown(skipped, column - 1).padEnd(column - 1 - skipped)));
  return [
    place,
    `${paint("dim", `${line} |`)} ${text}`,
    `${paint("dim", `${margin} |`)} ${beforeCaret}${paint("red", "^")}`,
  ];
}

function cellsOf(detail: Detail, cwd: string): string[] {
  return [detail].flat().map((cell) => {
    return typeof cell === "object"
      ? `${fileOf(cell, cwd)}:${cell.line}`
      : withoutControlCharacters(cell ?? "");
  });
}

export function problemLines(
  severity: "error" | "warning",
  { message, position, details = [], hint }: Warning,
  cwd: string,
  paint: Paint,
): string[] {
  const labelled = (style: Style, label: string, text: string): string[] =>
    wrap(withoutControlCharacters(text), paint.columns - label.length - 1).map(
      (line, index) => `${index > 0 ? " ".repeat(label.length) : paint(style, label)} ${line}`,
    );
  const rows = details.map((detail) => cellsOf(detail, cwd));
  return [
    ...labelled(severity === "error" ? "red" : "yellow", `${severity}:`, message),
    ...indent(position ? excerptLines(position, cwd, paint) : []),
    ...indent(table(rows, paint.columns - INDENT)),
    ...(hint ? labelled("cyan", "hint:", hint) : []),
  ];
}
