/**
 * Derived values that are read by the thousand, in one file: opening a file for each would cost
 * more than using it. Each is a line that is appended, and the last for a key counts. A line that
 * was cut off or mixed with another is no JSON, and counts as absent.
 */
import { appendFileSync } from "node:fs";
import { dirname } from "node:path";
import { lazy } from "../platform/collections.ts";
import { makeFolder, readIfPresent, remove } from "../platform/fs/files.ts";

export class Journal<T> {
  readonly #file: string;
  readonly #lines = lazy(() => this.#read());

  constructor(file: string) {
    this.#file = file;
  }

  /** A key holds no control character. */
  recall(key: string): T | undefined {
    const text = this.#lines().get(key);
    try {
      return text === undefined ? undefined : (JSON.parse(text) as T);
    } catch {
      return undefined;
    }
  }

  keep(key: string, value: T): void {
    const text = JSON.stringify(value);
    if (this.#lines().get(key) === text) return;
    this.#lines().set(key, text);
    try {
      makeFolder(dirname(this.#file));
      appendFileSync(this.#file, `\n${key}\t${text}`);
    } catch {
      this.#discard();
    }
  }

  /** In a shared cache the file may be another user's, and its older line must not go on counting. */
  #discard(): void {
    try {
      remove(this.#file);
    } catch {
      // A cache that cannot be written is reported by whoever has to add to it.
    }
  }

  #read(): Map<string, string> {
    const lines = new Map<string, string>();
    for (const line of readIfPresent(this.#file)?.toString().split("\n") ?? []) {
      const tab = line.indexOf("\t");
      if (tab > 0) lines.set(line.slice(0, tab), line.slice(tab + 1));
    }
    return lines;
  }
}
