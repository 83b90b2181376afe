import { decode } from "@openpgp/seek-bzip";
import { type ByteRange, type ChunkConsumer, chunksIn, cutShort } from "./byte-range.ts";

export function decompress(input: ByteRange, consume: ChunkConsumer): void {
  const chunks = chunksIn(input);
  let chunk: Uint8Array = new Uint8Array();
  let offset = 0;
  const hasMore = (): boolean => {
    if (offset < chunk.length) return true;
    [chunk, offset] = [chunks.next().value ?? new Uint8Array(), 0];
    return chunk.length > 0;
  };
  const readByte = (): number => {
    if (!hasMore()) throw cutShort();
    return chunk[offset++] as number;
  };
  const read = (into: Uint8Array, start: number, length: number): number => {
    for (let index = 0; index < length; index++) into[start + index] = readByte();
    return length;
  };

  const output = new Uint8Array(1 << 16);
  let filled = 0;
  const writeByte = (byte: number): void => {
    output[filled++] = byte;
    if (filled < output.length) return;
    consume(output);
    filled = 0;
  };

  // One stream at a time: the library's own loop takes an end between two blocks for a proper one.
  while (hasMore()) {
    if (chunk[offset] === 0)
      offset++; // Padding, as a tape has.
    else decode({ readByte, read }, { writeByte });
  }
  consume(output.subarray(0, filled));
}
