/**
 * Deflate64, which Windows Explorer uses for large files and zlib cannot read.
 *
 * zip.js inflates only entries of a directory that it has read itself, and it reads odd zips in its
 * own way. So it is shown a plain zip that holds just the one entry's data.
 */
import { readSync } from "node:fs";
import { type FileEntry, Reader, ZipReader } from "@zip.js/zip.js/lib/zip-core-native.js";
import type { ZipEntry } from "./entry.ts";
import { centralHeader, endRecords, localHeader } from "./headers.ts";

class SingleEntryZip extends Reader<number> {
  readonly #head: Buffer;
  readonly #tail: Buffer;

  constructor(
    private readonly descriptor: number,
    entry: ZipEntry,
    private readonly dataOffset: number,
  ) {
    super(descriptor);
    const header = { ...entry, name: Buffer.from("entry"), mode: 0o100644, offset: 0 };
    const directory = centralHeader(header);
    this.#head = localHeader(header);
    const start = this.#head.length + entry.packedSize;
    this.#tail = Buffer.concat([directory, endRecords(1, start, directory.length)]);
    this.size = start + this.#tail.length;
  }

  override async readUint8Array(position: number, length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(Math.max(0, Math.min(length, this.size - position)));
    const [dataStart, dataEnd] = [this.#head.length, this.size - this.#tail.length];
    const from = Math.max(position, dataStart);
    const to = Math.min(position + bytes.length, dataEnd);
    if (position < dataStart) this.#head.copy(bytes, 0, position);
    if (from < to) {
      const source = this.dataOffset + from - dataStart;
      readSync(this.descriptor, bytes, from - position, to - from, source);
    }
    if (position + bytes.length > dataEnd && position < this.size) {
      this.#tail.copy(bytes, Math.max(0, dataEnd - position), Math.max(0, position - dataEnd));
    }
    return bytes;
  }
}

/** Inflates the entry whose data begins at `dataOffset` of the open file. */
export async function inflate64(
  descriptor: number,
  entry: ZipEntry,
  dataOffset: number,
  consume: (chunk: Uint8Array) => void,
): Promise<void> {
  const zip = new SingleEntryZip(descriptor, entry, dataOffset);
  const [only] = await new ZipReader(zip, { useWebWorkers: false }).getEntries();
  await (only as FileEntry).getData(new WritableStream({ write: consume }));
}
