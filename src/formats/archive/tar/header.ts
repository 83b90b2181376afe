/** One header block of a tar. Names stay bytes, since nothing in it tells their encoding. */
import { Header } from "tar/header";

export const BLOCK_SIZE = 512;

export interface TarHeader {
  /** The type flag, such as "0" for a file. */
  readonly type: string;
  readonly name: Buffer;
  readonly linkName: Buffer;
  readonly mode: number;
  readonly size: number;
  /** In seconds. */
  readonly modified: number;
}

/** A copy of the bytes before the first NUL. */
export function beforeNul(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0);
  return Buffer.from(end < 0 ? bytes : bytes.subarray(0, end));
}

function nameIn(block: Buffer): Buffer {
  const name = beforeNul(block.subarray(0, 100));
  // GNU's format has other fields in the place of the prefix.
  if (block.toString("latin1", 257, 263) !== "ustar\0" || block[345] === 0) return name;
  return Buffer.concat([beforeNul(block.subarray(345, 500)), Buffer.from("/"), name]);
}

function decoded(block: Buffer): Header | undefined {
  try {
    // Without a path of ours, a long name that is cut after a slash would count as a folder's.
    return new Header(block, 0, { path: "entry" });
  } catch {
    return undefined;
  }
}

/** Undefined if the block is no header, as when its checksum is wrong. */
export function parseHeader(block: Buffer): TarHeader | undefined {
  const header = decoded(block);
  if (!header?.cksumValid) return undefined;
  return {
    type: block[156] === 0 ? "0" : block.toString("latin1", 156, 157),
    name: nameIn(block),
    linkName: beforeNul(block.subarray(157, 257)),
    mode: header.mode ?? 0,
    size: header.size ?? 0,
    modified: (header.mtime?.getTime() ?? 0) / 1000 || 0,
  };
}
