/**
 * Evaluates expressions. There is no way from here to a process, the network or a write: a script
 * reaches only what its `World` hands it.
 */
import type { Position } from "../../platform/error.ts";
import { call } from "./calls.ts";
import { cast, isInstance, operate } from "./operators.ts";
import type { Scope } from "./scope.ts";
import { chainOf, type Expression, type Of, type Routine, scriptError } from "./syntax.ts";
import { forgetEffects } from "./undecided.ts";
import {
  type Closure,
  concatenate,
  Decimal,
  Host,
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

function onlyReads(node: Expression): boolean {
  if (node.kind === "binary")
    return node.operator === "?:" && onlyReads(node.left) && onlyReads(node.right);
  if (node.kind === "member") return /^(Project|System|ext)$/.test(chainOf(node)[0] ?? "");
  if (node.kind !== "call") return node.kind === "literal" || node.kind === "name";
  const isLookUp = /^(System,get(env|Property)|findProperty)$/.test(chainOf(node).join());
  return isLookUp && node.args.every(onlyReads);
}

export class Evaluator implements Evaluation {
  readonly world: World;
  readonly #routine: (routine: Routine, scope: Scope) => Closure;

  constructor(world: World, routine: (routine: Routine, scope: Scope) => Closure) {
    this.world = world;
    this.#routine = routine;
  }

  value(node: Expression, scope: Scope): Value {
    return this.world.budget.nested(node.at, () => this.#evaluate(node, scope));
  }

  skip({ what, at }: Unknown, code: unknown, scope: Scope): Unknown {
    const result = this.world.skip(what, at, code);
    forgetEffects(result, code, scope);
    return result;
  }

  #evaluate(node: Expression, scope: Scope): Value {
    const { at } = node;
    const { budget } = this.world;
    const of = (inner: Expression): Value => this.value(inner, scope);
    switch (node.kind) {
      case "literal":
        return node.value;
      case "decimal":
        return new Decimal(node.text);
      case "template":
        return budget.charge(
          concatenate(
            node.parts.map((it) => this.#interpolated(of(it), at)),
            at,
          ),
          at,
        );
      case "name":
        return this.#lookUp(node, scope);
      case "list":
        return this.values(node.items, scope);
      case "map":
        return new Map(node.entries.map(([key, value]) => [known(of(key), at), of(value)]));
      case "closure":
        return this.#routine(node, scope);
      case "member":
        return this.through(node, scope, (target, name) => this.#property(target, name, at));
      case "index":
        return this.#element(of(node.target), node.index, scope);
      case "call":
        return call(this, node, scope);
      case "new":
        return (
          this.world.construct(node.type, this.values(node.args, scope), at) ??
          new Unknown(`new ${node.type}`, at)
        );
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
        return test instanceof Unknown
          ? this.skip(test, [node.yes, node.no], scope)
          : of(isTrue(test, at) ? node.yes : node.no);
      }
      case "assign": {
        const old = node.yieldsOld ? of(node.target) : undefined;
        const value = of(node.value);
        this.#assign(node.target, value, scope);
        return old ?? value;
      }
    }
  }

  #interpolated(value: Value, at: Position): Value {
    return this.world.budget.charge(concatenate([value], at), at);
  }

  values(nodes: readonly Expression[], scope: Scope): Value[] {
    return nodes.flatMap((node) => {
      const value = this.value(node, scope);
      return node.kind === "unary" && node.operator === "*"
        ? this.world.budget.charge(itemsOf(value, node.at), node.at)
        : [value];
    });
  }

  #binary({ operator, left, right, at }: Of<"binary">, scope: Scope): Value {
    const first = this.value(left, scope);
    if (operator === "<<" && first instanceof Host) {
      const add = first.method("leftShift");
      if (!add) throw this.world.refuse(first, "<<", at);
      return add([this.value(right, scope)], at) ?? null;
    }
    if (!["&&", "||", "?:"].includes(operator))
      return operate(operator, first, this.value(right, scope), at, this.world.budget);
    if (first instanceof Unknown) return this.skip(first, right, scope);
    const holds = isTrue(first, at);
    if (operator !== "?:") {
      const second = holds === (operator === "||") ? holds : this.value(right, scope);
      return second instanceof Unknown ? second : isTrue(second, at);
    }
    // A fallback that is not needed is still looked at, if that has no effect, for ws.yaml's sake.
    if (holds && !(first instanceof Reference && onlyReads(right))) return first;
    return orElse(first, this.value(right, scope), at);
  }

  #lookUp({ name, at }: Of<"name">, scope: Scope): Value {
    const variable = scope.holding(name)?.variables.get(name);
    if (variable !== undefined) return variable;
    const { delegates } = scope;
    if (name === "delegate" || name === "this")
      return (name === "this" ? delegates.at(-1) : delegates[0]) ?? null;
    for (const delegate of delegates) {
      const value = delegate.get(name, at);
      if (value !== undefined) return value;
    }
    return (
      this.world.global(name, at) ??
      delegates[0]?.create?.(name, at) ??
      new Unknown(`"${name}"`, at)
    );
  }

  /** Applies `use` to a member's target: to each item of it after `*.`, and not to null after `?.`. */
  through(node: Of<"member">, scope: Scope, use: (target: Value, name: string) => Value): Value {
    const target = this.value(node.target, scope);
    const name = textOf(this.value(node.name, scope), node.at);
    if (node.dot === "." || target instanceof Unknown) return use(target, name);
    if (known(target, node.at) === null) return null;
    if (node.dot === ".&") return new Unknown(`the method pointer &${name}`, node.at);
    return node.dot === "*."
      ? itemsOf(target, node.at).map((item) => (item === null ? null : use(item, name)))
      : use(target, name);
  }

  #property(target: Value, name: string, at: Position): Value {
    if (target instanceof Unknown) return target;
    const self = known(target, at);
    if (self === null)
      throw scriptError(
        `"${name}" is read from null`,
        at,
        "set the property or variable that this comes from",
      );
    if (self instanceof Map) return self.get(name) ?? null;
    if (name === "empty" && (Array.isArray(self) || typeof self === "string"))
      return self.length === 0;
    if (Array.isArray(self))
      return this.world.budget.nested(at, () => self.map((item) => this.#property(item, name, at)));
    const value = self instanceof Host ? self.get(name, at) : undefined;
    if (value !== undefined) return value;
    if (self instanceof Host && self.create) throw this.world.refuse(self, name, at);
    return new Unknown(`"${name}"`, at);
  }

  #element(target: Value, node: Expression, scope: Scope): Value {
    const { at } = node;
    if (target instanceof Unknown) return target;
    const self = known(target, at);
    const isSequence = typeof self === "string" || Array.isArray(self);
    if (isSequence && node.kind === "binary" && node.operator.startsWith("..")) {
      const [from = 0, to = 0] = [node.left, node.right]
        .map((it) => Number(textOf(this.value(it, scope), at)))
        .map((it) => (it < 0 ? it + self.length : it));
      const end = node.operator === ".." ? to + 1 : to;
      return from <= to && from >= 0 && end <= self.length
        ? this.world.budget.charge(self.slice(from, end), at)
        : new Unknown("such a range", at);
    }
    const index = known(this.value(node, scope), at);
    if (self instanceof Map) return self.get(index) ?? null;
    if (Array.isArray(self) && node.kind === "list")
      return itemsOf(index, at).map((it) => self.at(Number(textOf(it, at))) ?? null);
    return isSequence && typeof index === "number"
      ? (self.at(index) ?? null)
      : this.#property(self, textOf(index, at), at);
  }

  #assign(target: Expression, value: Value, scope: Scope): void {
    const { at } = target;
    if (target.kind === "name") {
      const holder = scope.holding(target.name);
      if (holder) holder.variables.set(target.name, value);
      else if (!scope.delegates.some((it) => it.set(target.name, value, at))) {
        const [innermost] = scope.delegates;
        if (innermost && !innermost.isOpen) throw this.world.refuse(innermost, target.name, at);
        let top = scope;
        while (top.parent) top = top.parent;
        top.variables.set(target.name, value);
      }
      return;
    }
    if (target.kind !== "member" && target.kind !== "index")
      throw scriptError("this cannot be assigned to", at, "assign to a name");
    const owner = this.value(target.target, scope);
    if (owner instanceof Unknown) return void this.world.skip(owner.what, owner.at, []);
    const key = known(this.value(target.kind === "member" ? target.name : target.index, scope), at);
    if (owner instanceof Map) owner.set(key, value);
    else if (Array.isArray(owner) && typeof key === "number" && key >= 0 && key <= owner.length)
      owner[key] = value;
    else if (!(owner instanceof Host))
      throw scriptError(
        `"${textOf(key, at)}" cannot be set here`,
        at,
        "set it on a map, or on `ext`",
      );
    else if (!owner.set(textOf(key, at), value, at) && !owner.isOpen)
      throw this.world.refuse(owner, textOf(key, at), at);
  }
}
