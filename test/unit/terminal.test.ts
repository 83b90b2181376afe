import fc from "fast-check";
import stringWidth from "string-width";
import { expect, test, vi } from "vitest";
import { paintFor } from "../../src/cli/render/paint.ts";
import { problemLines } from "../../src/cli/render/problem.ts";
import { LiveProgress } from "../../src/cli/render/progress.ts";
import { table } from "../../src/cli/render/table.ts";
import { wrap } from "../../src/cli/render/wrap.ts";
import { holds } from "../support/seeded.ts";

const plain = (columns: number) => paintFor({ isTTY: true, columns }, { NO_COLOR: "1" });
const unit = fc.constantFrom("a", "/long/path", " ", "日本語", "😀", "`b c`");
const rowsOfCells = fc.array(fc.array(fc.string({ unit, maxLength: 20 }), { maxLength: 6 }));
const withoutSpace = (texts: string[]): string => texts.join("").replaceAll(" ", "");

test("a table fits any terminal and loses nothing", () =>
  holds(
    fc.property(rowsOfCells, fc.integer({ min: 20, max: 120 }), (rows, columns) => {
      const lines = table(rows, columns);
      expect(lines.filter((line) => stringWidth(line) > columns)).toEqual([]);
      expect(withoutSpace(lines)).toBe(withoutSpace(rows.flat()));
    }),
    100,
  ));

test("in a pipe each row is one line, with its cells whole", () =>
  holds(
    fc.property(rowsOfCells, (rows) => {
      const lines = table(rows, Infinity);
      expect(lines).toHaveLength(rows.length);
      for (const [index, row] of rows.entries()) {
        for (const cell of row) expect(lines[index]).toContain(cell.trim());
      }
    }),
    50,
  ));

test.for([80, Infinity])("wide characters and colours align in %d columns", (columns) => {
  const rows = ["日本", "\x1b[1mabc\x1b[22m", "e\u0301"].map((cell) => [cell, "x"]);
  expect(table(rows, columns)).toEqual(["日本  x", "\x1b[1mabc\x1b[22m   x", "e\u0301     x"]);
});

test("one long cell costs the other rows nothing", () => {
  const rows = [
    ["zlib", "git", "https://example.com/z"],
    ["third-party/graphics/libpng", "hg", "https://example.com/graphics/libpng"],
  ];
  expect(table(rows, 40)).toEqual([
    "zlib  git  https://example.com/z",
    "third-party/graphics/libpng",
    "      hg",
    "  https://example.com/graphics/libpng",
  ]);
});

test("a command in backticks and a long path stay whole", () => {
  expect(wrap("now run `ws cache prune` in /a/very/long/path/indeed", 20)).toEqual([
    "now run",
    "`ws cache prune` in",
    "/a/very/long/path/indeed",
  ]);
});

test.for([2, 200])("the caret stands under its place after %i wide characters", (count) => {
  const excerpt = `${"語".repeat(count)}: ?${"x".repeat(200)}`;
  const position = { file: "ws.yaml", line: 3, column: count + 3, excerpt };
  const [, , text, caret] = problemLines("error", { message: "bad", position }, "/", plain(80));
  expect(stringWidth(text)).toBeLessThanOrEqual(80);
  expect(caret.indexOf("^")).toBe(stringWidth(text.slice(0, text.indexOf("?"))));
});

test("progress fits the terminal, and is erased at the end", ({ onTestFinished }) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const write = vi.fn();
  const progress = new LiveProgress({ isTTY: true, columns: 40, rows: 24, write }, plain(40));
  progress.start({ verb: "unpack", subject: "語".repeat(50) });
  vi.advanceTimersByTime(100);
  expect(write.mock.calls.join("")).toContain(`   unpacking ${"語".repeat(12)}…\n`);
  write.mockClear();
  progress.stop();
  expect(write.mock.calls.join("")).toContain("\x1b[2K");
});
