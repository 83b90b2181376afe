import type { Position } from "../../platform/error.ts";
import type { Budget } from "./budget.ts";
import type { Scope } from "./scope.ts";
import type { Expression, Of } from "./syntax.ts";
import type { Unknown, Value } from "./values.ts";

/** What a script runs in. */
export interface World {
  readonly budget: Budget;
  /** Classes and the like, such as `System`. */
  global(name: string, at: Position): Value | undefined;
  construct(type: string, args: readonly Value[], at: Position): Value | undefined;
  /** Passes over code that cannot be evaluated. It throws if that code could matter. */
  skip(what: string, at: Position, code: unknown): Unknown;
  /** The error for a member that a closed object lacks. */
  refuse(subject: { readonly label: string }, name: string, at: Position): Error;
}

/** What a call needs of the evaluator. */
export interface Evaluation {
  readonly world: World;
  value(node: Expression, scope: Scope): Value;
  values(nodes: readonly Expression[], scope: Scope): Value[];
  through(node: Of<"member">, scope: Scope, use: (target: Value, name: string) => Value): Value;
  skip(cause: Unknown, code: unknown, scope: Scope): Unknown;
}
