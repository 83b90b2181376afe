import { ZSTDDecoder } from "zstddec/stream";
import { type ByteRange, type ChunkConsumer, chunksIn } from "./byte-range.ts";
import { UnsupportedCompression } from "./unsupported.ts";

/** libzstd returns its error codes negated. */
const [WINDOW_TOO_LARGE, WRONG_CHECKSUM] = [-16, -22];

interface Instantiated {
  readonly instance: { readonly exports: { ZSTD_decompressStream(...args: number[]): number } };
}

function checked(result: number): number {
  if (result >= 0) return result;
  if (result === WINDOW_TOO_LARGE)
    throw new UnsupportedCompression("zstd with a window over 128 MB");
  throw new Error(result === WRONG_CHECKSUM ? "a checksum is wrong" : "its data is wrong");
}

/** The library ignores libzstd's errors, and would go on for ever after one. */
class CheckedDecoder extends ZSTDDecoder {
  override _init({ instance: { exports } }: Instantiated): void {
    const ZSTD_decompressStream = (...args: number[]): number =>
      checked(exports.ZSTD_decompressStream(...args));
    super._init({ instance: { exports: { ...exports, ZSTD_decompressStream } } });
  }
}

export async function decompress(input: ByteRange, consume: ChunkConsumer): Promise<void> {
  const decoder = new CheckedDecoder();
  await decoder.init();
  for (const chunk of decoder.decodeStreaming(chunksIn(input))) consume(chunk);
}
