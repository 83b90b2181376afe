/**
 * The cache's copies of repositories. A mirror is only ever a short cut: one that is damaged is
 * made again, and one that this user cannot change is copied for the one clone.
 */
import { chmodSync, cpSync, statSync, utimesSync } from "node:fs";
import { basename, join } from "node:path";
import type { Cache } from "../../cache/cache.ts";
import type { Source } from "../../model/source.ts";
import { keyOf } from "../../platform/digest.ts";
import { asWsError } from "../../platform/error.ts";
import { isFolder, listFolder, lstatIfExists, makeFolder, move } from "../../platform/fs/files.ts";
import { slug } from "../../platform/fs/paths.ts";
import type { Scratch } from "../../platform/fs/scratch.ts";
import { placeOf } from "../../vcs/checkouts.ts";
import type { Mirrors } from "../../vcs/vcs.ts";

/** Failures that a fresh mirror would meet as well. */
const NOT_THE_MIRROR = /^(offline\..*|disk\.full|vcs\.(?!failed$).*)$/;

/** The copy is this user's to change, whatever the modes of the original are. */
function copyAsOwn(from: string, to: string): void {
  makeFolder(to);
  for (const entry of listFolder(from)) {
    const [source, copy] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory()) copyAsOwn(source, copy);
    else cpSync(source, copy, { verbatimSymlinks: true });
    if (entry.isFile()) chmodSync(copy, statSync(copy).mode | 0o200);
  }
}

export class CacheMirrors implements Mirrors {
  /** `scratch` is the workspace's. */
  constructor(
    private readonly cache: Cache,
    private readonly scratch: Scratch,
  ) {}

  async use<T>(source: Source, work: (dir: string) => Promise<T>): Promise<T> {
    const dir = this.#pathOf(source);
    const onFailure =
      (afresh: () => Promise<T>) =>
      (error: unknown): Promise<T> => {
        if (NOT_THE_MIRROR.test(asWsError(error).code)) throw error;
        return afresh();
      };
    if (!this.#canChange(dir)) {
      const afresh = (): Promise<T> => work(this.scratch.next());
      if (!isFolder(dir)) return afresh();
      const copy = this.scratch.next();
      copyAsOwn(dir, copy);
      return work(copy).catch(onFailure(afresh));
    }
    const afresh = async (): Promise<T> => {
      const draft = this.cache.scratch.next();
      const result = await work(draft);
      if (isFolder(draft) && isFolder(dir)) move(dir, this.cache.scratch.next());
      if (isFolder(draft)) move(draft, dir);
      return result;
    };
    return this.#withLock(source, () =>
      isFolder(dir) ? work(dir).catch(onFailure(afresh)) : afresh(),
    );
  }

  async refresh(source: Source, work: (dir: string) => Promise<unknown>): Promise<void> {
    const dir = this.#pathOf(source);
    if (!isFolder(dir) || !this.#canChange(dir)) return;
    await this.#withLock(source, () => work(dir)).catch(() => {});
  }

  /** git and Mercurial refuse to work in a repository of another user. */
  #canChange(dir: string): boolean {
    const owner = lstatIfExists(dir)?.uid;
    const isOwn = owner === undefined || owner === (process.getuid?.() ?? owner);
    return isOwn && this.cache.isWritable();
  }

  #pathOf({ protocol, url }: Source): string {
    const place = placeOf(url);
    return this.cache.mirrorPath(`${slug(basename(place), 30)}-${keyOf([protocol, place])}`);
  }

  #withLock<T>(source: Source, work: () => Promise<T>): Promise<T> {
    const dir = this.#pathOf(source);
    const use = (): Promise<T> => {
      // Pruning goes by this time.
      if (isFolder(dir)) utimesSync(dir, new Date(), new Date());
      return work();
    };
    return this.cache.withSharedLock(() =>
      this.cache.withEntryLock(basename(dir), `the mirror of ${source.url}`, use),
    );
  }
}
