import type { ArchiveEntry } from "../archive.ts";

/** One entry of a zip's central directory. */
export interface ZipEntry extends ArchiveEntry {
  readonly method: number;
  readonly packedSize: number;
  /** Of the entry's local header. */
  readonly offset: number;
}

export const STORED = 0;
export const DEFLATED = 8;
export const DEFLATED_64 = 9;
