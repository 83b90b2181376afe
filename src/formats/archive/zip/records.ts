/** Reads single records of a zip, as PKWARE's APPNOTE lays them out. */
import { fstatSync, readSync } from "node:fs";

export const LOCAL_HEADER = 0x04034b50;
export const LOCAL_HEADER_SIZE = 30;
const CENTRAL_HEADER = 0x02014b50;
const CENTRAL_HEADER_SIZE = 46;
const ZIP64_FIELD = 1;
const MAX_32 = 0xffffffff;

/** Serves many small reads from one block. What it returns stays valid. */
export class BlockReader {
  readonly size: number;
  #block = Buffer.alloc(0);
  #start = 0;

  constructor(private readonly descriptor: number) {
    this.size = fstatSync(descriptor).size;
  }

  /** Fewer bytes than `length` if the file ends, and none for a position outside it. */
  slice(position: number, length: number): Buffer {
    if (position < 0 || position >= this.size) return Buffer.alloc(0);
    const end = Math.min(position + length, this.size);
    if (position < this.#start || end > this.#start + this.#block.length) {
      const block = Buffer.allocUnsafe(Math.max(length, 1 << 16));
      this.#block = block.subarray(0, readSync(this.descriptor, block, 0, block.length, position));
      this.#start = position;
    }
    return this.#block.subarray(position - this.#start, end - this.#start);
  }

  /** The `length` bytes at `position`, if they are all there and begin with the signature. */
  record(position: number, signature: number, length: number): Buffer | undefined {
    const bytes = this.slice(position, length);
    return bytes.length === length && bytes.readUInt32LE() === signature ? bytes : undefined;
  }

  /** Each position of the signature within `reach` bytes before `end`, the last one first. */
  *search(signature: number, end: number, reach: number): Generator<number> {
    const start = Math.max(0, end - reach);
    const bytes = this.slice(start, end - start);
    const wanted = Buffer.alloc(4);
    wanted.writeUInt32LE(signature);
    for (let at = bytes.lastIndexOf(wanted); at >= 0; ) {
      yield start + at;
      at = bytes.subarray(0, at).lastIndexOf(wanted);
    }
  }
}

export interface CentralHeader {
  /** The system that made the entry. */
  readonly host: number;
  readonly flags: number;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  readonly disk: number;
  readonly attributes: number;
  /** Of the local header, as the zip states it. */
  readonly offset: number;
  readonly name: Buffer;
  readonly extra: Buffer;
  /** The position of what follows this header. */
  readonly end: number;
}

/** Tools pad the extra fields and misstate their lengths, so they are read as far as they go. */
export function extraField(extra: Buffer, id: number): Buffer | undefined {
  for (let at = 0; at + 4 <= extra.length; ) {
    const end = at + 4 + extra.readUInt16LE(at + 2);
    if (extra.readUInt16LE(at) === id) return extra.subarray(at + 4, end);
    at = end;
  }
  return undefined;
}

export function readUInt64(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

/** The length of a local header with its name and extra fields. The entry's data comes next. */
export function localHeaderLength(header: Buffer): number {
  return LOCAL_HEADER_SIZE + header.readUInt16LE(26) + header.readUInt16LE(28);
}

export function readCentralHeader(file: BlockReader, position: number): CentralHeader | undefined {
  const fixed = file.record(position, CENTRAL_HEADER, CENTRAL_HEADER_SIZE);
  if (!fixed) return undefined;
  const nameLength = fixed.readUInt16LE(28);
  const length = nameLength + fixed.readUInt16LE(30);
  const variable = file.slice(position + CENTRAL_HEADER_SIZE, length);
  const end = position + CENTRAL_HEADER_SIZE + length + fixed.readUInt16LE(32);
  if (end > file.size) return undefined;
  const extra = variable.subarray(nameLength);
  // The zip64 field holds the numbers that did not fit, in the order in which they are read here.
  let wide = extraField(extra, ZIP64_FIELD);
  const widened = (at: number): number => {
    const narrow = fixed.readUInt32LE(at);
    if (narrow !== MAX_32 || !wide || wide.length < 8) return narrow;
    const value = readUInt64(wide, 0);
    wide = wide.subarray(8);
    return value;
  };
  return {
    host: fixed.readUInt8(5),
    flags: fixed.readUInt16LE(8),
    method: fixed.readUInt16LE(10),
    crc: fixed.readUInt32LE(16),
    size: widened(24),
    packedSize: widened(20),
    offset: widened(42),
    disk: fixed.readUInt16LE(34),
    attributes: fixed.readUInt32LE(38),
    name: variable.subarray(0, nameLength),
    extra,
    end,
  };
}
