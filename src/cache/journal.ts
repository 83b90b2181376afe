/**
 * Derived values that are read by the thousand, in one file: opening a file for each would cost
 * more than using it. Each is a line that is appended, and the last for a key counts. A line that
 * was cut off or mixed with another is no JSON, and counts as absent.
 */
import { appendFileSync } from "node:fs";
import { dirname } from "node:path";
import { lazy } from "../platform/collections.ts";
import { makeFolder, readIfPresent, remove } from "../platform/files.ts";

const [TAB, NEWLINE] = [9, 10];

export class Journal<T> {
  readonly #file: string;
  readonly #lines = lazy(() => this.#read());

  constructor(file: string) {
    this.#file = file;
  }

  /** A key holds no control character. */
  recall(key: string): T | undefined {
    const text = this.#lines().get(key)?.();
    try {
      return text === undefined ? undefined : (JSON.parse(text) as T);
    } catch {
      return undefined;
    }
  }

  keep(key: string, value: T): void {
    const text = JSON.stringify(value);
    if (this.#lines().get(key)?.() === text) return;
    this.#lines().set(key, () => text);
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

  #read(): Map<string, () => string> {
    const bytes = readIfPresent(this.#file) ?? Buffer.alloc(0);
    const lines = new Map<string, () => string>();
    for (let start = 0; start < bytes.length; ) {
      const next = bytes.indexOf(NEWLINE, start);
      const end = next < 0 ? bytes.length : next;
      const tab = end > start ? bytes.indexOf(TAB, start) : end;
      if (tab < 0) break;
      if (tab < end)
        lines.set(bytes.toString("utf8", start, tab), () => bytes.toString("utf8", tab + 1, end));
      start = end + 1;
    }
    return lines;
  }
}
