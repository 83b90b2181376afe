/** Writes the records of a zip, as in PKWARE's APPNOTE. Nothing in them depends on the clock. */

export interface Header {
  readonly name: Buffer;
  /** With the kind of file, as in `stat`. */
  readonly mode: number;
  readonly size: number;
  method: number;
  crc: number;
  packedSize: number;
  offset: number;
}

const MAX_16 = 0xffff;
const MAX_32 = 0xffffffff;
/** The local header is sized before compressing, which can add a little. */
const NEEDS_ZIP64 = 0xf0000000;
const UTF8_NAMES = 0x800;
const MADE_ON_UNIX = (3 << 8) | 45;
/** 1 February 1980, at midnight: valid in every time zone. */
const [DOS_TIME, DOS_DATE] = [0, (2 << 5) | 1];

/** Little-endian integers of `width` bytes each. */
function integers(width: 2 | 4 | 8, values: readonly number[]): Buffer {
  const bytes = Buffer.allocUnsafe(width * values.length);
  for (const [index, value] of values.entries()) {
    if (width === 8) bytes.writeBigUInt64LE(BigInt(value), index * width);
    else bytes.writeUIntLE(value, index * width, width);
  }
  return bytes;
}

const uint16 = (...values: number[]): Buffer => integers(2, values);
const uint32 = (...values: number[]): Buffer => integers(4, values);
const uint64 = (...values: number[]): Buffer => integers(8, values);

function zip64Extra(values: readonly number[]): Buffer {
  if (values.length === 0) return Buffer.alloc(0);
  return Buffer.concat([uint16(1, values.length * 8), uint64(...values)]);
}

function commonFields({ name, method, crc, size, packedSize }: Header, extra: Buffer): Buffer[] {
  const isLarge = size >= NEEDS_ZIP64;
  return [
    uint16(extra.length > 0 ? 45 : 20, UTF8_NAMES, method, DOS_TIME, DOS_DATE),
    uint32(crc, isLarge ? MAX_32 : packedSize, isLarge ? MAX_32 : size),
    uint16(name.length, extra.length),
  ];
}

function largeSizes({ size, packedSize }: Header): number[] {
  return size >= NEEDS_ZIP64 ? [size, packedSize] : [];
}

/** Its length depends on the name and the size alone, so it can be written again in place. */
export function localHeader(header: Header): Buffer {
  const extra = zip64Extra(largeSizes(header));
  return Buffer.concat([uint32(0x04034b50), ...commonFields(header, extra), header.name, extra]);
}

export function centralHeader(header: Header): Buffer {
  const { offset, mode, name } = header;
  const extra = zip64Extra([...largeSizes(header), ...(offset >= MAX_32 ? [offset] : [])]);
  const commentDiskAndKind = uint16(0, 0, 0);
  return Buffer.concat([
    uint32(0x02014b50),
    uint16(MADE_ON_UNIX),
    ...commonFields(header, extra),
    commentDiskAndKind,
    uint32(mode * 0x10000, Math.min(offset, MAX_32)),
    name,
    extra,
  ]);
}

export function endRecords(entries: number, start: number, size: number): Buffer {
  const counted = Math.min(entries, MAX_16);
  const end = Buffer.concat([
    uint32(0x06054b50, 0),
    uint16(counted, counted),
    uint32(Math.min(size, MAX_32), Math.min(start, MAX_32)),
    uint16(0),
  ]);
  if (entries < MAX_16 && start + size < MAX_32) return end;
  const locator = [uint32(0x07064b50, 0), uint64(start + size), uint32(1)];
  return Buffer.concat([
    uint32(0x06064b50),
    uint64(44),
    uint16(MADE_ON_UNIX, 45),
    uint64(0, entries, entries, size, start),
    ...locator,
    end,
  ]);
}
