import { tmpdir } from "node:os";
import { join } from "node:path";
import { sortBy } from "../collections.ts";
import { listFolder, lstatIfExists, makeFolder, remove, uniqueName } from "./files.ts";
import { SUSPENSION_MS, tryLock } from "./lock.ts";
import { isAbandoned } from "./lock-owner.ts";

const OWNER_SUFFIX = ".owner";

/** For work that has no disk of its own, or may not write there. */
export function systemScratchDir(): string {
  return join(tmpdir(), `ws-${process.getuid?.() ?? "scratch"}`);
}

/**
 * Room for unfinished files, on the disk where they will end up, so that one rename finishes them.
 * Each run has a folder of its own below `parent`, with a lock beside it that shows it is alive.
 */
export class Scratch {
  readonly #parent: string;
  #claim: { readonly folder: string; readonly release: (() => void) | undefined } | undefined;
  #used = 0;

  constructor(parent: string) {
    this.#parent = parent;
  }

  /** A path at which nothing exists yet. */
  next(): string {
    if (!this.#claim) {
      const folder = join(this.#parent, uniqueName());
      makeFolder(this.#parent);
      this.#claim = { folder, release: tryLock(folder + OWNER_SUFFIX) };
      makeFolder(folder);
      sweepScratch(this.#parent, SUSPENSION_MS);
    }
    return join(this.#claim.folder, String(this.#used++));
  }

  dispose(): void {
    const claim = this.#claim;
    this.#claim = undefined;
    if (!claim) return;
    try {
      remove(claim.folder);
    } finally {
      claim.release?.();
    }
  }
}

/** Removes what killed runs left below `parent` at least `age` milliseconds ago. */
export function sweepScratch(parent: string, age: number): void {
  // A folder goes before the lock that says whose it is.
  for (const { name } of sortBy(listFolder(parent), (it) => it.name)) {
    const path = join(parent, name);
    const owner = name.endsWith(OWNER_SUFFIX) ? path : path + OWNER_SUFFIX;
    const lastSign = (lstatIfExists(owner) ?? lstatIfExists(path))?.mtimeMs ?? 0;
    if (age > 0 && Date.now() - lastSign < age) continue;
    if (lstatIfExists(owner) && !isAbandoned(owner, age)) continue;
    try {
      remove(path);
    } catch {
      // Another user's leftovers in a shared cache are not ours to remove.
    }
  }
}
