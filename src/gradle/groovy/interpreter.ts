/** Runs statements. */
import { Evaluator } from "./evaluate.ts";
import { Scope } from "./scope.ts";
import { type Expression, nodesIn, type Routine, type Statement, scriptError } from "./syntax.ts";
import {
  areEqual,
  Closure,
  type Host,
  isTrue,
  itemsOf,
  textOf,
  Unknown,
  type Value,
} from "./values.ts";
import type { World } from "./world.ts";

/** How a run of statements ended, and the value of the last. */
interface Ending {
  readonly by?: "return" | "break" | "continue";
  readonly value: Value;
}

const NOTHING: Ending = { value: null };

export class Interpreter {
  readonly #world: World;
  readonly #evaluator: Evaluator;

  constructor(world: World) {
    this.#world = world;
    this.#evaluator = new Evaluator(world, (routine, scope) => this.#closure(routine, scope));
  }

  /** Returns the value of the last statement. */
  run(script: readonly Statement[], subject?: Host): Value {
    const top = new Scope(undefined, subject);
    for (const statement of script) {
      if (statement.kind === "function")
        top.variables.set(statement.name, this.#closure(statement, top));
    }
    return this.#block(script, top).value;
  }

  #closure({ parameters, body }: Routine, outer: Scope): Closure {
    const run = (args: readonly Value[], delegate?: Host): Value => {
      const scope = new Scope(outer, delegate);
      for (const [index, { name, fallback }] of (parameters ?? [{ name: "it" }]).entries()) {
        scope.variables.set(
          name,
          index >= args.length && fallback
            ? this.#evaluator.value(fallback, scope)
            : (args[index] ?? null),
        );
      }
      return this.#block(body, scope).value;
    };
    return new Closure(parameters?.length, run, body);
  }

  #block(statements: readonly Statement[], outer: Scope): Ending {
    const scope = new Scope(outer);
    let ending = NOTHING;
    for (const statement of statements) {
      ending = this.#world.budget.nested(statement.at, () => this.#execute(statement, scope));
      if (ending.by) break;
    }
    return ending;
  }

  /** Whether the code would run is not known. So neither is any variable that it sets. */
  #undecided(cause: Unknown, code: Statement, scope: Scope): Ending {
    for (const node of nodesIn(code, ({ kind }) => kind !== "closure")) {
      if (node.kind === "return" || node.kind === "break" || node.kind === "continue")
        isTrue(cause, node.at);
    }
    return { value: this.#evaluator.skip(cause, code, scope) };
  }

  #execute(statement: Statement, scope: Scope): Ending {
    const { at } = statement;
    const of = (node: Expression | undefined): Value =>
      node ? this.#evaluator.value(node, scope) : null;
    switch (statement.kind) {
      case "expression":
        return { value: of(statement.expression) };
      case "declare": {
        const value = of(statement.value);
        const values =
          statement.spreads && !(value instanceof Unknown)
            ? itemsOf(value, at)
            : statement.names.map(() => value);
        for (const [index, name] of statement.names.entries())
          scope.variables.set(name, values[index] ?? null);
        return { value };
      }
      case "if": {
        const test = of(statement.test);
        if (test instanceof Unknown) return this.#undecided(test, statement, scope);
        return this.#block(isTrue(test, at) ? statement.yes : statement.no, scope);
      }
      case "for":
      case "while":
        return this.#loop(statement, new Scope(scope));
      case "switch": {
        const subject = of(statement.subject);
        if (subject instanceof Unknown) return this.#undecided(subject, statement, scope);
        const fits = (label: Value): boolean =>
          [label].flat().some((it) => areEqual(subject, it, at));
        const match = statement.cases.findIndex(({ test }) => test && fits(of(test)));
        const start = match < 0 ? statement.cases.findIndex(({ test }) => !test) : match;
        const ending = this.#block(
          start < 0 ? [] : statement.cases.slice(start).flatMap(({ body }) => body),
          scope,
        );
        return ending.by === "break" ? NOTHING : ending;
      }
      case "try": {
        // Nothing that a script can do here fails in a way that it could handle.
        const ending = this.#block(statement.body, scope);
        this.#block(statement.last, scope);
        return ending;
      }
      case "return":
        return { by: "return", value: of(statement.value) };
      case "throw": {
        const message = statement.value?.kind === "new" ? statement.value.args[0] : undefined;
        throw scriptError(
          `the script fails: ${message ? textOf(of(message), at) : "it throws"}`,
          at,
          "see what the script requires",
        );
      }
      case "assert": {
        const value = of(statement.value);
        if (value instanceof Unknown || isTrue(value, at)) return NOTHING;
        throw scriptError("an assertion of the script fails", at, "see what the script requires");
      }
      case "break":
      case "continue":
        return { by: statement.kind, value: null };
      default:
        return NOTHING;
    }
  }

  #loop(loop: Extract<Statement, { kind: "for" | "while" }>, scope: Scope): Ending {
    const of = (node: Expression): Value => this.#evaluator.value(node, scope);
    const source =
      loop.kind === "for"
        ? of(loop.items)
        : (loop.start && this.#execute(loop.start, scope).value) || null;
    if (source instanceof Unknown) return this.#undecided(source, loop, scope);
    const items = loop.kind === "for" ? [...itemsOf(source, loop.at)] : [];
    for (let round = 0; ; round++) {
      this.#world.budget.step(loop.at);
      const goesOn = loop.kind === "for" ? round < items.length : !loop.test || of(loop.test);
      if (goesOn instanceof Unknown) return this.#undecided(goesOn, loop, scope);
      if (!isTrue(goesOn, loop.at)) return NOTHING;
      if (loop.kind === "for") scope.variables.set(loop.name, items[round] ?? null);
      const ending = this.#block(loop.body, scope);
      if (ending.by === "return") return ending;
      if (ending.by === "break") return NOTHING;
      if (loop.kind === "while" && loop.step) of(loop.step);
    }
  }
}
