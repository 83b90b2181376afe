/** Assignment to a variable, a property, an element, or several of those. */
import type { Position } from "../../platform/error.ts";
import { couldChange, ScriptFailure, unknownMember } from "./errors.ts";
import { reachOfAll } from "./reach.ts";
import type { Scope } from "./scope.ts";
import { skipAssignment } from "./skipped-calls.ts";
import { type Expression, scriptError } from "./syntax.ts";
import {
  Closure,
  Host,
  isCollection,
  itemsOf,
  keyIn,
  known,
  textOf,
  Unknown,
  type Value,
} from "./values.ts";
import type { Evaluation, World } from "./world.ts";

export function assign(
  evaluation: Evaluation,
  target: Expression,
  value: Value,
  scope: Scope,
): void {
  const { world } = evaluation;
  const { at } = target;
  if (target.kind === "name") assignName(world, target.name, value, at, scope);
  else if (target.kind === "list") {
    const values = value instanceof Unknown ? target.items.map(() => value) : itemsOf(value, at);
    for (const [index, item] of target.items.entries())
      assign(evaluation, item, values[index] ?? null, scope);
  } else if (target.kind === "member") {
    evaluation.through(target, scope, (owner, name) => {
      assignMember(world, owner, name, value, at);
      return null;
    });
  } else if (target.kind === "index") {
    const owner = evaluation.value(target.target, scope);
    assignMember(world, owner, evaluation.value(target.index, scope), value, at);
  } else throw scriptError("this cannot be assigned to", at, "assign to a name");
}

function assignName(world: World, name: string, value: Value, at: Position, scope: Scope): void {
  const { delegates } = scope;
  const holder = scope.holding(name);
  if (!holder) {
    if (delegates.some((it) => it.set(name, value, at))) return;
    const block = delegates.find((it) => !it.isOpen || !it.beforeChange);
    if (block && !block.isOpen) throw unknownMember(block.label, name, at);
    if (block) return void assignMember(world, block, name, value, at);
  }
  const { variables } = holder ?? scope.top;
  variables.set(name, world.speculation.assigned(variables.get(name), value, holder));
}

function assignMember(world: World, owner: Value, key: Value, value: Value, at: Position): void {
  const { speculation } = world;
  if (owner instanceof Unknown) skipAssignment(world, owner, value, at);
  else if (isCollection(owner)) {
    const cause = key instanceof Unknown ? key : speculation.doubt;
    // `projects.version = x` sets it on each item.
    if (Array.isArray(owner) && typeof key === "string")
      for (const item of owner) assignMember(world, item, key, value, at);
    else if (cause) speculation.distrust(cause, [owner], [value]);
    else if (owner instanceof Map) owner.set(keyIn(owner, key, at), value);
    else setElement(owner, known(key, at), value, at);
  } else if (owner instanceof Host) {
    if (key instanceof Unknown) throw couldChange(owner.label, key.what, at);
    const name = textOf(key, at);
    if (owner.set(name, value, at)) return;
    if (!owner.isOpen) throw unknownMember(owner.label, name, at);
    const reach = reachOfAll([owner]) === "nothing" ? "nothing" : "plugin";
    skipAssignment(world, new Unknown(`"${name}"`, at, reach), value, at);
  } else if (owner instanceof Closure) {
    const hint = "write `configure(target, closure)` or `target.with(closure)`";
    throw scriptError(`ws cannot set the ${textOf(key, at)} of a closure`, at, hint);
  } else {
    const hint = "set it on a map, or on `ext`";
    throw new ScriptFailure(`"${textOf(key, at)}" cannot be set here`, at, hint);
  }
}

function setElement(list: Value[], index: Value, value: Value, at: Position): void {
  if (typeof index !== "number" || index < -list.length || index > list.length)
    throw scriptError(`the list has no place ${textOf(index, at)}`, at, "append to it with <<");
  list[index < 0 ? index + list.length : index] = value;
}
