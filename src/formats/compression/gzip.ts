import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { type ByteRange, type ChunkConsumer, chunksIn, isZeros } from "./byte-range.ts";

export async function decompress(input: ByteRange, consume: ChunkConsumer): Promise<void> {
  const gunzip = createGunzip({ chunkSize: 1 << 18 });
  // A failure on either side ends the loop below, which then throws it.
  pipeline(chunksIn(input), gunzip).catch(() => {});
  for await (const chunk of gunzip) consume(chunk);
  // zlib stops at a zero after a stream, whatever follows it.
  for (const rest of chunksIn({ ...input, start: input.start + gunzip.bytesWritten })) {
    if (!isZeros(rest)) throw new Error("it has data after its end");
  }
}
