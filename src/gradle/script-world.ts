/** What the scripts of one project run in. */

import { LOOKS_SECRET } from "../model/secret.ts";
import type { Position } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import { newSetType } from "./dsl/configuration-sets.ts";
import { helperClass, newProperties } from "./dsl/java-classes.ts";
import { blockOfPlugin } from "./dsl/plugin-blocks.ts";
import { JavaSystem } from "./dsl/system.ts";
import { Budget } from "./groovy/budget.ts";
import { Interpreter } from "./groovy/interpreter.ts";
import { contentsOf } from "./groovy/reach.ts";
import { Speculation } from "./groovy/speculation.ts";
import { scriptError } from "./groovy/syntax.ts";
import { isCollection, type Unknown, uncertainCollections, type Value } from "./groovy/values.ts";
import type { World } from "./groovy/world.ts";
import type { BuildProperties } from "./properties.ts";

/**
 * The root's script is trusted. Any other is shown no secret of the user's or the root's, and one
 * that was fetched cannot change the root either, whose word decides where credentials go, or the
 * subprojects that lie in the root's own checkout.
 */
export type Trust = "root" | "subproject" | "fetched";

/** What the worlds of one build share. */
export class Runtime {
  readonly speculation = new Speculation();
  /** The worlds whose code is under way, innermost last. */
  stack: ScriptWorld[] = [];
  readonly #loans = new Map<Value, () => void>();

  constructor(
    readonly rootDir: string,
    readonly inputs: Inputs,
    readonly properties: BuildProperties,
    readonly emit: Emit,
  ) {}

  /** Whether a fetched script has started the code that is running, whoever wrote that. */
  get runsForFetched(): boolean {
    return this.stack.some(({ trust }) => trust === "fetched");
  }

  get hidesSecrets(): boolean {
    return this.runsForFetched || (this.stack.at(-1)?.trust ?? "root") !== "root";
  }

  requireMayChangeRoot(subject: string, at: Position): void {
    if (!this.runsForFetched) return;
    const message = `a fetched script cannot change ${subject} of the root or its subprojects`;
    throw scriptError(message, at, "say this in the root's own script");
  }

  /** A fetched script gets lists and maps by reference. Any that it changes becomes unknown. */
  lend(value: Value, ifChanged: Unknown): void {
    if (!this.runsForFetched) return;
    for (const collection of [...contentsOf([value])].filter(isCollection)) {
      if (this.#loans.has(collection)) continue;
      const entries = (): Value[] => [...collection.entries()].flat(1);
      const before = entries();
      this.#loans.set(collection, () => {
        const after = entries();
        if (after.length !== before.length || after.some((it, index) => it !== before[index]))
          uncertainCollections.set(collection, ifChanged);
      });
    }
  }

  run<T>(world: ScriptWorld, work: () => T): T {
    this.stack.push(world);
    try {
      return work();
    } finally {
      this.stack.pop();
      if (!this.runsForFetched) {
        for (const check of this.#loans.values()) check();
        this.#loans.clear();
      }
    }
  }
}

export class ScriptWorld implements World {
  readonly budget = new Budget();
  readonly pluginBlock = blockOfPlugin;
  readonly speculation: Speculation;
  readonly system: JavaSystem;
  readonly interpreter = new Interpreter(this);
  /** What was passed over, each with its first place. */
  readonly skipped = new Map<string, Position>();
  /** The properties, and as `env.NAME` the variables, that were asked for. */
  readonly read = new Set<string>();

  constructor(
    readonly runtime: Runtime,
    readonly dir: string,
    readonly trust: Trust,
  ) {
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
    const { properties, speculation, hidesSecrets } = this.runtime;
    const systemProperties = properties.ofSystem(this.read, hidesSecrets, speculation);
    return helperClass(name) ?? this.system.global(name, systemProperties);
  }

  construct(type: string, args: readonly Value[], at: Position): Value | undefined {
    if (type === "Properties" && args.length === 0)
      return newProperties(this.speculation, this.budget);
    return newSetType(type, args, at) ?? this.system.construct(type, args, at);
  }

  noteSkipped({ what, at }: Pick<Unknown, "what" | "at">): void {
    if (!this.skipped.has(what)) this.skipped.set(what, at);
  }

  runAsScript<T>(work: () => T): T {
    return this.runtime.run(this, work);
  }
}
