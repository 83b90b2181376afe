import type { ArchiveEntry } from "../archive.ts";

export interface TarEntry extends ArchiveEntry {
  /** Of a file's content: in the spool if the archive is compressed, else in the archive. */
  readonly offset: number;
  /** Of a symbolic link. */
  readonly target?: string;
}
