import type { Compression } from "../../compression/compressions.ts";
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
export const LZMA = 14;
/** The methods whose data is a stream of a format that also stands alone. */
export const STREAM_METHODS: Readonly<Record<number, Compression>> = {
  12: "bzip2",
  93: "zstd",
  95: "xz",
};
