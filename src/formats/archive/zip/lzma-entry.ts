/** The LZMA entries of a zip. The library takes a whole `.lzma` file, so each is given as one. */
import { decompress } from "lzma1";
import { type ByteRange, bytesIn } from "../../compression/byte-range.ts";
import { UnsupportedCompression } from "../../compression/unsupported.ts";

/** An entry is held in memory, both packed and unpacked. */
const LARGEST_ENTRY = 500e6;
/** The version of the encoder, and the size of the properties. */
const PREAMBLE_SIZE = 4;
const PROPERTIES_SIZE = 5;

export function decodeLzmaEntry(input: ByteRange, size: number): Uint8Array {
  if (size === 0) return new Uint8Array();
  const packedSize = input.end - input.start;
  if (Math.max(size, packedSize) > LARGEST_ENTRY) {
    throw new UnsupportedCompression("LZMA and is larger than 500 MB");
  }
  const packed = bytesIn(input, input.start, packedSize).subarray(PREAMBLE_SIZE);
  const header = Buffer.alloc(PROPERTIES_SIZE + 8);
  packed.copy(header, 0, 0, PROPERTIES_SIZE);
  // The library takes this byte to be signed, and would then use up all memory.
  if (header.readInt8(0) < 0) throw new UnsupportedCompression("LZMA with unusual settings");
  // The dictionary is allocated whole, and need be no larger than the entry.
  header.writeUInt32LE(Math.min(header.readUInt32LE(1), size), 1);
  header.writeUInt32LE(size, PROPERTIES_SIZE);
  return decompress(Buffer.concat([header, packed.subarray(PROPERTIES_SIZE)]));
}
