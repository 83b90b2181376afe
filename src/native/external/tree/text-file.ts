/** The text files of an install tree: their kinds, and how to read and write them unharmed. */
import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";

export type TextKind = "pkg-config" | "cmake" | "cps" | "shell" | "c" | "documentation" | "other";

export interface TextFile {
  readonly kind: TextKind;
  readonly text: string;
  /** One that gives back the same bytes. */
  readonly encoding: "utf8" | "latin1";
}

/** No tool reads its settings from more than this. */
const LARGEST_TEXT = 64 << 20;

const KINDS: readonly (readonly [RegExp, TextKind])[] = [
  [/^(share\/)?(docs?|man|info|gtk-doc|licenses)\//, "documentation"],
  [/\.pc$/, "pkg-config"],
  [/\.cmake$/, "cmake"],
  [/\.cps$/, "cps"],
  [/\.(md|rst|html?|txt|log|settings)$|(^|\/)(README|NEWS|ChangeLog)[^/]*$/, "documentation"],
  [/^include\/|\.(h|hh|hpp|hxx|inl|ipp|c|cc|cpp|cxx)$/, "c"],
];

export function firstBytes(file: string): Buffer {
  const descriptor = openSync(file, "r");
  try {
    const bytes = Buffer.alloc(4096);
    return bytes.subarray(0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}

/** `path` is the file's place in the tree, and `head` its start. Undefined if it is no text. */
export function textKindOf(path: string, head: Buffer): TextKind | undefined {
  const start = head.toString("latin1", 0, 4096);
  if (/\0|^!<(arch|thin)>\n/.test(start)) return undefined;
  const kind = KINDS.find(([pattern]) => pattern.test(path))?.[1];
  return kind ?? (/^#!.*[/ ](ba|da|k|z)?sh\s/.test(start) ? "shell" : "other");
}

export function decodeText(kind: TextKind, bytes: Buffer): TextFile {
  const encoding = isUtf8(bytes) ? "utf8" : "latin1";
  return { kind, encoding, text: bytes.toString(encoding) };
}

export function readText(kind: TextKind, file: string): TextFile | undefined {
  return statSync(file).size > LARGEST_TEXT ? undefined : decodeText(kind, readFileSync(file));
}
