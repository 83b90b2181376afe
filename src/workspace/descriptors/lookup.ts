/**
 * The search for one module: it reads repositories through the cache, and notes all that it read.
 *
 * A released module never changes, so a server is asked about a file once, and the cache remembers
 * which servers lacked it then. A folder is read each time, since people edit those, and the cache
 * stands in when the folder is gone. Nothing is cached until the search has succeeded.
 */

import type { Cache, IndexEntry } from "../../cache/cache.ts";
import type { Limits } from "../../model/limits.ts";
import type { RepositorySpec } from "../../model/repository-spec.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { digestOf } from "../../platform/digest.ts";
import { readIfPresent } from "../../platform/fs/files.ts";
import { decodeText } from "../../platform/text/encoding.ts";
import type { Repository } from "../../repository/repository.ts";
import type { RepositoryReader } from "../../repository/repository-reader.ts";
import { Absent } from "../../repository/transport.ts";
import type { Session } from "../../session/session.ts";

export const NOT_CACHED = "not in the cache";

export interface LookupContext {
  readonly session: Session;
  readonly cache: Cache;
  readonly limits: Limits;
  /** Answers of this run, so that a parent of many modules is asked for once. */
  readonly answers: Map<string, Promise<Buffer | Absent>>;
}

/** A file that a descriptor was made from. */
export interface SourceText {
  readonly sha256: string;
  /** Its path in an offline bundle. */
  readonly bundled: string;
}

export function cachedBytes(cache: Cache, sha256: string | undefined): Buffer | undefined {
  const file = sha256 && cache.verifiedFile(sha256);
  return file ? readIfPresent(file) : undefined;
}

export function keep(
  cache: Cache,
  key: string,
  bytes: Buffer,
  details: Pick<IndexEntry, "passedOver" | "unchecked"> = {},
): void {
  const sha256 = digestOf(bytes);
  cache.addBytes(bytes, sha256, key);
  cache.writeIndexEntry(key, { sha256, ...details });
}

/** A server may hide from one login what it shows to another. */
function absenceKey({ credentials }: RepositorySpec, key: string): string {
  return credentials === undefined ? key : `${key} as ${credentials}`;
}

export class DescriptorLookup {
  readonly texts: SourceText[] = [];
  /** Each file of a folder that was looked for: its address, and its revision if it was there. */
  readonly seen: [address: string, revision: string | null][] = [];
  readonly #context: LookupContext;
  readonly #trustsCache: boolean;
  readonly #fresh = new Map<string, { bytes: Buffer; unchecked: true | undefined }>();
  readonly #lacking = new Set<string>();
  readonly #knownToLack = new Set<string>();

  constructor(context: LookupContext, trustsCache: boolean) {
    this.#context = context;
    this.#trustsCache = trustsCache;
  }

  /** Learns from what the cache knows of these addresses which others need not be asked. */
  recall(addresses: readonly string[]): void {
    if (!this.#trustsCache) return;
    for (const address of addresses) {
      for (const other of this.#context.cache.readIndexEntry(address)?.passedOver ?? [])
        this.#knownToLack.add(other);
    }
  }

  readerOf(repository: Repository): RepositoryReader {
    const { session, limits } = this.#context;
    const { transport, spec } = repository;
    return {
      spec,
      read: async (path, bundled) => {
        const address = transport.address(path);
        const bytes = await this.#ask(repository, path, address, () =>
          repository.read(path, limits.descriptorSize),
        );
        if (bytes instanceof Absent) return bytes;
        this.texts.push({ sha256: digestOf(bytes), bundled });
        return { text: await decodeText(bytes, address, session.emit), address };
      },
      exists: async (path) => {
        const probe = async (): Promise<Buffer | Absent> =>
          (await transport.probe(path)) ?? Buffer.alloc(0);
        const answer = await this.#ask(
          repository,
          path,
          `is there ${transport.address(path)}`,
          probe,
        );
        return answer instanceof Absent ? answer : true;
      },
    };
  }

  commit(): void {
    const { cache, session } = this.#context;
    const passedOver = session.settings.offline ? [] : [...this.#lacking];
    for (const [key, { bytes, unchecked }] of this.#fresh) {
      const before = cache.readIndexEntry(key)?.sha256;
      keep(cache, key, bytes, { passedOver, unchecked });
      // It was published again, and any journal may hold what was parsed from the old file.
      if (before && before !== digestOf(bytes))
        cache.change(`replace ${key}`, () => cache.deleteJournals());
    }
  }

  async #ask(
    { transport, spec }: Repository,
    path: string,
    key: string,
    ask: () => Promise<Buffer | Absent>,
  ): Promise<Buffer | Absent> {
    const { session, answers } = this.#context;
    const address = transport.address(path);
    if (transport.remote) {
      const cached = this.#cached(spec, key);
      if (cached) return cached;
      if (session.settings.offline) return new Absent(address, NOT_CACHED);
    } else this.seen.push([address, transport.revision(path) ?? null]);
    const skips = transport.remote && this.#knownToLack.has(absenceKey(spec, key));
    const answer = skips
      ? new Absent(address, "not there when last asked")
      : await getOrCreate(answers, JSON.stringify([key, spec.credentials, spec.checksums]), ask);
    if (!(answer instanceof Absent)) {
      this.#fresh.set(key, { bytes: answer, unchecked: spec.checksums !== "fail" || undefined });
      return answer;
    }
    this.#lacking.add(absenceKey(spec, key));
    return (transport.remote ? undefined : this.#cached(spec, key)) ?? answer;
  }

  /** The cached file, if this workspace's own settings would have let it in. */
  #cached({ checksums }: RepositorySpec, key: string): Buffer | undefined {
    const { cache, session, limits } = this.#context;
    const entry = this.#trustsCache ? cache.readIndexEntry(key) : undefined;
    if (entry?.unchecked && checksums === "fail" && !session.settings.offline) return undefined;
    const bytes = cachedBytes(cache, entry?.sha256);
    return bytes && bytes.length <= limits.descriptorSize ? bytes : undefined;
  }
}
