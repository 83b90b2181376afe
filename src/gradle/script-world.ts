/** What the scripts of one project run in. */
import { LOOKS_SECRET } from "../model/secret.ts";
import type { Position } from "../platform/error.ts";
import type { Inputs } from "../platform/inputs.ts";
import { newSetType } from "./dsl/configuration-sets.ts";
import { blockOfPlugin } from "./dsl/plugin-blocks.ts";
import { JavaSystem } from "./dsl/system.ts";
import { Budget } from "./groovy/budget.ts";
import { Interpreter } from "./groovy/interpreter.ts";
import { Speculation } from "./groovy/speculation.ts";
import { scriptError } from "./groovy/syntax.ts";
import type { Host, Unknown, Value } from "./groovy/values.ts";
import type { World } from "./groovy/world.ts";
import type { BuildProperties } from "./properties.ts";

/**
 * The root's script is trusted. Any other is shown no secret of the user's or the root's, and one
 * that was fetched cannot change the root either, whose word decides where credentials go.
 */
export type Trust = "root" | "subproject" | "fetched";

/** What the worlds of one build share. */
export class Runtime {
  readonly speculation = new Speculation();
  /** The worlds whose code is under way, innermost last. */
  stack: ScriptWorld[] = [];

  constructor(
    readonly rootDir: string,
    readonly inputs: Inputs,
    readonly properties: BuildProperties,
  ) {}

  get hidesSecrets(): boolean {
    return (this.stack.at(-1)?.trust ?? "root") !== "root";
  }

  requireMayChangeRoot(subject: string, at: Position): void {
    if (this.stack.every(({ trust }) => trust !== "fetched")) return;
    const message = `a fetched script cannot change ${subject} of the root`;
    throw scriptError(message, at, "say this in the root's own script");
  }
}

export class ScriptWorld implements World {
  readonly budget = new Budget();
  readonly speculation: Speculation;
  readonly system: JavaSystem;
  readonly interpreter = new Interpreter(this);
  /** What was passed over, each with its first place. */
  readonly skipped = new Map<string, Position>();
  /** The properties, and as `env.NAME` the variables, that were asked for. */
  readonly read = new Set<string>();
  readonly #runtime: Runtime;

  constructor(
    runtime: Runtime,
    readonly dir: string,
    readonly trust: Trust,
  ) {
    this.#runtime = runtime;
    this.speculation = runtime.speculation;
    const running = (): ScriptWorld => runtime.stack.at(-1) ?? this;
    this.system = new JavaSystem(dir, {
      inputs: runtime.inputs,
      budget: this.budget,
      readable: () => [runtime.rootDir, running().dir, ...(runtime.hidesSecrets ? [] : [dir])],
      isWithheld: (name) =>
        /^WS_CREDENTIALS_/i.test(name) || (runtime.hidesSecrets && LOOKS_SECRET.test(name)),
      noteRead: (name) => running().read.add(name),
    });
  }

  global(name: string): Value | undefined {
    const { properties, speculation } = this.#runtime;
    return this.system.global(
      name,
      properties.ofSystem(this.read, this.trust !== "root", speculation),
    );
  }

  construct(type: string, args: readonly Value[], at: Position): Value | undefined {
    return newSetType(type, args, at) ?? this.system.construct(type, args, at);
  }

  pluginBlock(name: string, at: Position): Host {
    return blockOfPlugin(name, at);
  }

  noteSkipped({ what, at }: Pick<Unknown, "what" | "at">): void {
    if (!this.skipped.has(what)) this.skipped.set(what, at);
  }

  runAsScript<T>(work: () => T): T {
    this.#runtime.stack.push(this);
    try {
      return work();
    } finally {
      this.#runtime.stack.pop();
    }
  }
}
