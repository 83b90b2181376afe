/** Runs statements. */
import { groupBy } from "../../platform/collections.ts";
import { NotEvaluated, ScriptFailure } from "./errors.ts";
import { Evaluator } from "./evaluate.ts";
import { cast } from "./operators.ts";
import { Scope } from "./scope.ts";
import type { Catch, Expression, Parameter, Routine, Statement } from "./syntax.ts";
import { areEqual, Closure, Host, isTrue, itemsOf, textOf, Unknown, type Value } from "./values.ts";
import type { World } from "./world.ts";

type Jump = "return" | "break" | "continue";

/** How a run of statements ended, and the value of the last. */
interface Ending {
  readonly by?: Jump;
  readonly value: Value;
  /** Present if the jump may or may not have been taken. What follows it is then a speculation. */
  readonly unless?: Unknown;
}

type StatementOf<Kind> = Extract<Statement, { kind: Kind }>;
type FunctionDeclaration = StatementOf<"function">;

const NOTHING: Ending = { value: null };

export class Interpreter {
  readonly #evaluator: Evaluator;

  constructor(private readonly world: World) {
    this.#evaluator = new Evaluator(world, (routine, scope) => this.#closure(routine, scope));
  }

  /** Returns the value of the last statement. The script's functions are added to `exported`. */
  run(script: readonly Statement[], subject?: Host, exported?: Map<string, Closure>): Value {
    const top = new Scope(undefined, subject);
    const functions = script.filter((it) => it.kind === "function");
    for (const [name, overloads] of groupBy(functions, (it) => it.name)) {
      const closure = this.#function(overloads, top);
      top.functions.set(name, closure);
      exported?.set(name, closure);
    }
    return this.world.runAsScript(() => this.#block(script, top).value);
  }

  /** Overloads are told apart by the number of their arguments. */
  #function(overloads: [FunctionDeclaration, ...FunctionDeclaration[]], top: Scope): Closure {
    const [first] = overloads;
    if (overloads.length === 1) return this.#closure(first, top);
    const run = (args: readonly Value[]): Value => {
      const [only, rival] = overloads.filter(({ parameters = [] }) => {
        const least = parameters.filter((it) => !it.fallback && !it.isRest).length;
        const isOpenEnded = parameters.at(-1)?.isRest;
        return args.length >= least && (isOpenEnded || args.length <= parameters.length);
      });
      if (only && !rival) return this.#closure(only, top).run(args);
      const candidates = overloads.map((it) => this.#closure(it, top));
      const cause = new Unknown(`the choice among the functions ${first.name}`, first.at);
      const { speculation } = this.world;
      const results = candidates.map((it) => speculation.tryClosure(cause, it, undefined, args));
      return speculation.anyOf(cause, results);
    };
    return new Closure(first.parameters?.length, run, overloads);
  }

  #closure({ parameters, body }: Routine, outer: Scope): Closure {
    const run: Closure["run"] = (args, delegate) =>
      this.world.runAsScript(() => {
        const scope = new Scope(outer, delegate);
        scope.isInClosure = outer !== outer.top;
        this.#bind(parameters ?? [{ name: "it" }], args, scope);
        return this.#block(body, scope).value;
      });
    return new Closure(parameters?.length, run, body);
  }

