/** The records of a zip, as PKWARE's APPNOTE lays them out. Nothing in them depends on the clock. */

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

type HeaderField = readonly [width: 2 | 4 | 8, value: number];

function pack(fields: readonly HeaderField[], ...tail: Buffer[]): Buffer {
  const bytes = Buffer.alloc(fields.reduce((total, [width]) => total + width, 0));
  let at = 0;
  for (const [width, value] of fields) {
    at =
      width === 8 ? bytes.writeBigUInt64LE(BigInt(value), at) : bytes.writeUIntLE(value, at, width);
  }
  return Buffer.concat([bytes, ...tail]);
}

function zip64Extra(values: readonly number[]): Buffer {
  if (values.length === 0) return Buffer.alloc(0);
  return pack([[2, 1], [2, values.length * 8], ...values.map((value) => [8, value] as const)]);
}

function commonFields(
  { name, method, crc, size, packedSize }: Header,
  extra: Buffer,
): HeaderField[] {
  const isLarge = size >= NEEDS_ZIP64;
  return [
    [2, extra.length > 0 ? 45 : 20],
    [2, UTF8_NAMES],
    [2, method],
    [2, DOS_TIME],
    [2, DOS_DATE],
    [4, crc],
    [4, isLarge ? MAX_32 : packedSize],
    [4, isLarge ? MAX_32 : size],
    [2, name.length],
    [2, extra.length],
  ];
}

function largeSizes({ size, packedSize }: Header): number[] {
  return size >= NEEDS_ZIP64 ? [size, packedSize] : [];
}

/** Its length depends on the name and the size alone, so it can be written again in place. */
export function localHeader(header: Header): Buffer {
  const extra = zip64Extra(largeSizes(header));
  return pack([[4, 0x04034b50], ...commonFields(header, extra)], header.name, extra);
}

export function centralHeader(header: Header): Buffer {
  const { offset, mode, name } = header;
  const extra = zip64Extra([...largeSizes(header), ...(offset >= MAX_32 ? [offset] : [])]);
  const commentDiskAndKind: HeaderField[] = [
    [2, 0],
    [2, 0],
    [2, 0],
  ];
  return pack(
    [
      [4, 0x02014b50],
      [2, MADE_ON_UNIX],
      ...commonFields(header, extra),
      ...commentDiskAndKind,
      [4, mode * 0x10000],
      [4, Math.min(offset, MAX_32)],
    ],
    name,
    extra,
  );
}

export function endRecords(entries: number, start: number, size: number): Buffer {
  const counted = Math.min(entries, MAX_16);
  const end = pack([
    [4, 0x06054b50],
    [4, 0],
    [2, counted],
    [2, counted],
    [4, Math.min(size, MAX_32)],
    [4, Math.min(start, MAX_32)],
    [2, 0],
  ]);
  if (entries < MAX_16 && start + size < MAX_32) return end;
  const locator = pack([
    [4, 0x07064b50],
    [4, 0],
    [8, start + size],
    [4, 1],
  ]);
  return pack(
    [
      [4, 0x06064b50],
      [8, 44],
      [2, MADE_ON_UNIX],
      [2, 45],
      [8, 0],
      [8, entries],
      [8, entries],
      [8, size],
      [8, start],
    ],
    locator,
    end,
  );
}
