/**
 * Lists a tar by reading all of it once. A compressed one cannot be read out of order, so its
 * files' content goes to the spool on the way. From then on it is unpacked just as a zip is.
 */
import { closeSync, fstatSync, openSync } from "node:fs";
import { crc32 } from "node:zlib";
import { asWsError } from "../../../platform/error.ts";
import { writeFully } from "../../../platform/fs/files.ts";
import { type ChunkConsumer, chunksIn } from "../../compression/byte-range.ts";
import { decompress } from "../../compression/compressions.ts";
import { type ArchiveFile, decodingFailure, type ListOptions } from "../archive.ts";
import type { TarEntry } from "./entry.ts";
import { entryOf, tarNameDecoder } from "./members.ts";
import { TarParser } from "./parser.ts";

async function readThrough(tar: ArchiveFile, consume: ChunkConsumer): Promise<void> {
  const descriptor = openSync(tar.file, "r");
  try {
    const input = { descriptor, start: 0, end: fstatSync(descriptor).size };
    if (tar.compressed) await decompress(tar.compressed.compression, input, consume);
    else for (const chunk of chunksIn(input)) consume(chunk);
  } catch (error) {
    throw decodingFailure(tar, "it", error);
  } finally {
    closeSync(descriptor);
  }
}

export async function listTar(tar: ArchiveFile, options: ListOptions): Promise<TarEntry[]> {
  const decode = await tarNameDecoder(tar, options.encoding);
  const entries: TarEntry[] = [];
  const byPath = new Map<string, TarEntry>();
  const spool = tar.compressed && openSync(tar.compressed.spool, "wx");
  let [spooled, total] = [0, 0];
  const parser = new TarParser(tar, options.mostEntries, (member) => {
    const offset = spool === undefined ? member.offset : spooled;
    const found = entryOf(tar, { ...member, offset }, decode, byPath);
    total += member.size;
    if (member.size > 0) options.checkSize(total);
    if (!found) return () => {};
    const entry = { ...found };
    entries.push(entry);
    byPath.set(entry.path, entry);
    return (chunk) => {
      if (entry.kind !== "file") return;
      entry.crc = crc32(chunk, entry.crc);
      if (spool !== undefined) writeFully(spool, chunk);
      spooled += chunk.length;
    };
  });
  try {
    await readThrough(tar, (chunk) => parser.write(chunk));
    parser.end();
    return entries;
  } catch (error) {
    throw asWsError(error, tar.compressed?.spool ?? tar.file);
  } finally {
    if (spool !== undefined) closeSync(spool);
  }
}
