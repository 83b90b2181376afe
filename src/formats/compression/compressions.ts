/** The formats of compressed streams. The code for each is loaded when it is first used. */
import type { ByteRange, ChunkConsumer } from "./byte-range.ts";

interface CompressionFormat {
  /** Matches the first bytes of a stream, in hexadecimal. */
  readonly magic: RegExp;
  load(): Promise<{ decompress(input: ByteRange, consume: ChunkConsumer): void | Promise<void> }>;
}

export type Compression = "gzip" | "bzip2" | "xz" | "zstd";

const FORMATS: Readonly<Record<Compression, CompressionFormat>> = {
  gzip: { magic: /^1f8b/, load: () => import("./gzip.ts") },
  bzip2: { magic: /^425a683[1-9]/, load: () => import("./bzip2.ts") },
  xz: { magic: /^fd377a585a00/, load: () => import("./xz.ts") },
  // pzstd begins with a skippable frame.
  zstd: { magic: /^(28b52ffd|5.2a4d18)/, load: () => import("./zstd.ts") },
};

export function compressionOf(firstBytes: Buffer): Compression | undefined {
  const hex = firstBytes.toString("hex", 0, 6);
  return (Object.keys(FORMATS) as Compression[]).find((name) => FORMATS[name].magic.test(hex));
}

/** Reads streams that follow each other as one, and checks whatever checksums they have. */
export async function decompress(
  compression: Compression,
  input: ByteRange,
  consume: ChunkConsumer,
): Promise<void> {
  await (await FORMATS[compression].load()).decompress(input, consume);
}
