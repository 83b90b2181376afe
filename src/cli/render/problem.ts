/** Errors and warnings: the message, its place with an excerpt, the evidence, the hint. */
import { isAbsolute, relative } from "node:path";
import type { Detail, Position } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { harmless, type Paint, type Style } from "./paint.ts";
import { indent, table } from "./table.ts";
import { wrap } from "./wrap.ts";

const WIDEST_EXCERPT = 120;

function fileOf({ file }: Position, cwd: string): string {
  const way = isAbsolute(file) ? relative(cwd, file) : file;
  return way.length < file.length ? way : file;
}

function excerptLines(position: Position, cwd: string, paint: Paint): string[] {
  const { line, column, excerpt } = position;
  const place = `${fileOf(position, cwd)}:${line}:${column}`;
  if (excerpt === "") return [place];
  const skipped = Math.max(0, column - WIDEST_EXCERPT + 20);
  const text = harmless(excerpt.slice(skipped, skipped + WIDEST_EXCERPT)).replaceAll("\t", " ");
  const margin = " ".repeat(String(line).length);
  const beforeCaret = " ".repeat(Math.max(0, column - 1 - skipped));
  return [
    place,
    `${paint("dim", `${line} |`)} ${text}`,
    `${paint("dim", `${margin} |`)} ${beforeCaret}${paint("red", "^")}`,
  ];
}

function cellsOf(detail: Detail, cwd: string): string[] {
  return [detail].flat().map((cell) => {
    return typeof cell === "object" ? `${fileOf(cell, cwd)}:${cell.line}` : harmless(cell ?? "");
  });
}

export function problemLines(
  severity: "error" | "warning",
  { message, position, details = [], hint }: Warning,
  cwd: string,
  paint: Paint,
): string[] {
  const labelled = (style: Style, label: string, text: string): string[] =>
    wrap(`${paint(style, label)} ${harmless(text)}`, paint.columns, " ".repeat(label.length + 1));
  const evidence = table(details.map((detail) => cellsOf(detail, cwd)));
  return [
    ...labelled(severity === "error" ? "red" : "yellow", `${severity}:`, message),
    ...indent(position ? excerptLines(position, cwd, paint) : []),
    ...indent(evidence.flatMap((line) => wrap(line, paint.columns - 2, "  "))),
    ...(hint ? labelled("cyan", "hint:", hint) : []),
  ];
}
