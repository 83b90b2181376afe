/** Tells an archive's format from its first bytes. */
import { closeSync, openSync, readSync } from "node:fs";
import { compressionOf } from "../compression/compressions.ts";
import { type ArchiveFile, damagedArchive } from "./archive.ts";

function firstBlockOf(file: string): Buffer {
  const descriptor = openSync(file, "r");
  try {
    const block = Buffer.alloc(512);
    return block.subarray(0, readSync(descriptor, block));
  } finally {
    closeSync(descriptor);
  }
}

/** `spool` is a free path, for the caller to remove when it has done with the archive. */
export function identifyArchive(file: string, label: string, spool: string): ArchiveFile {
  const tar = { format: "tar", file, label } as const;
  const block = firstBlockOf(file);
  const text = block.toString("latin1");
  // A plain tar begins with a name, which may look like any of the others.
  if (text.startsWith("ustar", 257)) return tar;
  const compression = compressionOf(block);
  if (compression) return { ...tar, compressed: { compression, spool } };
  if (/^504b(0304|0506)/.test(block.toString("hex", 0, 4))) return { ...tar, format: "zip" };
  if (block.length === 0) throw damagedArchive(tar, "it is empty");
  if (/^\s*<[^\0]*$/.test(block.toString())) {
    throw damagedArchive(tar, "it is a web page, not an archive");
  }
  // The oldest tars have no mark but their headers' checksums.
  return tar;
}
