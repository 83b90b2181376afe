import { runInNewContext } from "node:vm";
import { type Position, WsError } from "../../platform/error.ts";
import { scriptError } from "./syntax.ts";
import { Reference, type Value } from "./values.ts";

const MOST_STEPS = 1_000_000;
/** Characters and elements made in all, not those alive at once. */
const MOST_MEMORY = 20_000_000;
const DEEPEST = 400;
const LONGEST_MATCH_MS = 1000;
/** A backstop, since steps on large values are slow. */
const LONGEST_RUN_MS = 10_000;
const HINT = "a build script should need far less; check it for an endless loop, or use ws.yaml";

/** Bounds what a script can use. A fetched one is not trusted. */
export class Budget {
  #steps = 0;
  #memory = 0;
  #depth = 0;
  /** When the outermost statement began, and how long those before it took. */
  #began = 0;
  #spent = 0;

  step(at: Position, amount = 1): void {
    this.#steps += amount;
    if (this.#steps > MOST_STEPS)
      throw scriptError(`the script takes more than ${MOST_STEPS} steps`, at, HINT);
    if (this.#depth > 0 && this.#spent + performance.now() - this.#began > LONGEST_RUN_MS)
      throw scriptError("the script takes too long", at, HINT);
  }

  /** To be called before making something of this size. */
  allot(size: number, at: Position): void {
    this.#memory += Math.max(size, 0);
    if (!(this.#memory <= MOST_MEMORY))
      throw scriptError("the script uses too much memory", at, HINT);
  }

  charge<T extends Value>(value: T, at: Position): T {
    if (value instanceof Reference)
      this.allot(value.template.length + (value.value?.length ?? 0), at);
    else if (typeof value === "string" || Array.isArray(value)) this.allot(value.length, at);
    else if (value instanceof Map) this.allot(value.size, at);
    return value;
  }

  nested<T>(at: Position, work: () => T): T {
    this.step(at);
    if (this.#depth >= DEEPEST)
      throw scriptError("the script's calls are nested too deeply", at, HINT);
    if (this.#depth++ === 0) this.#began = performance.now();
    try {
      return work();
    } finally {
      if (--this.#depth === 0) this.#spent += performance.now() - this.#began;
    }
  }

  /** A regular expression can take for ever, and only a time limit stops it. */
  matching<T>(pattern: string, flags: string, at: Position, use: (expression: RegExp) => T): T {
    const start = performance.now();
    try {
      const [, inline = "", rest = pattern] = /^\(\?([ims]+)\)(.*)/s.exec(pattern) ?? [];
      const work = (): T => use(new RegExp(rest, flags + inline));
      const result: T = runInNewContext("work()", { work }, { timeout: LONGEST_MATCH_MS });
      this.step(at, 100 * Math.ceil(performance.now() - start));
      return result;
    } catch (error) {
      if (error instanceof WsError) throw error;
      const message = `the regular expression /${pattern}/ is invalid, or takes too long`;
      const hint = "write it more simply";
      throw scriptError(message, at, hint);
    }
  }
}
