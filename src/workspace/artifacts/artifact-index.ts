/**
 * Recognises a repository's file as one that the cache holds, so that it is not downloaded again.
 * Each download is noted under its address, under its SHA-1, and under its name in its module.
 */

import type { Cache, IndexEntry } from "../../cache/cache.ts";
import { digestOfFile } from "../../platform/digest.ts";
import type { Checksum, Download, Repository } from "../../repository/repository.ts";

export interface ArtifactPlace {
  readonly repository: Repository;
  readonly path: string;
  readonly address: string;
}

interface Expectation {
  /** The SHA-256 in ws.lock. */
  readonly locked: string | undefined;
  /** If not, the entry for the address needs confirming only because it is `unchecked`. */
  readonly isStale: boolean;
  /** If not, a locked file of the right size passes on a server that tells no more than that. */
  readonly mayHaveChanged: boolean;
}

const nameKey = (name: string): string => `artifact ${name}`;
const sha1Key = (sha1: string): string => `sha1 ${sha1}`;

export class ArtifactIndex {
  readonly #cache: Cache;

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  record(name: string, { repository, address }: ArtifactPlace, download: Download): void {
    const { sha256, sha1, revision, validator } = download;
    const unchecked = repository.spec.checksums !== "fail" || undefined;
    this.#cache.writeIndexEntry(address, { sha256, revision, validator, unchecked });
    this.#cache.writeIndexEntry(nameKey(name), { sha256 });
    if (sha1) this.#cache.writeIndexEntry(sha1Key(sha1), { sha256 });
  }

  forget(name: string, places: readonly ArtifactPlace[]): void {
    for (const { address } of places) this.#cache.forget(address);
    this.#cache.forget(nameKey(name));
  }

  /** The SHA-256 of the file at the first place that has one, unless only a download can tell. */
  async identify(
    name: string,
    places: readonly ArtifactPlace[],
    { locked, isStale, mayHaveChanged }: Expectation,
  ): Promise<string | undefined> {
    const namesake = this.#cache.readIndexEntry(nameKey(name))?.sha256;
    for (const { repository, path, address } of places) {
      const { transport, spec } = repository;
      const seen = this.#cache.readIndexEntry(address);
      const isStrict = spec.checksums === "fail";
      const usable = seen?.unchecked && isStrict ? undefined : seen;
      if (!transport.remote) {
        const revision = transport.revision(path);
        if (revision === undefined) continue;
        return revision === usable?.revision ? usable.sha256 : undefined;
      }
      const likely = [...new Set([seen?.sha256, locked, namesake])].flatMap((it) => it ?? []);
      // A file that is new to the cache is asked for at once, which saves a round trip.
      if (likely.length === 0) return undefined;
      // A checksum file that need not match may have been left behind by the last publication.
      const checksum =
        isStrict || !mayHaveChanged ? await repository.publishedChecksum(path) : undefined;
      const match = checksum && this.#withChecksum(checksum, seen, likely);
      // Where checksum files may be stale, one can only confirm what came from the same address.
      if (match && (isStrict || match === seen?.sha256)) {
        this.#cache.writeIndexEntry(address, { sha256: match, revision: checksum.value });
        return match;
      }
      if (checksum && isStrict) return undefined;
      if (!isStale) return seen?.sha256;
      // A server that refuses HEAD may still answer GET.
      const status = await transport.stat(path).catch(() => undefined);
      if (!status && !seen) continue;
      if (!status) return undefined;
      if (status.validator && seen?.validator)
        return status.validator === seen.validator ? seen.sha256 : undefined;
      const size = locked && !mayHaveChanged ? this.#cache.sizeOf(locked) : undefined;
      return size !== undefined && [0, size].includes(status.size) ? locked : undefined;
    }
    return undefined;
  }

  /** The SHA-256 of the known file that has this checksum. */
  #withChecksum(
    { algorithm, value }: Checksum,
    seen: IndexEntry | undefined,
    likely: readonly string[],
  ): string | undefined {
    if (seen?.revision === value) return seen.sha256;
    if (algorithm === "sha256") {
      const isHeld = /^[0-9a-f]{64}$/.test(value) && this.#cache.verifiedFile(value);
      return isHeld || likely.includes(value) ? value : undefined;
    }
    const indexed = this.#cache.readIndexEntry(sha1Key(value));
    if (indexed) return indexed.sha256;
    // A download that ws.lock vouched for has no SHA-1 on record.
    for (const sha256 of likely) {
      const file = this.#cache.verifiedFile(sha256);
      if (!file) continue;
      const sha1 = digestOfFile(file, "sha1");
      this.#cache.writeIndexEntry(sha1Key(sha1), { sha256 });
      if (sha1 === value) return sha256;
    }
    return undefined;
  }
}
