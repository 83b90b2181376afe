/**
 * Writes zip entries to disk, checking each one's size and CRC.
 *
 * A stream per entry costs more than inflating it, so small entries are read, inflated and
 * written in one synchronous go. Only large ones are streamed, which bounds the memory.
 */
import { closeSync, createReadStream, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { crc32, createInflateRaw, inflateRawSync } from "node:zlib";
import { lazy } from "../../platform/collections.ts";
import { asWsError, errorCode, messageOf, WsError } from "../../platform/error.ts";
import { writeFully } from "../../platform/files.ts";
import type { Job } from "../../platform/worker-pool.ts";
import { DEFLATED_64, damagedZip, STORED, type ZipEntry, type ZipSource } from "./entry.ts";

const LOCAL_HEADER = 0x04034b50;
const LOCAL_HEADER_SIZE = 30;
const LARGEST_IN_MEMORY = 4 << 20;
const CHUNK_SIZE = 1 << 19;

type Consume = (chunk: Uint8Array) => void;

/** An open zip from which entries are read. */
export class EntryReader {
  readonly #zip: ZipSource;
  readonly #descriptor: number;
  readonly #header = Buffer.alloc(LOCAL_HEADER_SIZE);
  readonly #inflate64 = lazy(async () =>
    (await import("./inflate64.ts")).openInflate64(this.#descriptor),
  );
  #input = Buffer.alloc(0);

  constructor(zip: ZipSource) {
    this.#zip = zip;
    this.#descriptor = openSync(zip.file, "r");
  }

  /** Passes the entry's content to `consume`, which must not keep the chunks. */
  async read(entry: ZipEntry, consume: Consume): Promise<void> {
    let size = 0;
    let crc = 0;
    const check: Consume = (chunk) => {
      size += chunk.length;
      if (size > entry.size) throw this.#tooLarge(entry);
      if (chunk.length > 0) crc = crc32(chunk, crc);
      consume(chunk);
    };
    try {
      const start = this.#dataOffset(entry);
      if (entry.packedSize === 0) check(new Uint8Array(0));
      else if (entry.method === DEFLATED_64) await (await this.#inflate64())(entry.offset, check);
      else if (Math.max(entry.size, entry.packedSize) > LARGEST_IN_MEMORY) {
        await this.#stream(entry, start, check);
      } else check(this.#readSmall(entry, start));
    } catch (error) {
      if (error instanceof WsError || (error as NodeJS.ErrnoException).syscall) throw error;
      if (errorCode(error) === "ERR_BUFFER_TOO_LARGE") throw this.#tooLarge(entry);
      throw this.#damaged(entry, `cannot be inflated (${messageOf(error)})`);
    }
    if (size < entry.size) throw this.#damaged(entry, "is smaller than it declares");
    if (crc !== entry.crc) throw this.#damaged(entry, "has a wrong CRC");
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  #dataOffset(entry: ZipEntry): number {
    const header = this.#header;
    const got = readSync(this.#descriptor, header, 0, header.length, entry.offset);
    if (got < header.length || header.readUInt32LE(0) !== LOCAL_HEADER) {
      throw this.#damaged(entry, "is not where the directory says");
    }
    return entry.offset + header.length + header.readUInt16LE(26) + header.readUInt16LE(28);
  }

  #readSmall(entry: ZipEntry, start: number): Buffer {
    if (this.#input.length < entry.packedSize) {
      this.#input = Buffer.allocUnsafe(entry.packedSize * 2);
    }
    const got = readSync(this.#descriptor, this.#input, 0, entry.packedSize, start);
    const packed = this.#input.subarray(0, got);
    if (entry.method === STORED) return packed;
    const room = Math.max(entry.size + 1, 64);
    return inflateRawSync(packed, { chunkSize: room, maxOutputLength: room });
  }

  async #stream(entry: ZipEntry, start: number, consume: Consume): Promise<void> {
    const drain = async (chunks: AsyncIterable<Buffer>): Promise<void> => {
      for await (const chunk of chunks) consume(chunk);
    };
    const end = start + entry.packedSize - 1;
    const packed = createReadStream(this.#zip.file, { start, end, highWaterMark: CHUNK_SIZE });
    if (entry.method === STORED) await drain(packed);
    else await pipeline(packed, createInflateRaw({ chunkSize: CHUNK_SIZE }), drain);
  }

  #tooLarge(entry: ZipEntry): WsError {
    return this.#damaged(entry, `is larger than the ${entry.size} bytes that it declares`);
  }

  #damaged(entry: ZipEntry, problem: string): WsError {
    return damagedZip(this.#zip, `the entry "${entry.path}" ${problem}`);
  }
}

export interface Extraction {
  readonly zip: ZipSource;
  /** Files only. Their folders must exist. */
  readonly entries: readonly ZipEntry[];
  readonly into: string;
  readonly readonly: boolean;
}

export function fileMode(executable: boolean, readonly: boolean): number {
  return (executable ? 0o777 : 0o666) & (readonly ? 0o555 : 0o777);
}

async function extract({ zip, entries, into, readonly }: Extraction): Promise<void> {
  const reader = new EntryReader(zip);
  try {
    for (const entry of entries) {
      const target = join(into, entry.path);
      try {
        // Exclusive creation never follows a link, and notices names that the disk takes for one.
        const output = openSync(target, "wx", fileMode(entry.executable, readonly));
        await reader
          .read(entry, (chunk) => writeFully(output, chunk))
          .finally(() => closeSync(output));
      } catch (error) {
        throw asWsError(error, target);
      }
    }
  } finally {
    reader.close();
  }
}

export const extractJob: Job<Extraction, void> = { name: "extract", run: extract };
