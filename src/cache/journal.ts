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
  readonly #readOnly: boolean;
  readonly #lines = lazy(() => this.#read());

  constructor(file: string, { readOnly = false } = {}) {
    this.#readOnly = readOnly;
    this.#file = file;
  }

  /** A key holds no control character. */
  recall(key: string): T | undefined {
    const text = this.#lines().get(key);
    try {
      return text ? (JSON.parse(text) as T) : undefined;
    } catch {
      return undefined;
    }
  }

  keep(key: string, value: T): void {
    this.#append(key, JSON.stringify(value));
  }

  forget(key: string): void {
    if (this.#lines().has(key)) this.#append(key, "");
  }

  #append(key: string, text: string): void {
    if (this.#readOnly || this.#lines().get(key) === text) return;
    this.#lines().set(key, text);
    try {
      makeFolder(dirname(this.#file));
      appendFileSync(this.#file, `\n${key}\t${text}`);
    } catch {
      this.#discard();
    }
  }

  /** In a shared cache the file may be another user's, and its older line must not count. */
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
