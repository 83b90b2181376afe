import { readFileSync } from "node:fs";
import type { TextReplacement } from "../model/release.ts";
import type { SelectedFile } from "./select-files.ts";

/** Works on bytes, so that line ends and text in any code page stay as they are. */
function replaceAll(content: Buffer, replacement: TextReplacement): Buffer {
  const [text, substitute] = [Buffer.from(replacement.text), Buffer.from(replacement.with)];
  const pieces: Buffer[] = [];
  let start = 0;
  for (let at = content.indexOf(text); at >= 0; at = content.indexOf(text, start)) {
    pieces.push(content.subarray(start, at), substitute);
    start = at + text.length;
  }
  return Buffer.concat([...pieces, content.subarray(start)]);
}

/** The item with its set's replacements made. Links and folders have no text. */
export function withReplacedText(item: SelectedFile): SelectedFile {
  if (!item.replace || typeof item.source !== "string") return item;
  const source = item.replace.reduce(replaceAll, readFileSync(item.source));
  return { ...item, source, size: source.length };
}
