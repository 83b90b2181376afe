/**
 * The cache that all workspaces of a user share.
 *
 *   downloads/  files named by their SHA-256
 *   trees/      unpacked modules, each named by the digests of exactly the artifacts in it
 *   mirrors/    a copy of each repository that was cloned
 *   index/      what each repository was last seen to hold
 *   parsed/     what one build of ws parsed from descriptors
 *   users/      the workspaces that link to trees
 *   locks/      who is working on what
 *   tmp/        unfinished work
 *
 * Invariants: whatever is in downloads/ or trees/ got there whole, by one rename, after it was
 * verified; so adding needs no lock, and locks only spare double work and keep pruning away.
 * Everything can be made again from a repository, and what is damaged or of an unknown version
 * counts as absent. So a cache that this user cannot write still serves all that it holds: locks
 * and notes are done without, and only adding a file or a tree fails.
 */

import { utimesSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { digestOfFile, keyOf } from "../platform/digest.ts";
import type { Emit } from "../platform/events.ts";
import {
  commit,
  ifPresent,
  listFolder,
  lstatIfExists,
  move,
  readVersioned,
  remove,
  rename,
  writeAtomically,
  writeIfChanged,
} from "../platform/fs/files.ts";
import { withLock } from "../platform/fs/lock.ts";
import { Scratch } from "../platform/fs/scratch.ts";
import { withAllShares, withShare } from "../platform/fs/shared-lock.ts";
import { Journal } from "./journal.ts";
import { isDenied, lockingUnlessDenied, readOnlyError, unlessDenied } from "./read-only.ts";

export const CACHE_FORMAT = "v1";

/** What a repository held at some path when it was last asked. */
export interface IndexEntry {
  readonly version: 1;
  readonly sha256: string;
  /** A token that changes with the file, where the repository offers one. */
  readonly revision?: string;
  /** What a server said of the file in its ETag or Last-Modified header. */
  readonly validator?: string;
  /** Whether it was taken from a repository whose checksum files need not match. */
  readonly unchecked?: boolean;
  /** The repositories that were asked first and lacked the module. */
  readonly passedOver?: readonly string[];
}

interface WorkspaceRegistration {
  readonly version: 1;
  readonly root: string;
  readonly trees?: readonly string[];
}

function touch(file: string): void {
  try {
    utimesSync(file, new Date(), new Date());
  } catch {
    // In a shared cache it may be another user's, and then only seems older.
  }
}

export class Cache {
  readonly root: string;
  readonly scratch: Scratch;
  readonly #spare: Scratch;
  readonly #emit: Emit;
  readonly #isDryRun: boolean;
  /** Downloads that this run has hashed. */
  readonly #verified = new Set<string>();

  /**
   * `spare` lies outside the cache, for when that cannot be written. In a dry run, descriptors,
   * index entries and journals are not stored.
   */
  constructor(dir: string, spare: Scratch, emit: Emit, { dryRun = false } = {}) {
    this.#spare = spare;
    this.#isDryRun = dryRun;
    this.root = join(dir, CACHE_FORMAT);
    this.scratch = new Scratch(join(this.root, "tmp"));
    this.#emit = emit;
  }

  /**
   * Whether this run may add to the cache: not in a dry run, nor if the user can only read it. It
   * finds out by trying, since permission bits say nothing of mounts and access lists.
   */
  isWritable(): boolean {
    return !this.#isDryRun && unlessDenied(() => this.scratch.next()) !== undefined;
  }

  /** The file with this digest, if it is here and undamaged. */
  verifiedFile(sha256: string): string | undefined {
    const file = this.#downloadPath(sha256);
    if (!sha256 || !lstatIfExists(file)) return undefined;
    if (!this.#verified.has(sha256) && ifPresent(() => digestOfFile(file)) !== sha256) {
      if (!this.#isDryRun) unlessDenied(() => remove(file));
      return undefined;
    }
    this.#verified.add(sha256);
    return file;
  }

  /** A free path for something that may never have to enter the cache. */
  temporaryPath(): string {
    return unlessDenied(() => this.scratch.next()) ?? this.#spare.next();
  }

  /** A free path for something that has to enter the cache. `purpose` is as for `change`. */
  draftPath(purpose: string): string {
    return this.change(purpose, () => this.scratch.next());
  }

  /** Fails, before any work is spent, if the user can only read the cache. */
  requireWritable(purpose: string): void {
    this.draftPath(purpose);
  }

  /** Runs a change that cannot be done without. `purpose` completes "to ..." in the error. */
  change<T>(purpose: string, write: () => T): T {
    try {
      return write();
    } catch (error) {
      throw isDenied(error) ? readOnlyError(dirname(this.root), purpose, error) : error;
    }
  }

  /** Takes over a file from `temporaryPath` whose digest the caller has computed. */
  addDownload(file: string, sha256: string, subject: string): void {
    if (this.verifiedFile(sha256)) {
      remove(file);
      return;
    }
    this.change(`add ${subject}`, () => {
      const draft = this.scratch.next();
      move(file, draft);
      commit(draft, this.#downloadPath(sha256));
    });
    this.#verified.add(sha256);
  }

  addBytes(bytes: Buffer, sha256: string, subject: string): void {
    if (this.#isDryRun || this.verifiedFile(sha256)) return;
    this.change(`add ${subject}`, () => writeAtomically(this.#downloadPath(sha256), bytes));
  }

  readIndexEntry(address: string): IndexEntry | undefined {
    const held = readVersioned<IndexEntry>(this.#indexPath(address), 1);
    return /^[0-9a-f]{64}$/.test(held?.sha256 ?? "") ? held : undefined;
  }

  writeIndexEntry(address: string, held: Omit<IndexEntry, "version">): void {
    if (this.#isDryRun) return;
    const entry: IndexEntry = { version: 1, ...held };
    if (JSON.stringify(this.readIndexEntry(address)) === JSON.stringify(entry)) return;
    unlessDenied(() => writeAtomically(this.#indexPath(address), JSON.stringify(entry)));
  }

  /** A file of values that are quick to read, and that anyone may delete. */
  journal<T>(name: string): Journal<T> {
    return new Journal(join(this.root, "parsed", name), { readOnly: this.#isDryRun });
  }

  deleteJournals(): void {
    if (this.#isDryRun) return;
    // By a rename, since others may be adding to it.
    ifPresent(() => rename(join(this.root, "parsed"), this.scratch.next()));
  }

  forget(address: string): void {
    unlessDenied(() => remove(this.#indexPath(address)));
  }

  /** Notes that the workspace at `root` uses these trees, so that they are not pruned. */
  registerWorkspace(root: string, trees: readonly string[]): void {
    const file = join(this.root, "users", `${keyOf(root)}.json`);
    const before = readVersioned<WorkspaceRegistration>(file, 1)?.trees ?? [];
    const user: WorkspaceRegistration = { version: 1, root, trees };
    if (!unlessDenied(() => writeIfChanged(file, JSON.stringify(user)))) return;
    // A tree's age counts from when a workspace last took it up or let it go.
    for (const name of new Set([...before, ...trees]))
      touch(join(this.root, "trees", `${name}.json`));
  }

  users(): WorkspaceRegistration[] {
    const dir = join(this.root, "users");
    return listFolder(dir).flatMap(
      ({ name }) => readVersioned<WorkspaceRegistration>(join(dir, name), 1) ?? [],
    );
  }

  mirrorPath(name: string): string {
    return join(this.root, "mirrors", name);
  }

  sizeOf(sha256: string): number | undefined {
    return lstatIfExists(this.#downloadPath(sha256))?.size;
  }

  /** Nothing is pruned while `work` runs. */
  withSharedLock<T>(work: () => Promise<T>): Promise<T> {
    const dir = join(this.root, "locks");
    return lockingUnlessDenied((locked) => withShare(dir, "the cache", this.#emit, locked), work);
  }

  /** Runs `work` once nobody holds a shared lock. */
  withExclusiveLock<T>(work: () => Promise<T>): Promise<T> {
    return withAllShares(join(this.root, "locks"), "the cache", this.#emit, work);
  }

  /** Lets one process at a time work on `key`, so that the others can use its result. */
  withEntryLock<T>(key: string, subject: string, work: () => Promise<T>): Promise<T> {
    const file = join(this.root, "locks", keyOf(key));
    return lockingUnlessDenied((locked) => withLock(file, subject, this.#emit, locked), work);
  }

  #downloadPath(sha256: string): string {
    return join(this.root, "downloads", sha256);
  }

  #indexPath(address: string): string {
    return `${this.root}${sep}index${sep}${keyOf(address, 32)}.json`;
  }
}
