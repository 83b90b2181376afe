/**
 * Evaluates expressions. There is no way from here to a process, the network or a write: a script
 * reaches only what its `World` hands it.
 */
import { elementOf, lookUp, propertyOf } from "./access.ts";
import { assign } from "./assign.ts";
import { call, isTolerable, send } from "./calls.ts";
import { couldChange } from "./errors.ts";
import { cast, isInstance, operate } from "./operators.ts";
import { reachOfAll } from "./reach.ts";
import type { Scope } from "./scope.ts";
import { requireNoModelIn, skipCall } from "./skipped-calls.ts";
import { chainOf, type Expression, type Of, type Routine, scriptError } from "./syntax.ts";
import {
  areEqual,
  Closure,
  concatenate,
  current,
  Decimal,
  Host,
  isCollection,
  isTrue,
  itemsOf,
  known,
  orElse,
  Reference,
  textOf,
  Unknown,
  type Value,
} from "./values.ts";
import type { Evaluation, World } from "./world.ts";

function isPlainLookUp(node: Expression): boolean {
  if (node.kind === "binary")
    return node.operator === "?:" && isPlainLookUp(node.left) && isPlainLookUp(node.right);
  if (node.kind === "member") return /^(Project|System|ext)$/.test(chainOf(node)[0] ?? "");
  if (node.kind !== "call") return node.kind === "literal" || node.kind === "name";
  const isLookUp = /^(System,get(env|Property)|findProperty)$/.test(chainOf(node).join());
  return isLookUp && node.args.every(isPlainLookUp);
}

export class Evaluator implements Evaluation {
  /** How many values that reach the model speculation has met so far. */
  #modelValues = 0;

  constructor(
    readonly world: World,
    private readonly routine: (routine: Routine, scope: Scope) => Closure,
  ) {}

  value(node: Expression, scope: Scope): Value {
    const { budget, speculation } = this.world;
    const { cause } = speculation;
    const value = budget.nested(node.at, () =>
      current(cause ? this.#speculate(cause, node, scope) : this.#evaluate(node, scope)),
    );
    if (value instanceof Unknown) speculation.noteUnknown(value);
    return value;
  }

  values(nodes: readonly Expression[], scope: Scope): Value[] {
    return nodes.flatMap((node) => {
      const value = this.value(node, scope);
      const spreads = node.kind === "unary" && node.operator === "*";
      if (!spreads || (value instanceof Unknown && this.world.speculation.cause)) return [value];
      return this.world.budget.charge(itemsOf(value, node.at), node.at);
    });
  }

  /** Applies `use` to a member's target: to each item after `*.`, and not to null after `?.`. */
  through(node: Of<"member">, scope: Scope, use: (target: Value, name: string) => Value): Value {
    const target = this.value(node.target, scope);
    const written = this.value(node.name, scope);
    if (written instanceof Unknown) return use(this.world.speculation.anyOf(written, [target]), "");
    const name = textOf(written, node.at);
    if (node.dot === ".@") return use(new Unknown(`@${name}`, node.at, reachOfAll([target])), name);
    if (node.dot === "." || target instanceof Unknown) return use(target, name);
    if (known(target, node.at) === null) return null;
    if (node.dot === "*." && target instanceof Host && target.anyItem)
      return use(target.anyItem(node.at), name);
    if (node.dot === ".&") return this.#methodPointer(node, target, name, scope);
    return node.dot === "*."
      ? itemsOf(target, node.at).map((item) => (item === null ? null : use(item, name)))
      : use(target, name);
  }

  #methodPointer(node: Of<"member">, target: Value, name: string, scope: Scope): Closure {
    const own = target === scope.delegates.at(-1) ? scope.functions.get(name) : undefined;
    const run = (args: readonly Value[]): Value =>
      send(this.world, target, name, args, node.at, scope);
    return own ?? new Closure(undefined, run, node);
  }

  /** What fails here might not fail when it really runs, so it gives an unknown value. */
  #speculate(cause: Unknown, node: Expression, scope: Scope): Value {
    const before = this.#modelValues;
    try {
      const value = this.#evaluate(node, scope);
      if (reachOfAll([value]) === "model") this.#modelValues++;
      return value;
    } catch (error) {
      if (!isTolerable(error)) throw error;
      if (this.#modelValues === before) return cause.reaching("nothing");
      if (node.kind === "assign") throw couldChange("the project", cause.what, node.at);
      return cause.reaching("model");
    }
  }

