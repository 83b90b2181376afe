import type { Digests } from "../platform/digest.ts";

/** The answer for something that a repository does not have, with how it said so. */
export class Absent {
  constructor(
    readonly address: string,
    readonly reason: string,
  ) {}
}

/** Receives a file's bytes. It must not keep the chunks. */
export interface Sink {
  readonly size: number;
  /** Set by the transport: see `FileStatus`. */
  validator?: string;
  write(chunk: Buffer): void;
  /** Forgets what it got, because the transfer starts over. */
  restart(): void;
}

export interface FileStatus {
  /** Zero if a server does not tell. */
  readonly size: number;
  readonly modified: number | undefined;
  /** A token from a server's headers that changes whenever the file does. */
  readonly validator?: string;
}

export interface ListingEntry {
  readonly name: string;
  readonly folder: boolean;
}

/** A file to upload: its path on this disk, or its content. */
export interface Payload extends Digests {
  readonly source: string | Buffer;
}

/** Moves a repository's files. Paths are relative to its root, with `/`, and not escaped. */
export interface Transport {
  readonly remote: boolean;
  /** The URL or file name of a path. */
  address(path: string): string;
  get(path: string, sink: Sink): Promise<Absent | undefined>;
  /** Fails if it is plain already that writing will. Changes nothing. */
  prepareToWrite(): Promise<void>;
  /** The file appears whole or not at all. */
  put(path: string, payload: Payload, advance: (bytes: number) => void): Promise<void>;
  /** Like `put` without sending the content, if the server can do that and has the content. */
  putByChecksum(path: string, payload: Payload): Promise<boolean>;
  /** With a final slash, an empty folder. What is not there counts as deleted. */
  delete(path: string): Promise<void>;
  stat(path: string): Promise<FileStatus | undefined>;
  /** Asks whether a file exists, without getting it. */
  probe(path: string): Promise<Absent | undefined>;
  list(folder: string): Promise<readonly ListingEntry[] | Absent>;
  /** A token that changes whenever the file does, if one can be had without a request. */
  revision(path: string): string | undefined;
}
