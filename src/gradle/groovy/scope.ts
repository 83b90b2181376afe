import type { Host, Value } from "./values.ts";

/** The variables of a block, and the object that its other names are looked up on. */
export class Scope {
  readonly variables = new Map<string, Value>();

  constructor(
    readonly parent?: Scope,
    readonly delegate?: Host,
  ) {}

  holding(name: string): Scope | undefined {
    return this.variables.has(name) ? this : this.parent?.holding(name);
  }

  /** Innermost first. */
  get delegates(): Host[] {
    return [...(this.delegate ? [this.delegate] : []), ...(this.parent?.delegates ?? [])];
  }
}
