/** What it takes to read an archive, whatever its format. extract.ts lists the formats. */
import { WsError } from "../../platform/error.ts";

/** An archive on disk, and what to call it in errors. */
export interface ArchiveFile {
  readonly format: "zip";
  readonly file: string;
  readonly label: string;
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

export interface ArchiveFormat {
  /** Refuses an archive that cannot be unpacked whole. `encoding` is that of the entries' names. */
  list(
    archive: ArchiveFile,
    encoding: string | undefined,
    mostEntries: number,
  ): Promise<ArchiveEntry[]>;
  open(archive: ArchiveFile): ArchiveReader;
}

export function damagedArchive(archive: ArchiveFile, problem: string): WsError {
  return new WsError("zip.damaged", `${archive.label} is damaged: ${problem}`, {
    hint: "nothing of it was kept; if it fails again, ask its publisher for a new version",
  });
}

export function unsafeEntry(archive: ArchiveFile, name: string, problem: string): WsError {
  return new WsError("zip.unsafe", `${archive.label}: the entry "${name}" ${problem}`, {
    hint: "ws unpacks nothing outside a module's own folder; ask its publisher to pack it again",
  });
}
