/** Deflate64, which Windows Explorer uses for large files and zlib cannot read. */
import { fstatSync, readSync } from "node:fs";
import { type FileEntry, Reader, ZipReader } from "@zip.js/zip.js/lib/zip-core-native.js";

/** Inflates the entry whose local header is at `offset`. */
export type Inflate64 = (offset: number, consume: (chunk: Uint8Array) => void) => Promise<void>;

class DescriptorReader extends Reader<number> {
  readonly #descriptor: number;

  constructor(descriptor: number) {
    super(descriptor);
    this.#descriptor = descriptor;
    this.size = fstatSync(descriptor).size;
  }

  override async readUint8Array(position: number, length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(Math.max(0, Math.min(length, this.size - position)));
    readSync(this.#descriptor, bytes, 0, bytes.length, position);
    return bytes;
  }
}

export async function openInflate64(descriptor: number): Promise<Inflate64> {
  const zip = new ZipReader(new DescriptorReader(descriptor), { useWebWorkers: false });
  const entries = new Map((await zip.getEntries()).map((entry) => [entry.offset, entry]));
  return async (offset, consume) => {
    await (entries.get(offset) as FileEntry).getData(new WritableStream({ write: consume }));
  };
}
