/** Applies hunks to a file's text. A hunk may have moved, but all its lines must match. */
import type { WsError } from "../../platform/error.ts";
import { patchError, readable } from "./errors.ts";
import type { RawHunk } from "./sections.ts";

interface HunkLine {
  readonly sign: string;
  /** With its line ending, if it has one. */
  readonly text: string;
}

export interface Hunk {
  readonly header: string;
  /** How many lines of the old file come before it. */
  readonly start: number;
  readonly lines: readonly HunkLine[];
  readonly before: readonly string[];
  readonly after: readonly string[];
}

const BOM = /^\xef\xbb\xbf/;

export const APPLIED_HINT = "these sources already have the change: take it out of `patches`";

export function hunkOf({ header, lines: raw }: RawHunk): Hunk {
  const lines = raw.flatMap((line, at) => {
    const ending = raw[at + 1]?.startsWith("\\") ? "" : "\n";
    return line.startsWith("\\") ? [] : { sign: line.charAt(0), text: line.slice(1) + ending };
  });
  const without = (sign: string): string[] =>
    lines.filter((it) => it.sign !== sign).map(({ text }) => text);
  const [before, after] = [without("+"), without("-")];
  const first = Number(/\d+/.exec(header)?.[0]);
  return { header, start: before.length > 0 ? first - 1 : first, lines, before, after };
}

/** A line without what editors change unasked. */
function plain(line: string): string {
  return line.replace(BOM, "").replace(/\r\n$/, "\n");
}

/** The match that is nearest to `expected`, and not before `least`. */
function locate(
  file: readonly string[],
  hunk: Hunk,
  side: "before" | "after",
  { expected, least }: { expected: number; least: number },
): number | undefined {
  const wanted = hunk[side];
  const last = file.length - wanted.length;
  if (wanted.length === 0) return expected >= least && expected <= last ? expected : undefined;
  const isChange = ({ sign }: HunkLine): boolean => sign !== " ";
  const leading = hunk.lines.findIndex(isChange);
  const trailing = hunk.lines.length - 1 - hunk.lines.findLastIndex(isChange);
  // Context is cut short only by the start or the end of the file, so the hunk belongs there.
  const lowest = trailing === 0 && leading > 0 ? Math.max(least, last) : least;
  const highest = hunk.start === 0 && leading < trailing ? Math.min(0, last) : last;
  const centre = Math.max(lowest, Math.min(expected, highest));
  for (const form of [(line: string): string => line, plain]) {
    const lines = wanted.map(form);
    const matchesAt = (at: number): boolean =>
      at >= lowest && at <= highest && lines.every((it, n) => it === form(file[at + n] ?? ""));
    for (let distance = 0; distance <= highest - lowest; distance++) {
      const found = [centre + distance, centre - distance].find(matchesAt);
      if (found !== undefined) return found;
    }
  }
  return undefined;
}

/** What replaces `found`. Where their line endings differ from the patch's, theirs are taken. */
function replacementFor(found: readonly string[], { lines, before }: Hunk): string[] {
  const isCrlf = (line = ""): boolean => line.endsWith("\r\n");
  const differing = found.find((line, at) => isCrlf(line) !== isCrlf(before[at]));
  const ending = isCrlf(differing) ? "\r\n" : "\n";
  const result: string[] = [];
  let at = 0;
  for (const { sign, text } of lines) {
    if (sign === "+") result.push(differing ? text.replace(/\r?\n$/, ending) : text);
    else if (sign === " ") result.push(found[at++] ?? "");
    else at++;
  }
  const mark = BOM.exec(found[0] ?? "")?.[0] ?? "";
  if (BOM.test(before[0] ?? "") === Boolean(mark)) return result;
  return result.map((line, n) => (n === 0 ? mark : "") + line.replace(BOM, ""));
}

function mismatch(file: readonly string[], hunk: Hunk, subject: string, expected: number): WsError {
  const isApplied =
    hunk.after.length > 0 && locate(file, hunk, "after", { expected, least: 0 }) !== undefined;
  if (isApplied)
    return patchError("applied", `${subject} is already applied`, { hint: APPLIED_HINT });
  const at = hunk.before.findIndex((line, n) => plain(line) !== plain(file[expected + n] ?? ""));
  const shown = (line?: string): string =>
    line === undefined ? "the end of the file" : JSON.stringify(readable(line));
  const details = [
    ["the patch expects", shown(hunk.before[at])],
    ["the file has", shown(file[expected + at])],
  ];
  return patchError("mismatch", `${subject} does not apply`, { details: at < 0 ? [] : details });
}

export function applyHunks(text: string, hunks: readonly Hunk[], path: string): string {
  let file: string[] = text.match(/[^\n]*\n|[^\n]+/g) ?? [];
  let [shift, least] = [0, 0];
  for (const [index, hunk] of hunks.entries()) {
    const expected = hunk.start + shift;
    const at = locate(file, hunk, "before", { expected, least });
    const subject = `hunk ${index + 1} of ${path} (${hunk.header})`;
    if (at === undefined) throw mismatch(file, hunk, subject, expected);
    const end = at + hunk.before.length;
    const replacement = replacementFor(file.slice(at, end), hunk);
    const joinsLines = end < file.length && replacement.at(-1)?.endsWith("\n") === false;
    if (joinsLines) throw mismatch(file, hunk, subject, expected);
    file = file.slice(0, at).concat(replacement, file.slice(end));
    shift = at - hunk.start + replacement.length - hunk.before.length;
    // The next hunk may share context with this one.
    const trailing = hunk.lines.length - 1 - hunk.lines.findLastIndex(({ sign }) => sign !== " ");
    least = at + replacement.length - trailing;
  }
  return file.join("");
}
