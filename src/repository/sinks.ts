import { createHash, type Hash } from "node:crypto";
import { closeSync, ftruncateSync, openSync } from "node:fs";
import { limitExceeded } from "../model/limits.ts";
import type { Algorithm } from "../platform/digest.ts";
import { asWsError } from "../platform/error.ts";
import { writeFully } from "../platform/fs/files.ts";
import { formatBytes } from "../platform/text/wording.ts";
import type { Sink } from "./transport.ts";

/** Collects a small file: a descriptor, a checksum or a listing. */
export class MemorySink implements Sink {
  size = 0;
  #chunks: Buffer[] = [];

  constructor(
    private readonly address: string,
    private readonly limit: number,
  ) {}

  write(chunk: Buffer): void {
    this.size += chunk.length;
    if (this.size > this.limit) {
      const message = `${this.address} is larger than ${formatBytes(this.limit)}`;
      throw limitExceeded("descriptorSize", message);
    }
    this.#chunks.push(Buffer.from(chunk));
  }

  restart(): void {
    this.size = 0;
    this.#chunks = [];
  }

  bytes(): Buffer {
    return Buffer.concat(this.#chunks);
  }
}

/** Keeps nothing but digests. */
export class HashSink implements Sink {
  size = 0;
  readonly #hashes = new Map<Algorithm, Hash>();

  constructor(algorithms: readonly Algorithm[]) {
    for (const algorithm of algorithms) this.#hashes.set(algorithm, createHash(algorithm));
  }

  write(chunk: Buffer): void {
    for (const hash of this.#hashes.values()) hash.update(chunk);
    this.size += chunk.length;
  }

  restart(): void {
    for (const algorithm of this.#hashes.keys()) this.#hashes.set(algorithm, createHash(algorithm));
    this.size = 0;
  }

  digest(algorithm: Algorithm): string {
    return this.#hashes.get(algorithm)?.copy().digest("hex") ?? "";
  }
}

/** Writes a new file, and hashes it on the way. */
export class FileSink extends HashSink {
  validator: string | undefined;
  readonly #descriptor: number;

  constructor(
    private readonly file: string,
    algorithms: readonly Algorithm[],
    private readonly advance: (bytes: number) => void,
  ) {
    super(algorithms);
    this.#descriptor = openSync(file, "wx");
  }

  override write(chunk: Buffer): void {
    try {
      writeFully(this.#descriptor, chunk, this.size);
    } catch (error) {
      throw asWsError(error, this.file);
    }
    super.write(chunk);
    this.advance(chunk.length);
  }

  override restart(): void {
    ftruncateSync(this.#descriptor);
    super.restart();
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