  #evaluate(node: Expression, scope: Scope): Value {
    const { at } = node;
    const { world } = this;
    const { budget } = world;
    const of = (inner: Expression): Value => this.value(inner, scope);
    switch (node.kind) {
      case "literal":
        return node.value;
      case "decimal":
        return new Decimal(node.text);
      case "template": {
        const parts = node.parts.map((it) =>
          budget.charge(concatenate([this.#interpolated(it, scope)], at), at),
        );
        return budget.charge(concatenate(parts, at), at);
      }
      case "name":
        return lookUp(world, node.name, at, scope);
      case "list":
        return this.values(node.items, scope);
      case "map":
        return this.#map(node, scope);
      case "closure":
        return this.routine(node, scope);
      case "member":
        return this.through(node, scope, (it, name) => propertyOf(world, it, name, at, scope));
      case "index": {
        const target = of(node.target);
        return node.safe && target === null ? null : elementOf(this, target, node.index, scope);
      }
      case "call":
        return call(this, node, scope);
      case "new":
        return this.#construct(node, scope);
      case "cast":
        return (node.operator === "as" ? cast : isInstance)(of(node.operand), node.type, at);
      case "unary": {
        const operand = of(node.operand);
        if (node.operator === "~") return new Unknown("the operator ~", at);
        if (operand instanceof Unknown || !"!-".includes(node.operator)) return operand;
        return node.operator === "!" ? !isTrue(operand, at) : operate("-", 0, operand, at, budget);
      }
      case "binary":
        return this.#binary(node, scope);
      case "choice": {
        const test = of(node.test);
        if (test instanceof Unknown) return this.#either(test, [node.yes, node.no], scope);
        return of(isTrue(test, at) ? node.yes : node.no);
      }
      case "assign": {
        const old = node.yieldsOld ? of(node.target) : undefined;
        const value = of(node.value);
        assign(this, node.target, value, scope);
        return old ?? value;
      }
      case "unsupported":
        return world.speculation.anyOf(new Unknown(node.what, at), node.parts.map(of));
    }
  }

  /** Groovy evaluates `${-> code}` at each use of the text, so its value must not change. */
  #interpolated(part: Expression, scope: Scope): Value {
    const value = this.value(part, scope);
    if (part.kind !== "closure" || !(value instanceof Closure)) return value;
    const text = (): Value => concatenate([value.run([])], part.at);
    const first = text();
    this.world.speculation.checkLater(() => {
      if (first instanceof Unknown || areEqual(first, text(), part.at)) return;
      const hint = "use the text once its value is final, and write ${ } without the arrow";
      throw scriptError("this text changes after the script has used it", part.at, hint);
    });
    return first;
  }

  #map({ entries, at }: Of<"map">, scope: Scope): Value {
    const pairs = entries.flatMap(([key, written]): [Value, Value][] => {
      if (key.kind !== "literal" || !key.spread)
        return [[this.value(key, scope), this.value(written, scope)]];
      const spread = this.value(written, scope);
      return spread instanceof Map ? [...spread] : [[spread, null]];
    });
    const unknown = pairs.map(([key]) => key).find((key) => key instanceof Unknown);
    if (unknown) return this.world.speculation.anyOf(unknown, pairs.flat(1));
    return new Map(pairs.map(([key, value]) => [known(key, at), value]));
  }

  #construct({ type, args: written, body, words = [], at }: Of<"new">, scope: Scope): Value {
    const { world } = this;
    const args = this.values(written, scope);
    const made = body ? undefined : world.construct(type, args, at);
    if (made !== undefined) return made;
    const receiver = new Unknown(`new ${type}`, at);
    // An anonymous class sees all that the code around it does.
    const seen = words.flatMap((word) => {
      const variable = scope.holding(word)?.variables.get(word) ?? scope.functions.get(word);
      if (variable !== undefined) return [variable];
      return scope.delegates.filter((it) => it.get(word, at) !== undefined);
    });
    requireNoModelIn(seen, receiver, at);
    const skip = (): Value =>
      skipCall(world, { receiver, name: `new ${type}`, args: [...args, ...seen], at });
    // To make an object is no news to the user. To use it is.
    return world.speculation.maybe(receiver, written, skip) ?? receiver;
  }

  /** The value is that of one of the branches, or the test's own. */
  #either(test: Unknown, branches: readonly Expression[], scope: Scope): Unknown {
    const { speculation } = this.world;
    if (!speculation.cause) this.world.noteSkipped(test);
    const values = branches.map(
      (branch) => speculation.maybe(test, branch, () => this.value(branch, scope)) ?? null,
    );
    return speculation.anyOf(test, branches.length > 1 ? values : [test, ...values]);
  }

  #binary({ operator, left, right, at }: Of<"binary">, scope: Scope): Value {
    const { budget, speculation } = this.world;
    const first = this.value(left, scope);
    if (!["&&", "||", "?:"].includes(operator)) {
      const second = this.value(right, scope);
      const isObject = first instanceof Host || first instanceof Unknown || isCollection(first);
      // `someTask << { }` is short for `doLast`.
      const name = first instanceof Unknown && second instanceof Closure ? "doLast" : "leftShift";
      if (operator === "<<" && isObject) return send(this.world, first, name, [second], at, scope);
      const result = operate(operator, first, second, at, budget);
      return result instanceof Unknown ? speculation.anyOf(result, [first, second]) : result;
    }
    if (first instanceof Unknown) return this.#either(first, [right], scope);
    const holds = isTrue(first, at);
    if (operator !== "?:") {
      const second = holds === (operator === "||") ? holds : this.value(right, scope);
      return second instanceof Unknown ? second : isTrue(second, at);
    }
    // A fallback that is not needed is still looked at, if that has no effect, for ws.yaml's sake.
    if (holds && !(first instanceof Reference && isPlainLookUp(right))) return first;
    return orElse(first, this.value(right, scope), at);
  }
}
