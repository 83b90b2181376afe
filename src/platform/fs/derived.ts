/**
 * The one mechanism for what ws works out and keeps: a value, with the inputs that were read to
 * make it. It counts only while they are unchanged, and only for the build of ws that made it. So
 * such a file is no format, and may be deleted at any time.
 */
import { BUILD } from "../build.ts";
import { readVersioned, remove, writeIfChanged } from "./files.ts";
import { type Observation, stillHolds } from "./inputs.ts";

export interface Derived<T> {
  readonly value: T;
  readonly inputs: readonly Observation[];
}

interface Stored<T> extends Derived<T> {
  readonly version: 2;
  readonly build: string;
  readonly key: string;
}

/** A place in a user's file is kept without the text that stands there. */
function withoutExcerpts(key: string, value: unknown): unknown {
  return key === "excerpt" ? "" : value;
}

export class DerivedFile<T> {
  readonly #key: string;

  /** `key` is all else that the value depends on. It is stored as it is, so it holds no secret. */
  constructor(
    readonly path: string,
    key: readonly unknown[],
  ) {
    this.#key = JSON.stringify(key);
  }

  /** Undefined unless it would come out the same now. */
  read(env: NodeJS.ProcessEnv): Derived<T> | undefined {
    const stored = this.readLast();
    const isCurrent = stored?.key === this.#key && stored.inputs.every((it) => stillHolds(it, env));
    return isCurrent ? stored : undefined;
  }

  /** What was written last, whether or not it is current. */
  readLast(): Stored<T> | undefined {
    const stored = readVersioned<Stored<T>>(this.path, 2);
    return stored?.build === BUILD.id && Array.isArray(stored.inputs) ? stored : undefined;
  }

  write({ value, inputs }: Derived<T>): void {
    const stored: Stored<T> = { version: 2, build: BUILD.id, key: this.#key, value, inputs };
    writeIfChanged(this.path, JSON.stringify(stored, withoutExcerpts));
  }

  remove(): void {
    remove(this.path);
  }
}
