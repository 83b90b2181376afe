import { stripVTControlCharacters } from "node:util";

/** Without its colours. */
export function widthOf(text: string): number {
  return stripVTControlCharacters(text).length;
}

/** Aligns cells in columns. A row of one cell stands on its own. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.slice(0, -1).entries()) {
      widths[column] = Math.max(widths[column] ?? 0, widthOf(cell));
    }
  }
  const pad = (cell: string, column: number): string =>
    cell + " ".repeat(Math.max(0, (widths[column] ?? 0) - widthOf(cell)));
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
