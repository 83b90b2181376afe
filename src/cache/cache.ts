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
 * counts as absent.
 */

import { statSync, utimesSync } from "node:fs";
import { join, sep } from "node:path";
import { digestOfFile, keyOf } from "../platform/digest.ts";
import type { Emit } from "../platform/events.ts";
import {
  commit,
  ifPresent,
  listFolder,
  lstatIfExists,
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
  readonly #emit: Emit;
  readonly #readOnly: boolean;
  /** Downloads that this run has hashed. */
  readonly #verified = new Set<string>();

  /** With `readOnly`, descriptors, index entries and journals are not stored. */
  constructor(dir: string, emit: Emit, { readOnly = false } = {}) {
    this.#readOnly = readOnly;
    this.root = join(dir, CACHE_FORMAT);
    this.scratch = new Scratch(join(this.root, "tmp"));
    this.#emit = emit;
  }

  /** The file with this digest, if it is here and undamaged. */
  verifiedFile(sha256: string): string | undefined {
    const file = this.#downloadPath(sha256);
    if (!sha256 || !lstatIfExists(file)) return undefined;
    if (!this.#verified.has(sha256) && ifPresent(() => digestOfFile(file)) !== sha256) {
      if (!this.#readOnly) remove(file);
      return undefined;
    }
    this.#verified.add(sha256);
    return file;
  }

  /** Takes over a file from `scratch` whose digest the caller has computed. */
  addDownload(file: string, sha256: string): string {
    const target = this.#downloadPath(sha256);
    if (lstatIfExists(target) && statSync(target).size !== statSync(file).size) remove(target);
    commit(file, target);
    this.#verified.add(sha256);
    return target;
  }

  addBytes(bytes: Buffer, sha256: string): void {
    if (this.#readOnly || this.verifiedFile(sha256)) return;
    writeAtomically(this.#downloadPath(sha256), bytes);
  }

  readIndexEntry(address: string): IndexEntry | undefined {
    const held = readVersioned<IndexEntry>(this.#indexPath(address), 1);
    return /^[0-9a-f]{64}$/.test(held?.sha256 ?? "") ? held : undefined;
  }

  writeIndexEntry(address: string, held: Omit<IndexEntry, "version">): void {
    if (this.#readOnly) return;
    const entry: IndexEntry = { version: 1, ...held };
    if (JSON.stringify(this.readIndexEntry(address)) === JSON.stringify(entry)) return;
    writeAtomically(this.#indexPath(address), JSON.stringify(entry));
  }

  /** A file of values that are quick to read, and that anyone may delete. */
  journal<T>(name: string): Journal<T> {
    return new Journal(join(this.root, "parsed", name), { readOnly: this.#readOnly });
  }

  deleteJournals(): void {
    if (this.#readOnly) return;
    // By a rename, since others may be adding to it.
    ifPresent(() => rename(join(this.root, "parsed"), this.scratch.next()));
  }

  forget(address: string): void {
    remove(this.#indexPath(address));
  }

  /** Notes that the workspace at `root` uses these trees, so that they are not pruned. */
  registerWorkspace(root: string, trees: readonly string[]): void {
    const file = join(this.root, "users", `${keyOf(root)}.json`);
    const before = readVersioned<WorkspaceRegistration>(file, 1)?.trees ?? [];
    const user: WorkspaceRegistration = { version: 1, root, trees };
    if (!writeIfChanged(file, JSON.stringify(user))) return;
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
    return withShare(join(this.root, "locks"), "the cache", this.#emit, work);
  }

  /** Runs `work` once nobody holds a shared lock. */
  withExclusiveLock<T>(work: () => Promise<T>): Promise<T> {
    return withAllShares(join(this.root, "locks"), "the cache", this.#emit, work);
  }

  /** Lets one process at a time work on `key`, so that the others can use its result. */
  withEntryLock<T>(key: string, subject: string, work: () => Promise<T>): Promise<T> {
    return withLock(join(this.root, "locks", keyOf(key)), subject, this.#emit, work);
  }

  #downloadPath(sha256: string): string {
    return join(this.root, "downloads", sha256);
  }

  #indexPath(address: string): string {
    return `${this.root}${sep}index${sep}${keyOf(address, 32)}.json`;
  }
}
