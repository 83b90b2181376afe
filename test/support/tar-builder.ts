// Writes tars byte by byte, so that tests can make the odd and broken ones that tar will not.
import type { Content } from "./folder.ts";

export interface TarEntry {
  name: Content;
  content?: Content;
  /** The type flag. The default is a file, or a symbolic link if there is a `link`. */
  type?: string;
  link?: string;
  /** A size to record in place of the true one. */
  size?: number;
}

function encodeEntry({ name, content = "", link, type, size }: TarEntry): Buffer {
  const body = Buffer.from(content);
  const block = Buffer.alloc(512 + Math.ceil(body.length / 512) * 512);
  const octal = (value: number, width: number) => value.toString(8).padStart(width - 1, "0");
  Buffer.from(name).copy(block, 0, 0, 100);
  block.write(octal(0o644, 8), 100);
  block.write(octal(size ?? body.length, 12), 124);
  block.write(octal(1e9, 12), 136);
  block.write(" ".repeat(8) + (type ?? (link === undefined ? "0" : "2")) + (link ?? ""), 148);
  block.write("ustar\x0000", 257);
  const checksum = block.reduce((sum, byte) => sum + byte, 0);
  block.write(`${octal(checksum, 7)}\0`, 148);
  body.copy(block, 512);
  return block;
}

export function buildTar(entries: TarEntry[]): Buffer {
  return Buffer.concat([...entries.map(encodeEntry), Buffer.alloc(1024)]);
}

/** A pax header for the next entry. */
export function pax(key: string, value: string): TarEntry {
  const rest = ` ${key}=${value}\n`;
  const length = String(Buffer.byteLength(rest) + 6).padStart(6, "0");
  return { name: "PaxHeader", type: "x", content: length + rest };
}
