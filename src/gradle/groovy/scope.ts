import type { Closure, Host, Value } from "./values.ts";

/** The variables of a block, and the object that its other names are looked up on. */
export class Scope {
  static #made = 0;
  /** Tells which of two was made first. */
  readonly serial = Scope.#made++;
  readonly variables = new Map<string, Value>();
  /** The functions of the script. */
  readonly functions: Map<string, Closure>;
  /** Where the names go that the script assigns without declaring them. */
  readonly top: Scope;
  /** Innermost first. */
  readonly delegates: readonly Host[];
  /** False at the top of the script and in its functions. */
  isInClosure: boolean;

  constructor(
    readonly parent?: Scope,
    delegate?: Host,
  ) {
    this.functions = parent?.functions ?? new Map();
    this.isInClosure = parent?.isInClosure ?? false;
    this.top = parent?.top ?? this;
    const outer = parent?.delegates ?? [];
    this.delegates = delegate ? [delegate, ...outer] : outer;
  }

  holding(name: string): Scope | undefined {
    return this.variables.has(name) ? this : this.parent?.holding(name);
  }
}
