/**
 * Writes zip entries to disk, checking each one's size and CRC. A stream per entry would cost more
 * than inflating it, so all is synchronous, through two buffers that each thread uses again.
 */
import { closeSync, openSync, readSync } from "node:fs";
import { crc32, createInflateRaw } from "node:zlib";
import { lazy } from "../../../platform/collections.ts";
import { asWsError, messageOf, WsError } from "../../../platform/error.ts";
import { writeFully } from "../../../platform/fs/files.ts";
import { DEFLATED_64, damagedZip, STORED, type ZipEntry, type ZipSource } from "./entry.ts";
import { createInflater } from "./inflater.ts";
import { LOCAL_HEADER, LOCAL_HEADER_SIZE, localHeaderLength } from "./records.ts";

const inflater = lazy(createInflater);
/** Entries mostly follow each other, so one read serves many. */
const input = lazy(() => ({ bytes: Buffer.allocUnsafeSlow(1 << 17), owner: {}, start: 0, end: 0 }));

type Consume = (chunk: Uint8Array) => void;

/** An open zip from which entries are read. */
export class EntryReader {
  readonly #zip: ZipSource;
  readonly #descriptor: number;

  constructor(zip: ZipSource) {
    this.#zip = zip;
    this.#descriptor = openSync(zip.file, "r");
  }

  /**
   * Passes the entry's content to `consume`, which must not keep the chunks. Nearly always it is
   * done on return, and gives no promise.
   */
  read(entry: ZipEntry, consume: Consume): Promise<void> | undefined {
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
    const conclude = (): undefined => {
      if (size < entry.size) throw this.#damaged(entry, "is smaller than it declares");
      if (crc !== entry.crc) throw this.#damaged(entry, "has a wrong CRC");
    };
    const fail = (error: unknown): never => {
      if (error instanceof WsError || (error as NodeJS.ErrnoException).syscall) throw error;
      throw this.#damaged(entry, `cannot be inflated (${messageOf(error)})`);
    };
    try {
      return this.#inflate(entry, check)?.then(conclude, fail) ?? conclude();
    } catch (error) {
      return fail(error);
    }
  }

  #inflate(entry: ZipEntry, consume: Consume): Promise<void> | undefined {
    const inflate = inflater();
    const packed = this.#packedChunks(entry);
    if (entry.method === STORED || entry.packedSize === 0)
      for (const chunk of packed) consume(chunk);
    else if (entry.method === DEFLATED_64) return this.#inflate64(entry, consume);
    else if (inflate) inflate(packed, consume);
    else return inflateByStream(packed, consume);
    return undefined;
  }

  async #inflate64(entry: ZipEntry, consume: Consume): Promise<void> {
    const { inflate64 } = await import("./inflate64.ts");
    await inflate64(this.#descriptor, entry, this.#dataOffset(entry), consume);
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  /** At least `least` bytes, unless the file ends, and at most `most`. Valid until the next call. */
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
    return damagedZip(this.#zip, `the entry "${entry.path}" ${problem}`);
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

export async function extract({ zip, entries, into, readonly }: Extraction): Promise<void> {
  const reader = new EntryReader(zip);
  try {
    for (const entry of entries) {
      const target = `${into}/${entry.path}`;
      try {
        // Exclusive creation never follows a link, and notices names that the disk takes for one.
        const output = openSync(target, "wx", fileMode(entry.executable, readonly));
        try {
          const pending = reader.read(entry, (chunk) => writeFully(output, chunk));
          if (pending) await pending;
        } finally {
          closeSync(output);
        }
      } catch (error) {
        throw asWsError(error, target);
      }
    }
  } finally {
    reader.close();
  }
}