  /** As in Groovy, the last parameters that have defaults are the first to go without. */
  #bind(parameters: readonly Parameter[], args: readonly Value[], scope: Scope): void {
    const [only] = args;
    const isSpread = args.length === 1 && Array.isArray(only) && only.length === parameters.length;
    const needed = parameters.filter((it) => !it.fallback && !it.isRest).length;
    const rest = [...(isSpread && needed > 1 ? only : args)];
    let spare = rest.length - needed;
    for (const { name, fallback, isRest } of parameters) {
      let value: Value;
      if (isRest) value = rest.length === 1 && Array.isArray(rest[0]) ? rest[0] : rest;
      else if (fallback && spare-- <= 0) value = this.#evaluator.value(fallback, scope);
      else value = rest.shift() ?? null;
      scope.variables.set(name, value);
    }
  }

  #block(statements: readonly Statement[], outer: Scope): Ending {
    return this.#sequence(statements, new Scope(outer));
  }

  #sequence(statements: readonly Statement[], scope: Scope): Ending {
    let ending = NOTHING;
    for (const [index, statement] of statements.entries()) {
      ending = this.world.budget.nested(statement.at, () => this.#execute(statement, scope));
      if (ending.unless) {
        const rest = (): Ending => this.#sequence(statements.slice(index + 1), scope);
        return this.#merge(ending.unless, [ending, this.#maybe(ending.unless, statement, rest)]);
      }
      if (ending.by) break;
    }
    return ending;
  }

  #maybe(cause: Unknown, code: unknown, work: () => Ending): Ending {
    const { speculation } = this.world;
    if (!speculation.cause) this.world.noteSkipped(cause);
    return speculation.maybe(cause, code, work) ?? NOTHING;
  }

  /** One of these endings is the real one. */
  #merge(cause: Unknown, endings: readonly Ending[]): Ending {
    const jumps = endings.flatMap(({ by }) => by ?? []);
    const by = jumps.includes("return") ? "return" : jumps[0];
    const values = endings.map(({ value }) => value);
    return { by, value: this.world.speculation.anyOf(cause, values), unless: by && cause };
  }

  #execute(statement: Statement, scope: Scope): Ending {
    const { at } = statement;
    const of = (node: Expression | undefined): Value =>
      node ? this.#evaluator.value(node, scope) : null;
    switch (statement.kind) {
      case "expression":
        return { value: of(statement.expression) };
      case "declare": {
        const { names, spreads, type, isField } = statement;
        const given = of(statement.value);
        const value = type && statement.value ? cast(given, type, at) : given;
        const values =
          spreads && !(value instanceof Unknown) ? itemsOf(value, at) : names.map(() => value);
        const { variables } = isField ? scope.top : scope;
        for (const [index, name] of names.entries()) variables.set(name, values[index] ?? null);
        return { value };
      }
      case "if": {
        const test = of(statement.test);
        if (test instanceof Unknown)
          return this.#anyBranch(test, [statement.yes, statement.no], scope);
        return this.#block(isTrue(test, at) ? statement.yes : statement.no, scope);
      }
      case "for":
      case "while":
        return this.#loop(statement, new Scope(scope));
      case "switch":
        return within(["break"], this.#switch(statement, scope));
      case "try":
        return this.#try(statement, scope);
      case "return":
        return { by: "return", value: of(statement.value) };
      case "throw": {
        const message = statement.value?.kind === "new" ? statement.value.args[0] : undefined;
        const text = message ? of(message) : "it throws";
        const reason = text instanceof Unknown ? "?" : textOf(text, at);
        return this.#fail(`the script fails: ${reason}`, at);
      }
      case "assert": {
        const value = of(statement.value);
        if (value instanceof Unknown || isTrue(value, at)) return NOTHING;
        return this.#fail("an assertion of the script fails", at);
      }
      case "break":
      case "continue":
        if (statement.label)
          throw new NotEvaluated("ws follows no jump to a label", at, "use a flag, or `return`");
        return { by: statement.kind, value: null };
      default:
        return NOTHING;
    }
  }

  /** A failure that may never happen is left to Gradle: it stops a build, and changes no result. */
  #fail(message: string, at: Statement["at"]): Ending {
    if (!this.world.speculation.cause)
      throw new ScriptFailure(message, at, "see what the script requires");
    return NOTHING;
  }

  #anyBranch(cause: Unknown, branches: readonly (readonly Statement[])[], scope: Scope): Ending {
    const endings = branches.map((it) => this.#maybe(cause, it, () => this.#block(it, scope)));
    return this.#merge(cause, endings);
  }

  #switch({ subject: written, cases, at }: StatementOf<"switch">, scope: Scope): Ending {
    const subject = this.#evaluator.value(written, scope);
    const bodies = cases.map(({ body }) => body);
    if (subject instanceof Unknown) return this.#anyBranch(subject, bodies, scope);
    let start = cases.findIndex(({ test }) => !test);
    for (const [index, { test }] of cases.entries()) {
      if (!test) continue;
      const label = this.#evaluator.value(test, scope);
      const verdict = label instanceof Closure ? label.run([subject]) : label;
      if (verdict instanceof Unknown) return this.#anyBranch(verdict, bodies, scope);
      const fits =
        label instanceof Closure
          ? isTrue(verdict, at)
          : [label].flat().some((it) => areEqual(subject, it, at));
      if (!fits) continue;
      start = index;
      break;
    }
    return this.#block(start < 0 ? [] : bodies.slice(start).flat(), scope);
  }

  #try({ body, catches, last }: StatementOf<"try">, scope: Scope): Ending {
    const ending =
      catches.length > 0 ? this.#guarded(body, catches, scope) : this.#block(body, scope);
    const final = this.#block(last, scope);
    return final.by ? final : ending;
  }

  /** Once the body has used something unknown, it may have failed there. */
  #guarded(body: readonly Statement[], catches: readonly Catch[], outer: Scope): Ending {
    const { speculation } = this.world;
    const handle = ({ name, body: handler }: Catch, error: Unknown): Ending => {
      const scope = new Scope(outer);
      scope.variables.set(name, error.reaching("nothing"));
      return this.#block(handler, scope);
    };
    try {
      const [ending, doubt] = speculation.trying(() => this.#block(body, outer));
      if (!doubt) return ending;
      const handled = catches.map((it) => this.#maybe(doubt, it, () => handle(it, doubt)));
      return this.#merge(doubt, [ending, ...handled]);
    } catch (error) {
      const [first] = catches;
      const takesAll = first?.types.every((it) => /^(Exception|Throwable)$/.test(it));
      if (!(error instanceof ScriptFailure && error.position && first && takesAll)) throw error;
      return handle(first, new Unknown("the exception", error.position));
    }
  }

  #loop(loop: StatementOf<"for" | "while">, scope: Scope): Ending {
    const of = (node: Expression): Value => this.#evaluator.value(node, scope);
    if (loop.kind === "while" && loop.start) this.#execute(loop.start, scope);
    const source = loop.kind === "for" ? of(loop.items) : null;
    const item = source instanceof Host ? source.anyItem?.(loop.at) : source;
    if (item instanceof Unknown) return this.#undecidedLoop(item, loop, scope);
    const items = [...itemsOf(source, loop.at)];
    const goesOn = (round: number): Value => {
      if (loop.kind === "for") return round < items.length;
      return !loop.test || (round === 0 && loop.testsLast) || of(loop.test);
    };
    for (let round = 0; ; round++) {
      this.world.budget.step(loop.at);
      const test = goesOn(round);
      if (test instanceof Unknown) return this.#undecidedLoop(test, loop, scope);
      if (!isTrue(test, loop.at)) return NOTHING;
      if (loop.kind === "for") scope.variables.set(loop.name, items[round] ?? null);
      const ending = this.#block(loop.body, scope);
      if (ending.unless) {
        const next = this.world.speculation.anyOf(ending.unless, items);
        const rest = this.#undecidedLoop(next, loop, scope);
        return this.#merge(ending.unless, [within(["break", "continue"], ending), rest]);
      }
      if (ending.by === "return") return ending;
      if (ending.by === "break") return NOTHING;
      if (loop.kind === "while" && loop.step) of(loop.step);
    }
  }

  /** How often the body runs is not known, and neither are the items, which `cause` stands for. */
  #undecidedLoop(cause: Unknown, loop: StatementOf<"for" | "while">, scope: Scope): Ending {
    const { speculation } = this.world;
    const endings: Ending[] = [];
    if (!speculation.cause) this.world.noteSkipped(cause);
    speculation.repeatedly(cause, loop, () => {
      if (loop.kind === "for") scope.variables.set(loop.name, cause);
      endings.push(within(["break", "continue"], this.#block(loop.body, scope)));
      if (loop.kind === "for") return;
      for (const node of [loop.step, loop.test]) if (node) this.#evaluator.value(node, scope);
    });
    return this.#merge(cause, endings);
  }
}

/** The ending as it is seen from outside a statement that takes these jumps itself. */
function within(jumps: readonly Jump[], ending: Ending): Ending {
  return ending.by && jumps.includes(ending.by) ? { value: ending.value } : ending;
}
