import { closeSync, openSync } from "node:fs";
import { crc32 } from "node:zlib";
import { type ChunkConsumer, chunksIn } from "../../compression/byte-range.ts";
import { type ArchiveFile, type ArchiveReader, damagedArchive } from "../archive.ts";
import type { TarEntry } from "./entry.ts";

/** Reads the entries of a tar that has been listed. */
export class TarEntryReader implements ArchiveReader {
  readonly #descriptor: number;

  constructor(private readonly tar: ArchiveFile) {
    this.#descriptor = openSync(tar.compressed?.spool ?? tar.file, "r");
  }

  async read(entry: TarEntry, consume: ChunkConsumer): Promise<void> {
    const { offset: start, size, target } = entry;
    if (target !== undefined) return consume(Buffer.from(target));
    let crc = 0;
    for (const chunk of chunksIn({ descriptor: this.#descriptor, start, end: start + size })) {
      crc = crc32(chunk, crc);
      consume(chunk);
    }
    if (crc !== entry.crc) throw damagedArchive(this.tar, "it changed while it was unpacked");
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
