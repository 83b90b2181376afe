/** Reading a name, a property or an element. */
import type { Position } from "../../platform/error.ts";
import { NotEvaluated, ScriptFailure, unknownMember } from "./errors.ts";
import { reachOfAll, reachOfLacking, reachOfMember } from "./reach.ts";
import type { Scope } from "./scope.ts";
import type { Expression } from "./syntax.ts";
import { Host, itemsOf, keyIn, known, mapViews, textOf, Unknown, type Value } from "./values.ts";
import type { Evaluation, World } from "./world.ts";

/** The first names of the packages that scripts take classes from. */
const PACKAGES = /^"(org|com|net|java|javax|groovy|holygradle)"$/;

export function lookUp(world: World, name: string, at: Position, scope: Scope): Value {
  const variable = scope.holding(name)?.variables.get(name);
  if (variable !== undefined) return variable;
  const { delegates } = scope;
  if (name === "delegate") return delegates[0] ?? null;
  if (name === "owner") return delegates[1] ?? delegates[0] ?? null;
  if (name === "this") return delegates.at(-1) ?? null;
  for (const delegate of delegates) {
    const value = delegate.get(name, at);
    if (value !== undefined) return value;
  }
  const project = delegates.find((it) => it.fallback);
  const found =
    world.global(name, at) ?? delegates[0]?.create?.(name, at) ?? project?.fallback?.(name, at);
  if (found !== undefined) return found;
  // It may be a member of any block that it stands in.
  const reaches = delegates.map((it) => reachOfLacking(it, name));
  const isClass = /^[A-Z]/.test(name) && !reaches.includes("plugin");
  const reach = (["model", "plugin"] as const).find((it) => !isClass && reaches.includes(it));
  return new Unknown(`"${name}"`, at, reach);
}

export function propertyOf(
  world: World,
  target: Value,
  name: string,
  at: Position,
  scope: Scope,
): Value {
  if (target instanceof Unknown) {
    const isClass = PACKAGES.test(target.what) && /^[A-Z]/.test(name);
    return isClass
      ? (world.global(name, at) ?? new Unknown(`"${name}"`, at))
      : target.reaching(reachOfMember(target.reach, name));
  }
  const self = known(target, at);
  if (self === null) {
    const hint = "set the property or variable that this comes from";
    throw new ScriptFailure(`"${name}" is read from null`, at, hint);
  }
  if (self instanceof Map) return self.get(name) ?? null;
  if (name === "empty" && (Array.isArray(self) || typeof self === "string"))
    return self.length === 0;
  if (name === "length" && Array.isArray(self)) return self.length;
  if (Array.isArray(self))
    return world.budget.nested(at, () =>
      self.filter((it) => it !== null).map((it) => propertyOf(world, it, name, at, scope)),
    );
  if (!(self instanceof Host)) return new Unknown(`"${name}"`, at);
  const value = self.get(name, at);
  if (value !== undefined) return value;
  if (name === "empty" && self.items) return self.items().length === 0;
  // Inside its own block, a container creates elements also when it is named.
  if (self.create && self === scope.delegates[0]) return self.create(name, at);
  if (self.create) {
    const { message, hint = "" } = unknownMember(self.label, name, at);
    throw new NotEvaluated(message, at, hint);
  }
  return self.fallback?.(name, at) ?? new Unknown(`"${name}"`, at, reachOfLacking(self, name));
}

export function elementOf(
  evaluation: Evaluation,
  target: Value,
  node: Expression,
  scope: Scope,
): Value {
  const { world } = evaluation;
  const { at } = node;
  const self = target instanceof Unknown ? target : known(target, at);
  const isSequence = typeof self === "string" || Array.isArray(self);
  if (isSequence && node.kind === "binary" && node.operator.startsWith("..")) {
    const [from = 0, to = 0] = [node.left, node.right]
      .map((it) => Number(textOf(evaluation.value(it, scope), at)))
      .map((it) => (it < 0 ? it + self.length : it));
    const end = node.operator === ".." ? to + 1 : to;
    return from <= to && from >= 0 && end <= self.length
      ? world.budget.charge(self.slice(from, end), at)
      : new Unknown("such a range", at, reachOfAll([self]));
  }
  const written = evaluation.value(node, scope);
  if (self instanceof Unknown)
    return typeof written === "string" ? propertyOf(world, self, written, at, scope) : self;
  if (written instanceof Unknown) return world.speculation.anyOf(written, [self]);
  const index = known(written, at);
  const map = Array.isArray(self) && index instanceof Map ? mapViews.get(self) : self;
  if (map instanceof Map) return map.get(keyIn(map, index, at)) ?? null;
  if (Array.isArray(self) && node.kind === "list")
    return itemsOf(index, at).map((it) => self.at(Number(textOf(it, at))) ?? null);
  if (typeof index !== "number") return propertyOf(world, self, textOf(index, at), at, scope);
  return (isSequence ? self : itemsOf(self, at)).at(index) ?? null;
}
