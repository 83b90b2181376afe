/** A repository's files, checked against the checksum files that lie beside them. */
import { posix } from "node:path";
import type { RepositorySpec } from "../model/repository-spec.ts";
import { type Algorithm, type Digests, digestOf } from "../platform/digest.ts";
import { WsError } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import { parseChecksum } from "./checksum-file.ts";
import { FileSink, HashSink, MemorySink } from "./sinks.ts";
import { Absent, type Sink, type Transport } from "./transport.ts";

export interface Checksum {
  readonly algorithm: Algorithm;
  readonly value: string;
}

export interface Download {
  readonly sha256: string;
  readonly size: number;
  /** Computed only if the file was verified. */
  readonly sha1: string | undefined;
  /** In a folder, the transport's revision. On a server, the published checksum if it was right. */
  readonly revision: string | undefined;
  readonly validator: string | undefined;
}

const LARGEST_CHECKSUM_FILE = 1 << 20;

export class Repository {
  constructor(
    readonly spec: RepositorySpec,
    readonly transport: Transport,
    private readonly emit: Emit,
  ) {}

  /** A small file, such as a descriptor. */
  async read(path: string, limit: number): Promise<Buffer | Absent> {
    const sink = new MemorySink(this.transport.address(path), limit);
    const published = await this.#transfer(path, sink, true);
    if (published instanceof Absent) return published;
    const bytes = sink.bytes();
    this.#compare(path, published, (algorithm) => digestOf(bytes, algorithm));
    return bytes;
  }

  /** Copies a file to `file`. A caller that knows the digest to expect needs no `verify`. */
  async download(
    path: string,
    file: string,
    verify: boolean,
    advance: (bytes: number) => void,
  ): Promise<Download | Absent> {
    const local = this.transport.revision(path);
    const sink = new FileSink(file, verify ? ["sha256", "sha1"] : ["sha256"], advance);
    const published = await this.#transfer(path, sink, verify).finally(() => sink.close());
    if (published instanceof Absent) return published;
    const agrees = this.#compare(path, published, (algorithm) => sink.digest(algorithm));
    const revision = local ?? (agrees ? published?.value : undefined);
    const { size, validator } = sink;
    const sha1 = verify ? sink.digest("sha1") : undefined;
    return { sha256: sink.digest("sha256"), sha1, size, revision, validator };
  }

  async readUnchecked(path: string, limit: number): Promise<Buffer | Absent> {
    const sink = new MemorySink(this.transport.address(path), limit);
    return (await this.transport.get(path, sink)) ?? sink.bytes();
  }

  /** What the checksum file beside `path` says, if there is one. */
  async statedChecksum(path: string, algorithm: Algorithm): Promise<string | undefined> {
    const bytes = await this.readUnchecked(`${path}.${algorithm}`, LARGEST_CHECKSUM_FILE);
    return bytes instanceof Absent
      ? undefined
      : parseChecksum(bytes, algorithm, posix.basename(path));
  }

  /**
   * Compares with what is at the same path. A server's checksum file spares the download only for a
   * released module: an upload that was cut off can leave a stale one.
   */
  async holds(
    file: Digests & { readonly path: string },
    isReleased: boolean,
  ): Promise<"same" | "other" | "nothing"> {
    const stated =
      isReleased && this.transport.remote
        ? await this.statedChecksum(file.path, "sha1")
        : undefined;
    if (stated === file.sha1) return "same";
    const sink = new HashSink(["sha256"]);
    if (await this.transport.get(file.path, sink)) return "nothing";
    return sink.digest("sha256") === file.sha256 ? "same" : "other";
  }

  /** Asks for the file and its checksum at once, which saves a round trip. */
  async #transfer(
    path: string,
    sink: Sink,
    verify: boolean,
  ): Promise<Checksum | undefined | Absent> {
    const [transfer, published] = await Promise.allSettled([
      this.transport.get(path, sink),
      verify ? this.publishedChecksum(path) : undefined,
    ]);
    if (transfer.status === "rejected") throw transfer.reason;
    if (transfer.value) return transfer.value;
    if (published.status === "rejected") throw published.reason;
    return published.value;
  }

  /** The first checksum file that lies beside `path`, unless the user ignores those. */
  async publishedChecksum(path: string): Promise<Checksum | undefined> {
    if (this.spec.checksums === "ignore") return undefined;
    for (const algorithm of ["sha1", "sha256"] as const) {
      const value = await this.statedChecksum(path, algorithm);
      if (value !== undefined) return { algorithm, value };
    }
    return undefined;
  }

  #compare(
    path: string,
    published: Checksum | undefined,
    actualOf: (algorithm: Algorithm) => string,
  ): boolean {
    if (!published) return false;
    const { algorithm, value } = published;
    const actual = actualOf(algorithm);
    if (actual === value) return true;
    const message = `${this.transport.address(path)} does not match its .${algorithm} file`;
    const details = [
      ["published", value],
      ["actual", actual],
    ];
    if (this.spec.checksums === "fail") {
      const hint = "if the checksum file is merely stale, give the repository `checksums: warn`";
      throw new WsError("repository.checksum", message, { details, hint });
    }
    const hint = "correct the checksum file, or give the repository `checksums: ignore`";
    this.emit({ type: "warning", message, details, hint });
    return false;
  }
}
