import type { Position } from "../../platform/error.ts";
import type { Budget } from "./budget.ts";
import type { Scope } from "./scope.ts";
import type { Speculation } from "./speculation.ts";
import type { Expression, Of } from "./syntax.ts";
import type { Host, Unknown, Value } from "./values.ts";

/** What a script runs in. */
export interface World {
  readonly budget: Budget;
  readonly speculation: Speculation;
  /** Classes and the like, such as `System`. */
  global(name: string, at: Position): Value | undefined;
  construct(type: string, args: readonly Value[], at: Position): Value | undefined;
  /** The delegate of a block that some plugin offers. It throws if the name is a likely slip. */
  pluginBlock(name: string, at: Position): Host;
  /** Notes, for the user, code that is passed over. */
  noteSkipped(what: Unknown): void;
  /** Runs one of the script's closures, whoever calls it. */
  runAsScript<T>(work: () => T): T;
}

/** What calls and assignments need of the evaluator. */
export interface Evaluation {
  readonly world: World;
  value(node: Expression, scope: Scope): Value;
  values(nodes: readonly Expression[], scope: Scope): Value[];
  through(node: Of<"member">, scope: Scope, use: (target: Value, name: string) => Value): Value;
}
