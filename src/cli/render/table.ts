import { sum } from "../../platform/collections.ts";
import { columnsOf, type Paint } from "./paint.ts";
import { breakAt, widthOf, wrap } from "./wrap.ts";

type TableRow = readonly string[];

export const INDENT = 2;
const GAP = 2;
/** The last column is wrapped, but into no less room than this. */
const NARROWEST_LAST = 24;

/** Where each column starts. While the table is too wide, its widest cell stops counting. */
function columnStarts(rows: readonly TableRow[], columns: number): number[] {
  const cellWidths: number[][] = [];
  let last = 0;
  for (const row of rows) {
    for (const [column, cell] of row.slice(0, -1).entries()) {
      cellWidths[column] ??= [];
      cellWidths[column].push(widthOf(cell));
    }
  }
  for (const row of rows) last = Math.max(last, widthOf(row[cellWidths.length] ?? ""));
  for (const widths of cellWidths) widths.sort((a, b) => a - b);
  const widest = (widths: readonly number[]): number => widths.at(-1) ?? 0;
  const startOf = (column: number): number =>
    sum(cellWidths.slice(0, column), (widths) => widest(widths) + GAP);
  while (startOf(cellWidths.length) + Math.min(last, NARROWEST_LAST) > columns) {
    if (!cellWidths.toSorted((a, b) => widest(b) - widest(a))[0]?.pop()) break;
  }
  return Array.from({ length: cellWidths.length + 1 }, (_, column) => startOf(column));
}

/** A cell whose place is taken starts a new line. One that cannot fit there moves to the left. */
function rowLines(row: TableRow, starts: readonly number[], columns: number): string[] {
  const lines = [""];
  for (const [column, cell] of row.entries()) {
    if (cell === "") continue;
    const wrappedAt = (at: number): string[] =>
      cell.split("\n").flatMap((line) => wrap(line, columns - at));
    let start = starts[column] ?? 0;
    if (wrappedAt(start).some((line) => start + widthOf(line) > columns)) {
      start = Math.min(start, INDENT);
    }
    for (const piece of wrappedAt(start).flatMap((line) => breakAt(line, columns - start))) {
      const used = widthOf(lines.at(-1) ?? "");
      if (used > 0 && used + GAP > start) lines.push(" ".repeat(start) + piece);
      else lines.push(lines.pop() + " ".repeat(start - used) + piece);
    }
  }
  return lines;
}

/**
 * Aligns cells in columns. A row of one cell stands on its own. On a terminal a row takes as many
 * lines as it needs, and nothing is left out; in a pipe it is always one line. By default the table
 * fits stdout, with room for `indent`.
 */
export function table(
  rows: readonly TableRow[],
  columns: number = columnsOf(process.stdout) - INDENT,
  alignedWith: readonly TableRow[] = rows,
): string[] {
  const starts = columnStarts(alignedWith, columns);
  if (columns < Infinity) return rows.flatMap((row) => rowLines(row, starts, columns));
  const append = (line: string, cell: string, column: number): string =>
    line + " ".repeat(Math.max(0, (starts[column] ?? 0) - widthOf(line))) + cell;
  return rows.map((row) => row.reduce(append, "").trimEnd());
}

export function headedTable(headings: TableRow, rows: readonly TableRow[], paint: Paint): string[] {
  return table([headings.map((it) => paint("bold", it)), ...rows]);
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => " ".repeat(INDENT) + line);
}
