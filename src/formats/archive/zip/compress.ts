/**
 * Compresses pieces of files, on a worker.
 *
 * This uses fflate and not node:zlib, whose output differs between builds of Node: the same files
 * must give the same zip on any machine. A change of fflate's version or options changes every zip.
 */
import { closeSync, openSync, readSync } from "node:fs";
import { crc32, inflateRawSync, constants as zlib } from "node:zlib";
import { Deflate, deflateSync } from "fflate";
import { asWsError, WsError } from "../../../platform/error.ts";
import type { Job } from "../../../platform/process/worker-pool.ts";
import { DEFLATED, STORED } from "./entry.ts";

const OPTIONS = { level: 4 } as const;

/** A whole small file, or a slice of a large one. The slices of a file join into one stream. */
export interface FileSlice {
  readonly source: string | Uint8Array;
  readonly start: number;
  readonly length: number;
  readonly isLast: boolean;
}

export interface Compressed {
  readonly bytes: Uint8Array;
  readonly method: number;
  /** For a whole file its CRC. For a slice its content, because CRCs are computed in order. */
  readonly check: number | Uint8Array;
}

function read({ source, start, length, isLast }: FileSlice): Uint8Array {
  if (typeof source !== "string") return source.subarray(start, start + length);
  const bytes = new Uint8Array(length + 1);
  const descriptor = openSync(source, "r");
  try {
    const got = readSync(descriptor, bytes, 0, isLast ? length + 1 : length, start);
    if (got === length) return bytes.subarray(0, length);
  } catch (error) {
    throw asWsError(error, source);
  } finally {
    closeSync(descriptor);
  }
  throw new WsError("package.changed", `${source} changed while it was being packed`, {
    hint: "let the build finish, and run this again",
  });
}

function compressSlice(raw: Uint8Array, isLast: boolean): Uint8Array {
  const chunks: Uint8Array[] = [];
  const stream = new Deflate(OPTIONS, (chunk) => chunks.push(chunk));
  stream.push(raw, isLast);
  if (!isLast) stream.flush(true);
  const bytes = Buffer.concat(chunks);
  // Few use the library in this way, and a release cannot be taken back.
  const back = inflateRawSync(bytes, {
    finishFlush: zlib.Z_SYNC_FLUSH,
    chunkSize: raw.length + 64,
  });
  if (!back.equals(raw)) throw new Error("a compressed slice does not inflate to its source");
  return bytes;
}

function compress(piece: FileSlice): Compressed {
  const raw = read(piece);
  if (piece.start > 0 || !piece.isLast) {
    return { bytes: compressSlice(raw, piece.isLast), method: DEFLATED, check: raw };
  }
  if (raw.length === 0) return { bytes: raw, method: STORED, check: 0 };
  const bytes = deflateSync(raw, OPTIONS);
  const check = crc32(raw);
  return bytes.length < raw.length
    ? { bytes, method: DEFLATED, check }
    : { bytes: raw, method: STORED, check };
}

export const compressJob: Job<readonly FileSlice[], Compressed[]> = {
  name: "compress",
  run: (pieces) => pieces.map(compress),
};
