/** What it takes to read an archive, whatever its format. extract.ts lists the formats. */
import { messageOf, WsError } from "../../platform/error.ts";
import type { Compression } from "../compression/compressions.ts";
import { UnsupportedCompression } from "../compression/unsupported.ts";

/** An archive on disk, and what to call it in errors. */
export interface ArchiveFile {
  readonly format: "zip" | "tar";
  readonly file: string;
  readonly label: string;
  /** For a compressed tar. Listing it writes its files' content to `spool`, a temporary file. */
  readonly compressed?: { readonly compression: Compression; readonly spool: string };
}

/** Plain data, which can be sent to a worker. A format adds what it needs to find the content. */
export interface ArchiveEntry {
  /** Relative, with `/`, and free of `.` and `..`. */
  readonly path: string;
  readonly kind: "file" | "folder" | "link";
  readonly executable: boolean;
  readonly size: number;
  /** The CRC-32 of the content. A link's content is its target. */
  readonly crc: number;
  /** A file's modification time in seconds, if it is to be set. */
  readonly modified?: number;
}

/** An open archive. */
export interface ArchiveReader {
  /**
   * Passes the content of an entry that `list` gave to `consume`, which must not keep the chunks.
   * Fails if the size or the CRC is not the entry's.
   */
  read(entry: ArchiveEntry, consume: (chunk: Uint8Array) => void): Promise<void>;
  close(): void;
}

export interface ListOptions {
  /** Of the entries' names. */
  readonly encoding: string | undefined;
  readonly mostEntries: number;
  /** Throws if so many bytes are too many. A format that decompresses to list asks beforehand. */
  checkSize(size: number): void;
}

export interface ArchiveFormat {
  /** Refuses an archive that cannot be unpacked whole. */
  list(archive: ArchiveFile, options: ListOptions): Promise<ArchiveEntry[]>;
  open(archive: ArchiveFile): ArchiveReader;
}

export function damagedArchive(archive: ArchiveFile, problem: string): WsError {
  return new WsError("zip.damaged", `${archive.label} is damaged: ${problem}`, {
    hint: "nothing of it was kept; if it fails again, ask its publisher for a new version",
  });
}

/** What to throw for an error in decompressing `subject`, which is all or part of the archive. */
export function decodingFailure(archive: ArchiveFile, subject: string, error: unknown): unknown {
  if (error instanceof WsError || (error as NodeJS.ErrnoException).syscall) return error;
  if (!(error instanceof UnsupportedCompression)) {
    return damagedArchive(archive, `${subject} cannot be decompressed (${messageOf(error)})`);
  }
  const message = `${archive.label}: ${subject} is compressed with ${error.message}`;
  return new WsError("zip.method", message, {
    hint: "ws cannot read that; pack it again with the tool's default settings",
  });
}

export function unsafeEntry(archive: ArchiveFile, name: string, problem: string): WsError {
  return new WsError("zip.unsafe", `${archive.label}: the entry "${name}" ${problem}`, {
    hint: "ws unpacks nothing outside a module's own folder; ask its publisher to pack it again",
  });
}
