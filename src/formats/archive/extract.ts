/** Writes the entries of an archive of any format to disk. */
import { closeSync, futimesSync, openSync } from "node:fs";
import { asWsError } from "../../platform/error.ts";
import { writeFully } from "../../platform/fs/files.ts";
import type { ArchiveEntry, ArchiveFile, ArchiveFormat } from "./archive.ts";
import { TarEntryReader } from "./tar/read-entries.ts";
import { readZipDirectory } from "./zip/read-directory.ts";
import { ZipEntryReader } from "./zip/read-entries.ts";

const FORMATS: Readonly<Record<ArchiveFile["format"], ArchiveFormat>> = {
  zip: { list: readZipDirectory, open: (archive) => new ZipEntryReader(archive) },
  tar: {
    list: async (...args) => (await import("./tar/list-entries.ts")).listTar(...args),
    open: (archive) => new TarEntryReader(archive),
  },
};

export function formatOf(archive: ArchiveFile): ArchiveFormat {
  return FORMATS[archive.format];
}

export interface Extraction {
  readonly archive: ArchiveFile;
  /** Files only. Their folders must exist. */
  readonly entries: readonly ArchiveEntry[];
  readonly into: string;
  readonly readonly: boolean;
}

export function fileMode(executable: boolean, readonly: boolean): number {
  return (executable ? 0o777 : 0o666) & (readonly ? 0o555 : 0o777);
}

export async function extract({ archive, entries, into, readonly }: Extraction): Promise<void> {
  const reader = formatOf(archive).open(archive);
  try {
    for (const entry of entries) {
      const target = `${into}/${entry.path}`;
      try {
        // Exclusive creation never follows a link, and notices names that the disk takes for one.
        const output = openSync(target, "wx", fileMode(entry.executable, readonly));
        try {
          await reader.read(entry, (chunk) => writeFully(output, chunk));
          if (entry.modified !== undefined) futimesSync(output, entry.modified, entry.modified);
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
