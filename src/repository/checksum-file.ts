/** Checksum files, which every tool writes in its own way. */
import { escapeRegExp } from "../model/wildcard.ts";
import type { Algorithm } from "../platform/digest.ts";

const DIGITS: Readonly<Record<Algorithm, number>> = { md5: 32, sha1: 40, sha256: 64 };
/** Digits in a group: two from certutil and `openssl -c`, four or eight from gpg. */
const GROUP_SIZES = [2, 4, 8];

/** Sums are ASCII, so dropping the zero bytes does for UTF-16 and UTF-32 without a mark. */
function textOf(bytes: Buffer): string {
  const mark = bytes.length % 2 === 0 ? bytes.toString("hex", 0, 2) : "";
  const swapped = mark === "feff" ? Buffer.from(bytes).swap16() : bytes;
  const text = swapped.toString(mark === "feff" || mark === "fffe" ? "utf16le" : "utf8");
  return text.replace(/[\0\uFEFF]/g, "").trim();
}

/** The ways to write a sum in hex. None matches within a file's name, which can hold a hash too. */
function hexForms(digits: number): RegExp[] {
  const grouped = GROUP_SIZES.map((size) => {
    const group = `[0-9a-f]{${size}}`;
    const groups = `(?:${group}(?::|\\s{1,80})){${digits / size - 1}}${group}`;
    return `(?<![0-9a-z])${groups}(?![0-9a-z]|(?::| {1,2})${group}(?![0-9a-z]))`;
  });
  return [
    `(?<=^\\\\?|[\\s=:",>])[0-9a-f]{${digits}}(?=$|[\\s",<*])`,
    ...grouped,
    // Old Gradle drops a sum's leading zeros.
    `^[0-9a-f]{${digits - 8},${digits - 1}}(?=$|\\s)`,
  ].map((source) => new RegExp(source, "i"));
}

function sumIn(text: string, digits: number): string | undefined {
  for (const form of hexForms(digits)) {
    const written = form.exec(text)?.[0];
    if (written) return written.replace(/[\s:]/g, "").toLowerCase().padStart(digits, "0");
  }
  const letter = "[A-Za-z0-9+/]";
  const base64 = new RegExp(`(?<!${letter})${letter}{${Math.ceil((digits * 4) / 6)}}=`).exec(text);
  return base64 ? Buffer.from(base64[0], "base64").toString("hex") : undefined;
}

/** A list of sums has a line for each file. */
function lineAbout(fileName: string, text: string): string {
  const mention = new RegExp(`(?:^|[\\s*(/\\\\"])${escapeRegExp(fileName)}(?:$|[\\s):"])`);
  return text.split(/[\r\n]+/).find((line) => mention.test(line)) ?? "";
}

/**
 * The sum in lower-case hex, or undefined for a blank file. Of a file without a sum it gives the
 * first words, which equal no digest and show the user what is there.
 */
export function parseChecksum(
  bytes: Buffer,
  algorithm: Algorithm,
  fileName: string,
): string | undefined {
  const digits = DIGITS[algorithm];
  const text = textOf(bytes);
  if (text === "") return undefined;
  const isRawDigest = bytes.length === digits / 2 && /[^\s -~]/.test(text);
  if (isRawDigest) return bytes.toString("hex");
  const anywhere = new RegExp(`(?<![0-9a-z])[0-9a-f]{${digits}}(?![0-9a-z])`);
  return (
    sumIn(lineAbout(fileName, text), digits) ??
    sumIn(text, digits) ??
    anywhere.exec(text.toLowerCase())?.[0] ??
    text.slice(0, 80)
  );
}
