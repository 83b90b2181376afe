/**
 * What makes skipping sound. Code that may or may not run, such as a branch with an unknown test or
 * a closure given to an unknown method, is still run, but as a speculation: a change to the
 * model is then an error, and whatever else it changes becomes unknown. So values decide, not
 * names, and no alias or helper hides a change.
 */
import type { Position } from "../../platform/error.ts";
import { couldChange } from "./errors.ts";
import { contentsOf, reachOfAll } from "./reach.ts";
import { Scope } from "./scope.ts";
import {
  Closure,
  current,
  Host,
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
  /** While code is only probed for what it would do later: why, and the scopes that are its own. */
  #probe: { readonly cause: Unknown; readonly firstScope: number } | undefined;
  /** How many `try` blocks with a `catch` are under way. */
  #tries = 0;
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

  /** Why a change that the running code makes may not really happen. */
  get doubt(): Unknown | undefined {
    return this.cause ?? this.#probe?.cause;
  }

  /** Throws unless a change that the running code makes really happens. */
  requireCertainty(subject: string, at: Position): void {
    if (this.doubt) throw couldChange(subject, this.doubt.what, at);
  }

  /** Runs code to see what it decides. What it changes outside its own scopes becomes unknown. */
  probing<T>(cause: Unknown, work: () => T): T {
    this.#probe = { cause, firstScope: new Scope().serial };
    try {
      return work();
    } finally {
      this.#probe = undefined;
    }
  }

  /** Runs the body of a `try`. Also returns the first unknown value, where it may have thrown. */
  trying<T>(work: () => T): [T, Unknown | undefined] {
    const { cause } = this;
    this.#tries++;
    try {
      return [work(), this.cause];
    } finally {
      this.#tries--;
      this.cause = cause;
    }
  }

  /** Whatever gave an unknown value may have thrown, so the rest of a `try` may not run. */
  noteUnknown(value: Unknown): void {
    if (this.#tries > 0) this.cause ??= value;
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
    if (!this.doubt) this.#laterChecks.push(check);
  }

  /** To be called at the end, when all is defined that a closure which was given away may use. */
  runLaterChecks(): void {
    for (const check of this.#laterChecks.splice(0)) check();
  }

  /** An unknown value that may be any of these. Their closures may run unseen, so are tried. */
  anyOf(cause: Unknown, values: readonly Value[]): Unknown {
    const results = [...contentsOf(values)].map((it) =>
      it instanceof Closure ? this.tryClosure(cause.reaching("nothing"), it) : null,
    );
    return cause.reaching(reachOfAll([...values, ...results]));
  }

  /** What a variable or property holds once `value` has been assigned to it. */
  assigned(old: Value | undefined, value: Value, holder?: Scope): Value {
    const isProbesOwn = holder && this.#probe && holder.serial > this.#probe.firstScope;
    const cause = isProbesOwn ? this.cause : this.doubt;
    if (!cause) return value;
    const result = this.anyOf(cause, [old ?? null, value]);
    if (!(old instanceof Unknown && old.reach === result.reach)) this.#changes++;
    return result;
  }

  /** Notes that the collections among `targets` may have changed, and may now hold `added`. */
  distrust(cause: Unknown, targets: readonly Value[], added: readonly Value[] = []): void {
    for (const target of targets) if (target instanceof Host) target.distrust?.(cause);
    for (const target of targets.filter(isCollection)) {
      const old = current(target);
      const result = this.anyOf(cause, [target, old, ...added]);
      if (!(old instanceof Unknown && old.reach === result.reach)) this.#changes++;
      uncertainCollections.set(target, result);
    }
  }
}
