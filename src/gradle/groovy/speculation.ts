/**
 * What makes skipping sound. Code that may or may not run, such as a branch with an unknown test or
 * a closure given to an unknown method, is still run, but as a speculation: a change to the model is
 * then an error, and whatever else it changes becomes unknown. So values decide, not names, and no
 * alias or helper hides a change.
 */
import type { Position } from "../../platform/error.ts";
import { couldChange } from "./errors.ts";
import { contentsOf, reachOfAll } from "./reach.ts";
import {
  Closure,
  current,
  type Host,
  isCollection,
  Unknown,
  uncertainCollections,
  type Value,
} from "./values.ts";

/** Code that repeats is run again while it changes things, since a change can open a new branch. */
const MOST_ROUNDS = 3;
/** How often one piece of code may be under speculation at once. This ends recursion. */
const MOST_REENTRIES = 2;

export class Speculation {
  /** Why the code that is running may not really run. Undefined if it certainly does. */
  cause: Unknown | undefined;
  /** The last unknown value that any expression had. A `try` block may have failed there. */
  lastDoubt: Unknown | undefined;
  #changes = 0;
  readonly #active: unknown[] = [];
  readonly #laterChecks: (() => void)[] = [];

  /** Runs `work`, which is the given piece of code, at most once. */
  maybe<T>(cause: Unknown, code: unknown, work: () => T): T | undefined {
    if (this.#active.filter((it) => it === code).length >= MOST_REENTRIES) return undefined;
    const outer = this.cause;
    this.cause ??= cause;
    this.#active.push(code);
    try {
      return work();
    } finally {
      this.#active.pop();
      this.cause = outer;
    }
  }

  /** Like `maybe`, for code that may run any number of times. */
  repeatedly(cause: Unknown, code: unknown, work: () => void): void {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const before = this.#changes;
      this.maybe(cause, code, work);
      if (this.#changes === before) return;
    }
  }

  /** For bookkeeping that is due whatever code happens to set it off. */
  certainly<T>(work: () => T): T {
    const { cause } = this;
    this.cause = undefined;
    try {
      return work();
    } finally {
      this.cause = cause;
    }
  }

  /** Throws if the running code is only a speculation. */
  requireCertainty(subject: string, at: Position): void {
    if (this.cause) throw couldChange(subject, this.cause.what, at);
  }

  /** Tries a closure that something unknown will call, with arguments like `cause`. */
  tryClosure(cause: Unknown, closure: Closure, delegate?: Host, args?: readonly Value[]): Value {
    const given = args ?? Array.from({ length: closure.arity ?? 1 }, () => cause);
    let result: Value = null;
    const run = (): void =>
      this.repeatedly(cause, closure.code, () => {
        result = closure.run(given, delegate);
      });
    this.checkLater(run);
    run();
    return result;
  }

  checkLater(check: () => void): void {
    if (!this.cause) this.#laterChecks.push(check);
  }

  /** To be called at the end, when all is defined that a closure which was given away may use. */
  runLaterChecks(): void {
    for (const check of this.#laterChecks.splice(0)) check();
  }

  /** An unknown value that may be any of these. ws loses sight of their closures, so it tries them. */
  anyOf(cause: Unknown, values: readonly Value[]): Unknown {
    const results = [...contentsOf(values)].map((it) =>
      it instanceof Closure ? this.tryClosure(cause.reaching("nothing"), it) : null,
    );
    return cause.reaching(reachOfAll([...values, ...results]));
  }

  /** What a variable or property holds once `value` has been assigned to it. */
  assigned(old: Value | undefined, value: Value): Value {
    if (!this.cause) return value;
    const result = this.anyOf(this.cause, [old ?? null, value]);
    if (!(old instanceof Unknown && old.reach === result.reach)) this.#changes++;
    return result;
  }

  /** Notes that the collections among `targets` may have changed, and may now hold `added`. */
  distrust(cause: Unknown, targets: readonly Value[], added: readonly Value[] = []): void {
    for (const target of targets.filter(isCollection)) {
      const old = current(target);
      const result = this.anyOf(cause, [target, old, ...added]);
      if (!(old instanceof Unknown && old.reach === result.reach)) this.#changes++;
      uncertainCollections.set(target, result);
    }
  }
}
