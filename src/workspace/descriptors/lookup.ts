/**
 * The search for one module: it reads repositories through the cache, and notes all that it read.
 *
 * A released module never changes, so a server is asked about a file once, and the cache remembers
 * which servers lacked it then. A folder is read each time, since people edit those, and the cache
 * stands in when the folder is gone. Nothing is cached until the search has succeeded.
 */
import type { Cache } from "../../cache/cache.ts";
import type { Limits } from "../../model/limits.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { digestOf } from "../../platform/digest.ts";
import { readIfPresent } from "../../platform/fs/files.ts";
import { decodeText } from "../../platform/text/encoding.ts";
import type { Repository } from "../../repository/repository.ts";
import type { RepositoryReader } from "../../repository/repository-reader.ts";
import { Absent } from "../../repository/transport.ts";
import type { Session } from "../../session/session.ts";

export const NOT_CACHED = "not in the cache";

export interface Stores {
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
  { cache, session }: Stores,
  key: string,
  bytes: Buffer,
  passedOver: readonly string[] = [],
): void {
  if (session.settings.dryRun) return;
  const sha256 = digestOf(bytes);
  cache.addBytes(bytes, sha256);
  cache.record(key, { sha256, passedOver });
}

export class Lookup {
  readonly texts: SourceText[] = [];
  /** For each file of a folder that was looked at: its address, and its revision if it was there. */
  readonly seen: [address: string, revision: string | null][] = [];
  readonly #stores: Stores;
  readonly #trustsCache: boolean;
  readonly #fresh = new Map<string, Buffer>();
  readonly #lacking = new Set<string>();
  readonly #knownToLack = new Set<string>();

  constructor(stores: Stores, trustsCache: boolean) {
    this.#stores = stores;
    this.#trustsCache = trustsCache;
  }

  /** Learns from what the cache knows of these addresses which others need not be asked. */
  recall(addresses: readonly string[]): void {
    for (const address of this.#trustsCache ? addresses : []) {
      for (const other of this.#stores.cache.recall(address)?.passedOver ?? [])
        this.#knownToLack.add(other);
    }
  }

  shelfOf(repository: Repository): RepositoryReader {
    const { session, limits } = this.#stores;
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
    const passedOver = this.#stores.session.settings.offline ? [] : [...this.#lacking];
    for (const [key, bytes] of this.#fresh) keep(this.#stores, key, bytes, passedOver);
  }

  async #ask(
    { transport }: Repository,
    path: string,
    key: string,
    ask: () => Promise<Buffer | Absent>,
  ): Promise<Buffer | Absent> {
    const { cache, session, answers } = this.#stores;
    const address = transport.address(path);
    const cached = (): Buffer | undefined =>
      this.#trustsCache ? cachedBytes(cache, cache.recall(key)?.sha256) : undefined;
    if (transport.remote) {
      const known = cached();
      if (known) return known;
      if (session.settings.offline) return new Absent(address, NOT_CACHED);
    } else this.seen.push([address, transport.revision(path) ?? null]);
    const skips = transport.remote && this.#knownToLack.has(key);
    const answer = skips
      ? new Absent(address, "not there when last asked")
      : await getOrCreate(answers, key, ask);
    if (!(answer instanceof Absent)) {
      this.#fresh.set(key, answer);
      return answer;
    }
    this.#lacking.add(key);
    return (transport.remote ? undefined : cached()) ?? answer;
  }
}
