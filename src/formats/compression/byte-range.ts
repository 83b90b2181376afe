import { readSync } from "node:fs";

const CHUNK_SIZE = 1 << 16;

/** A part of an open file. */
export interface ByteRange {
  readonly descriptor: number;
  readonly start: number;
  readonly end: number;
}

/** Takes the next bytes of a stream, and must not keep them. */
export type ChunkConsumer = (chunk: Uint8Array) => void;

export function cutShort(): Error {
  return new Error("it is cut short");
}

export function isZeros(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === 0);
}

/** `position` counts from the start of the file. Fails unless the range holds all those bytes. */
export function bytesIn(range: ByteRange, position: number, length: number): Buffer {
  if (position < range.start || position + length > range.end) throw cutShort();
  const bytes = Buffer.allocUnsafe(length);
  if (readSync(range.descriptor, bytes, 0, length, position) < length) throw cutShort();
  return bytes;
}

export function* chunksIn(range: ByteRange): Generator<Buffer, undefined> {
  for (let position = range.start; position < range.end; position += CHUNK_SIZE) {
    yield bytesIn(range, position, Math.min(CHUNK_SIZE, range.end - position));
  }
}
