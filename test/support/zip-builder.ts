// Writes zips byte by byte, so that tests can make the odd and broken ones that no library will.
// The same entries always give the same bytes.
import { crc32, deflateRawSync } from "node:zlib";
import type { Content } from "./folder.ts";

export interface ZipEntry {
  /** Text is written as UTF-8 and flagged so. Bytes are written as they are, without the flag. */
  name: string | Uint8Array;
  content?: Content;
  /** Makes the entry a symbolic link to this target. */
  link?: string;
  /** Unix permissions. Without them or `link`, the entry looks as if Windows made it. */
  mode?: number;
  /** 8 (the default) deflates. Any other number is recorded and the content left as it is. */
  method?: number;
  /** Puts the CRC and sizes after the data, as a writer that cannot seek does. */
  dataDescriptor?: boolean;
  /** A CRC to record in place of the true one. */
  crc?: number;
  /** An unpacked size to record in place of the true one. */
  size?: number;
  /** More bytes for the extra fields of both headers, sound or not. */
  extra?: Uint8Array;
  /** For the central header. */
  comment?: Uint8Array;
  /** More bits for the general purpose flags. */
  flags?: number;
  /** Bytes between this entry and what follows it. */
  padding?: number;
}

export interface ZipOptions {
  /** Uses the 64-bit records although nothing is large. Many entries get them anyway. */
  zip64?: boolean;
  /** Bytes before the first entry, which the offsets take into account. */
  prefix?: Uint8Array;
  comment?: Uint8Array;
}

const DEFLATE = 8;
const NEW_YEAR_2020 = ((2020 - 1980) << 9) | (1 << 5) | 1;
const MAX_16 = 0xffff;
const MAX_32 = 0xffffffff;

export function zipOf(files: Record<string, Content>): Buffer {
  return buildZip(Object.entries(files).map(([name, content]) => ({ name, content })));
}

export function buildZip(entries: ZipEntry[], options: ZipOptions = {}): Buffer {
  const { zip64 = false, prefix = join(), comment = join() } = options;
  const records: Buffer[] = [];
  const headers: Buffer[] = [];
  let offset = prefix.length;
  for (const entry of entries) {
    const { record, header } = encodeEntry(entry, offset, zip64);
    records.push(record);
    headers.push(header);
    offset += record.length;
  }
  const directory = Buffer.concat(headers);
  const encodeEnd = zip64 || entries.length >= MAX_16 ? encodeEnd64 : encodeEnd32;
  const end = encodeEnd(entries.length, directory.length, offset);
  end.writeUInt16LE(comment.length, end.length - 2);
  return Buffer.concat([prefix, ...records, directory, end, comment]);
}

function encodeEntry(entry: ZipEntry, offset: number, zip64: boolean) {
  const name = Buffer.from(entry.name);
  const content = Buffer.from(entry.link ?? entry.content ?? "");
  const { method = DEFLATE, crc = crc32(content), size = content.length } = entry;
  const data = method === DEFLATE ? deflateRawSync(content) : content;
  const { extra = join(), comment = join(), padding = 0 } = entry;
  const flags =
    (entry.flags ?? 0) |
    (typeof entry.name === "string" ? 1 << 11 : 0) |
    (entry.dataDescriptor ? 8 : 0);
  const version = zip64 ? 45 : 20;
  const mode = unixMode(entry);

  const common = join(u16(version, flags, method, 0, NEW_YEAR_2020));
  const sums = zip64 ? u32(crc, MAX_32, MAX_32) : u32(crc, data.length, size);
  const localExtra = zip64 ? join(u16(1, 16), u64(size, data.length), extra) : extra;
  const centralExtra = zip64 ? join(u16(1, 24), u64(size, data.length, offset), extra) : extra;
  const trailer = join(u32(0x08074b50, crc), (zip64 ? u64 : u32)(data.length, size));

  const record = join(
    u32(0x04034b50),
    common,
    entry.dataDescriptor ? u32(0, 0, 0) : sums,
    u16(name.length, localExtra.length),
    name,
    localExtra,
    data,
    entry.dataDescriptor ? trailer : join(),
    Buffer.alloc(padding),
  );
  const header = join(
    u32(0x02014b50),
    u16((mode === undefined ? 0 : 3 << 8) | version),
    common,
    sums,
    u16(name.length, centralExtra.length, comment.length, 0, 0),
    u32((mode ?? 0) * 0x10000, zip64 ? MAX_32 : offset),
    name,
    centralExtra,
    comment,
  );
  return { record, header };
}

function unixMode({ name, link, mode }: ZipEntry): number | undefined {
  if (link !== undefined) return 0o120777;
  if (mode === undefined) return undefined;
  return (Buffer.from(name).toString().endsWith("/") ? 0o040000 : 0o100000) | mode;
}

function encodeEnd32(count: number, size: number, offset: number): Buffer {
  return join(u32(0x06054b50), u16(0, 0, count, count), u32(size, offset), u16(0));
}

function encodeEnd64(count: number, size: number, offset: number): Buffer {
  const end = join(u32(0x06064b50), u64(44), u16(45, 45), u32(0, 0));
  const locator = join(u32(0x07064b50, 0), u64(offset + size), u32(1));
  return join(end, u64(count, count, size, offset), locator, encodeEnd32(MAX_16, MAX_32, MAX_32));
}

const join = (...parts: Uint8Array[]) => Buffer.concat(parts);
const u16 = (...values: number[]) => littleEndian(2, values);
const u32 = (...values: number[]) => littleEndian(4, values);
const u64 = (...values: number[]) => littleEndian(8, values);

function littleEndian(width: number, values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(width * values.length).fill(0);
  for (const [index, value] of values.entries()) {
    bytes.writeUIntLE(value, index * width, Math.min(width, 6));
  }
  return bytes;
}
