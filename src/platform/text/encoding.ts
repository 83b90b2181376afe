/** Bytes to text, for files as editors and Windows tools save them. */
import { isUtf8 } from "node:buffer";
import { type Position, WsError } from "../error.ts";
import type { Emit } from "../events.ts";

const BYTE_ORDER_MARKS: readonly (readonly [hex: string, encoding: string])[] = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

/** `<?xml ... encoding="x"?>`, or a first line such as `# encoding: x`. */
const DECLARATION = /^\s*(?:<\?xml[^>]*?encoding\s*=\s*["']|(?:#|\/\/).*?coding[:=]\s*)([\w.:-]+)/;

/** A function that decodes the named encoding, or undefined if there is none of that name. */
export async function decoderFor(name: string): Promise<((bytes: Buffer) => string) | undefined> {
  if (/^utf-?8$/i.test(name)) return (bytes) => bytes.toString("utf8");
  const { default: iconv } = await import("iconv-lite");
  return iconv.encodingExists(name) ? (bytes) => iconv.decode(bytes, name) : undefined;
}

function detectEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  if (bytes[1] === 0) return "utf-16le";
  if (bytes[0] === 0) return "utf-16be";
  // Text in a code page is next to never valid UTF-8, while declarations are often stale.
  if (isUtf8(bytes)) return "utf-8";
  const declared = DECLARATION.exec(bytes.toString("latin1", 0, 200))?.[1];
  return declared && !/^utf/i.test(declared) ? declared : undefined;
}

/** A file that two editors saved has lines in UTF-8 and lines in a code page. */
function decodeMixed(bytes: Buffer, decodeLegacy: (bytes: Buffer) => string): string {
  const lines = bytes
    .toString("latin1")
    .split("\n")
    .map((line) => Buffer.from(line, "latin1"));
  return lines.map((line) => (isUtf8(line) ? line.toString() : decodeLegacy(line))).join("\n");
}

/** Decodes a whole file to text with `\n` line ends. A guess at the code page is announced. */
export async function decodeText(bytes: Buffer, source: string, emit: Emit): Promise<string> {
  const encoding = detectEncoding(bytes);
  const decode = await decoderFor(encoding ?? "windows-1252");
  if (!decode) {
    throw new WsError("text.encoding", `${source} declares the unknown encoding "${encoding}"`, {
      hint: "save it as UTF-8",
    });
  }
  if (!encoding) {
    const declaration = bytes[0] === 0x3c ? '<?xml encoding="..."?>' : "# encoding: shift_jis";
    emit({
      type: "warning",
      message: `${source} is not UTF-8, so it is read as Windows-1252`,
      hint: `save it as UTF-8, or name its code page in the first line: ${declaration}`,
    });
  }
  // DOS tools end a file with Ctrl-Z, and a crash can leave it padded with zeros.
  const text = (encoding ? decode(bytes) : decodeMixed(bytes, decode)).replace(/^\uFEFF+/, "");
  let end = text.length;
  while (end > 0 && (text[end - 1] === "\0" || text[end - 1] === "\x1a")) end--;
  return text.slice(0, end).replace(/\r+\n?/g, "\n");
}

/** Turns offsets in a text into positions. */
export function positionsIn(file: string, text: string): (offset: number) => Position {
  const lines = text.split("\n");
  const starts: number[] = [];
  let next = 0;
  for (const line of lines) {
    starts.push(next);
    next += line.length + 1;
  }
  return (offset) => {
    let low = 0;
    for (let high = starts.length - 1; low < high; ) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const column = offset - (starts[low] ?? 0) + 1;
    return { file, line: low + 1, column, excerpt: lines[low] ?? "" };
  };
}

/** Encodes text as `original` was: its encoding, its byte-order mark and its line ends. */
export async function encodeLike(original: Buffer, text: string): Promise<Buffer> {
  const encoding = detectEncoding(original) ?? "windows-1252";
  const marked = BYTE_ORDER_MARKS.some(([mark]) => original.toString("hex", 0, 4).startsWith(mark));
  const saved =
    (marked ? "\uFEFF" : "") + (original.includes("\r") ? text.replaceAll("\n", "\r\n") : text);
  if (encoding === "utf-8") return Buffer.from(saved);
  return (await import("iconv-lite")).default.encode(saved, encoding);
}
