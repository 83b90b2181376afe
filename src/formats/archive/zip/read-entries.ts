/**
 * Reads zip entries, checking each one's size and CRC. A stream per entry would cost more than
 * inflating it, so nearly all is synchronous, through two buffers for each thread.
 */
import { closeSync, openSync, readSync } from "node:fs";
import { crc32, createInflateRaw } from "node:zlib";
import { lazy } from "../../../platform/collections.ts";
import type { WsError } from "../../../platform/error.ts";
import type { ByteRange } from "../../compression/byte-range.ts";
import { decompress } from "../../compression/compressions.ts";
import type { ArchiveReader } from "../archive.ts";
import { type ArchiveFile, damagedArchive, decodingFailure } from "../archive.ts";
import { DEFLATED_64, LZMA, STORED, STREAM_METHODS, type ZipEntry } from "./entry.ts";
import { createInflater } from "./inflater.ts";
import { LOCAL_HEADER, LOCAL_HEADER_SIZE, localHeaderLength } from "./records.ts";

const inflater = lazy(createInflater);
/** Entries mostly follow each other, so one read serves many. */
const input = lazy(() => ({ bytes: Buffer.allocUnsafeSlow(1 << 17), owner: {}, start: 0, end: 0 }));

type Consume = (chunk: Uint8Array) => void;

export class ZipEntryReader implements ArchiveReader {
  readonly #descriptor: number;

  constructor(private readonly zip: ArchiveFile) {
    this.#descriptor = openSync(zip.file, "r");
  }

  async read(entry: ZipEntry, consume: Consume): Promise<void> {
    let size = 0;
    let crc = 0;
    const check: Consume = (chunk) => {
      size += chunk.length;
      if (size > entry.size) {
        throw this.#damaged(entry, `is larger than the ${entry.size} bytes that it declares`);
      }
      if (chunk.length > 0) crc = crc32(chunk, crc);
      consume(chunk);
    };
    try {
      await this.#inflate(entry, check);
    } catch (error) {
      throw decodingFailure(this.zip, `the entry "${entry.path}"`, error);
    }
    if (size < entry.size) throw this.#damaged(entry, "is smaller than it declares");
    if (crc !== entry.crc) throw this.#damaged(entry, "has a wrong CRC");
  }

  async #inflate(entry: ZipEntry, consume: Consume): Promise<void> {
    const inflate = inflater();
    const packed = this.#packedChunks(entry);
    const compression = STREAM_METHODS[entry.method];
    if (entry.method === STORED || entry.packedSize === 0) {
      for (const chunk of packed) consume(chunk);
    } else if (entry.method === DEFLATED_64) {
      const { inflate64 } = await import("./inflate64.ts");
      await inflate64(this.#descriptor, entry, this.#dataOffset(entry), consume);
    } else if (entry.method === LZMA) {
      const { decodeLzmaEntry } = await import("./lzma-entry.ts");
      consume(decodeLzmaEntry(this.#dataRange(entry), entry.size));
    } else if (compression) await decompress(compression, this.#dataRange(entry), consume);
    else if (inflate) inflate(packed, consume);
    else await inflateByStream(packed, consume);
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  /** From `least` to `most` bytes, or fewer at the file's end. Valid until the next call. */
  #bytesAt(position: number, least: number, most: number): Buffer {
    const window = input();
    if (window.owner !== this || position < window.start || position + least > window.end) {
      const got = readSync(this.#descriptor, window.bytes, 0, window.bytes.length, position);
      Object.assign(window, { owner: this, start: position, end: position + got });
    }
    const offset = position - window.start;
    return window.bytes.subarray(offset, offset + Math.min(most, window.end - position));
  }

  #dataOffset(entry: ZipEntry): number {
    const header = this.#bytesAt(entry.offset, LOCAL_HEADER_SIZE, LOCAL_HEADER_SIZE);
    if (header.length < LOCAL_HEADER_SIZE || header.readUInt32LE(0) !== LOCAL_HEADER) {
      throw this.#damaged(entry, "is not where the directory says");
    }
    return entry.offset + localHeaderLength(header);
  }

  #dataRange(entry: ZipEntry): ByteRange {
    const start = this.#dataOffset(entry);
    return { descriptor: this.#descriptor, start, end: start + entry.packedSize };
  }

  *#packedChunks(entry: ZipEntry): Generator<Uint8Array> {
    let position = this.#dataOffset(entry);
    for (const end = position + entry.packedSize; position < end; ) {
      const chunk = this.#bytesAt(position, 1, end - position);
      if (chunk.length === 0) return;
      position += chunk.length;
      yield chunk;
    }
  }

  #damaged(entry: ZipEntry, problem: string): WsError {
    return damagedArchive(this.zip, `the entry "${entry.path}" ${problem}`);
  }
}

async function inflateByStream(packed: Iterable<Uint8Array>, consume: Consume): Promise<void> {
  const copies = function* (): Generator<Buffer> {
    for (const chunk of packed) yield Buffer.from(chunk);
  };
  const { pipeline } = await import("node:stream/promises");
  await pipeline(copies, createInflateRaw(), async (chunks: AsyncIterable<Buffer>) => {
    for await (const chunk of chunks) consume(chunk);
  });
}
