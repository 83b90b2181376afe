/**
 * Finds a zip's central directory.
 *
 * A zip may follow a prefix, such as a self-extractor, and be followed by padding. The signature of
 * its end record can also occur in its comment, or in a zip that it holds. So each occurrence near
 * the end of the file is tried, and counts only if it leads to a directory.
 */
import { type ArchiveFile, damagedArchive } from "../archive.ts";
import {
  type BlockReader,
  LOCAL_HEADER,
  LOCAL_HEADER_SIZE,
  localHeaderLength,
  readCentralHeader,
  readUInt64,
} from "./records.ts";

const END = 0x06054b50;
const END_SIZE = 22;
const END_64 = 0x06064b50;
const END_64_SIZE = 56;
const LOCATOR = 0x07064b50;
const LOCATOR_SIZE = 20;
/** The longest comment, and as much padding again. unzip looks less far. */
const REACH = 1 << 17;
/** Deflate puts this many bytes before data that it cannot compress. */
const STORED_BLOCK_HEADER_SIZE = 5;

/** What an end record says of the directory. */
interface EndRecord {
  readonly position: number;
  readonly disk: number;
  readonly count: number;
  readonly size: number;
  readonly offset: number;
}

export interface Directory extends Pick<EndRecord, "disk" | "count" | "size"> {
  readonly start: number;
  /** What to add to each stated offset: the length of a prefix that the zip does not know of. */
  readonly shift: number;
  /** The position after the zip's comment. */
  readonly end: number;
}

/** A prefix makes the locator's offset wrong, so the record is also looked for before it. */
function zip64EndRecord(file: BlockReader, end: number): EndRecord | undefined {
  const locator = file.record(end - LOCATOR_SIZE, LOCATOR, LOCATOR_SIZE);
  if (!locator) return undefined;
  const [nearest = -1] = file.search(END_64, end - LOCATOR_SIZE, REACH);
  for (const position of [nearest, readUInt64(locator, 8)]) {
    const record = file.record(position, END_64, END_64_SIZE);
    if (!record) continue;
    const [count = 0, size = 0, offset = 0] = [32, 40, 48].map((at) => readUInt64(record, at));
    return { position, disk: record.readUInt32LE(16), count, size, offset };
  }
  return undefined;
}

/** The directory lies right before its end record, or else where that says. */
function locate(
  file: BlockReader,
  { position, size, offset }: EndRecord,
): Pick<Directory, "start" | "shift"> | undefined {
  const start = position - size;
  const shift = start - offset;
  const first = readCentralHeader(file, start);
  if (first && file.record(first.offset + shift, LOCAL_HEADER, LOCAL_HEADER_SIZE)) {
    return { start, shift };
  }
  return readCentralHeader(file, offset) && { start: offset, shift: 0 };
}

function directoryEndingAt(file: BlockReader, position: number): Directory | undefined {
  const bytes = file.record(position, END, END_SIZE);
  if (!bytes) return undefined;
  const end = position + END_SIZE + bytes.readUInt16LE(20);
  const narrow: EndRecord = {
    position,
    disk: bytes.readUInt16LE(4),
    count: bytes.readUInt16LE(10),
    size: bytes.readUInt32LE(12),
    offset: bytes.readUInt32LE(16),
  };
  const wide = zip64EndRecord(file, position);
  for (const record of wide ? [wide, narrow] : [narrow]) {
    const place = locate(file, record);
    if (place) return { ...record, ...place, end };
  }
  // Nothing confirms the record of an empty zip, so it must at least end the file or begin it.
  const record = wide ?? narrow;
  const isEmpty = record.count === 0 && record.size === 0;
  return isEmpty && (end === file.size || record.position === 0)
    ? { ...record, start: record.position, shift: record.position - record.offset, end }
    : undefined;
}

/** Whether the bytes before `start` are no prefix, but part of another zip. */
function followsOtherZip(file: BlockReader, start: number): boolean {
  if (file.record(0, LOCAL_HEADER, LOCAL_HEADER_SIZE)) return true;
  return [...file.search(LOCAL_HEADER, start, REACH)].some((position) => {
    const header = file.record(position, LOCAL_HEADER, LOCAL_HEADER_SIZE);
    const gap = header && start - position - localHeaderLength(header);
    return gap === 0 || gap === STORED_BLOCK_HEADER_SIZE;
  });
}

export function findDirectory(file: BlockReader, zip: ArchiveFile): Directory {
  if (file.size === 0) throw damagedArchive(zip, "the file is empty");
  let found: Directory | undefined;
  for (const position of file.search(END, file.size, REACH)) {
    const earlier = directoryEndingAt(file, position);
    // An earlier zip takes the place of one that lies in its comment.
    if (earlier && (!found || earlier.end >= found.end)) found = earlier;
    if (found?.shift === 0) return found;
  }
  if (!found) throw damagedArchive(zip, "it is truncated, or not a zip");
  // A zip that is cut short can end with one that it holds, whose files would be the wrong ones.
  if (followsOtherZip(file, found.shift)) {
    throw damagedArchive(zip, "it is truncated, or several zips were joined");
  }
  return found;
}
