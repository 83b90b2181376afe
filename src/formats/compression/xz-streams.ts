/** Finds the streams of an xz file. Only the index at the end of each tells where it begins. */
import { type ByteRange, bytesIn, cutShort } from "./byte-range.ts";

const [HEADER_SIZE, FOOTER_SIZE] = [12, 12];
/** Enough for millions of blocks. */
const LARGEST_INDEX = 1 << 26;

/** The size of all the blocks that an index lists. */
function blocksSize(index: Buffer): number {
  let offset = 1;
  const nextNumber = (): number => {
    for (let value = 0, scale = 1; offset < index.length && scale < 2 ** 63; scale *= 0x80) {
      const byte = index.readUInt8(offset++);
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw new Error("its index is malformed");
  };
  let size = 0;
  for (let count = nextNumber(); count > 0; count--) {
    size += Math.ceil(nextNumber() / 4) * 4;
    nextNumber(); // The block's size once decompressed.
  }
  return size;
}

export function xzStreamsIn(input: ByteRange): ByteRange[] {
  const streams: ByteRange[] = [];
  for (let end = input.end; end > input.start; ) {
    const footer = bytesIn(input, end - FOOTER_SIZE, FOOTER_SIZE);
    const isPadding = footer.readUInt32LE(8) === 0;
    if (isPadding) {
      end -= 4;
      continue;
    }
    if (footer.toString("latin1", 10) !== "YZ") throw cutShort();
    const indexSize = (footer.readUInt32LE(4) + 1) * 4;
    if (indexSize > LARGEST_INDEX) throw new Error("its index is too large");
    const indexStart = end - FOOTER_SIZE - indexSize;
    const start = indexStart - blocksSize(bytesIn(input, indexStart, indexSize)) - HEADER_SIZE;
    if (start < input.start) throw new Error("its index is malformed");
    streams.push({ ...input, start, end });
    end = start;
  }
  return streams.reverse();
}
