/** Finds what a call means: a closure, a block of the DSL, a built-in method, or nothing known. */
import type { Position } from "../../platform/error.ts";
import { couldChange, NotEvaluated, ScriptFailure, unknownMember } from "./errors.ts";
import { callBuiltIn, changesCollection } from "./library.ts";
import { configure } from "./members.ts";
import { reachOfAll, reachOfLacking } from "./reach.ts";
import type { Scope } from "./scope.ts";
import { onlyReads, skipCall } from "./skipped-calls.ts";
import type { Expression, Of } from "./syntax.ts";
import { Closure, Host, isCollection, textOf, Unknown, type Value } from "./values.ts";
import type { Evaluation, World } from "./world.ts";

export function call(evaluation: Evaluation, node: Of<"call">, scope: Scope): Value {
  const { callee, at } = node;
  if (callee.kind === "member") {
    return evaluation.through(callee, scope, (target, name) => {
      const args =
        target instanceof Unknown
          ? argumentsOfSkipped(evaluation, target, node.args, scope)
          : evaluation.values(node.args, scope);
      return send(evaluation.world, target, name, args, at, scope);
    });
  }
  if (callee.kind === "name" && callee.name === "task" && !scope.holding("task"))
    return declareTask(evaluation, node, scope);
  const named =
    callee.kind === "name"
      ? scope.holding(callee.name)?.variables.get(callee.name)
      : evaluation.value(callee, scope);
  const args = evaluation.values(node.args, scope);
  if (named instanceof Closure) return named.run(args);
  const [innermost] = scope.delegates;
  if (named instanceof Unknown && (callee.kind !== "name" || named.reach !== "nothing")) {
    // A closure, or the name of a method, that is not known.
    if (innermost?.beforeChange) throw couldChange(innermost.label, named.what, at);
    return skipCall(evaluation.world, { receiver: named, name: "call", args, at });
  }
  const name = callee.kind === "name" ? callee.name : textOf(named, at);
  // In a container, a quoted name is always an element's.
  if (innermost?.create && callee.kind !== "name" && args.every((it) => it instanceof Closure))
    return configure(innermost.create(name, at), args[0]);
  return callByName(evaluation.world, name, args, at, scope);
}

/** What fails in them does not matter, since nobody looks at the result. */
function argumentsOfSkipped(
  evaluation: Evaluation,
  cause: Unknown,
  written: readonly Expression[],
  scope: Scope,
): Value[] {
  const { speculation } = evaluation.world;
  return speculation.maybe(cause, written, () => evaluation.values(written, scope)) ?? [];
}

/** Gradle rewrites `task a(type: T) { }` and `task a << { }`, in which `a` is only a name. */
function declareTask(evaluation: Evaluation, node: Of<"call">, scope: Scope): Value {
  const { world } = evaluation;
  const { at } = node;
  const [first, second] = node.args;
  const head = first?.kind === "binary" && first.operator === "<<" ? first.left : first;
  const [name, ...rest] = head?.kind === "call" ? [head.callee, ...head.args] : [head];
  const isRewritten = name && !second && name.kind !== "member" && name.kind !== "closure";
  const isBare = name?.kind === "name" && !(head === name && scope.holding(name.name));
  const written = isRewritten
    ? [isBare ? { kind: "literal" as const, value: name.name, at } : name, ...rest]
    : node.args;
  const args = argumentsOfSkipped(evaluation, new Unknown("a task", at), written, scope);
  return callByName(world, "task", args, at, scope);
}

function callByName(
  world: World,
  name: string,
  args: readonly Value[],
  at: Position,
  scope: Scope,
): Value {
  const { delegates } = scope;
  const [innermost] = delegates;
  const own = scope.functions.get(name);
  // In Groovy this asks the closure itself, and so is null whatever the project has.
  if (name === "hasProperty" && scope.isInClosure) return null;
  for (const delegate of delegates) {
    // The last delegate is what the script itself stands for, and its functions come before that.
    if (own && delegate === delegates.at(-1)) break;
    const result = sendToHost(world, delegate, name, args, at);
    if (result !== undefined) return result;
  }
  if (own) return own.run(args);
  if (innermost?.create && args.every((it) => it instanceof Closure))
    return configure(innermost.create(name, at), args[0]);
  if (innermost?.methodMissing) return innermost.methodMissing(name)(args, at) ?? null;
  const block = delegates.find((it) => !it.isOpen || !it.beforeChange);
  if (block && !block.isOpen) throw unknownMember(block.label, name, at);
  const project = delegates.find((it) => it.fallback);
  return sendLacking(world, project ?? innermost, name, args, at);
}

function sendToHost(
  world: World,
  host: Host,
  name: string,
  args: readonly Value[],
  at: Position,
): Value | undefined {
  const hasBlock = args.some((it) => it instanceof Closure);
  try {
    const result = host.method(name)?.(args, at);
    if (result !== undefined) return result;
  } catch (error) {
    // The block was not tried, and it would have had a part of the model as its delegate.
    const { cause } = world.speculation;
    if (cause && hasBlock && host.beforeChange && isTolerable(error))
      throw couldChange(host.label, cause.what, at);
    throw error;
  }
  const property = host.get(name, at);
  if (property instanceof Closure) return property.run(args);
  if (property instanceof Unknown)
    return skipCall(world, { receiver: property, name, args, at, reach: property.reach });
  return property instanceof Host && hasBlock ? configure(property, args[0]) : undefined;
}

/** Whether speculation can go on after the error, with an unknown value. */
export function isTolerable(error: unknown): boolean {
  return error instanceof NotEvaluated || error instanceof ScriptFailure;
}

/** A method that an open host lacks: one of its tasks, or something of a plugin's. */
function sendLacking(
  world: World,
  host: Host | undefined,
  name: string,
  args: readonly Value[],
  at: Position,
): Value {
  const task = args[0] instanceof Closure ? host?.fallback?.(name, at) : undefined;
  if (task instanceof Host) return task.method("configure")?.(args, at) ?? null;
  const reach = host ? reachOfLacking(host, name) : "nothing";
  const receiver = new Unknown(`"${name}"`, at, reach);
  const isBlock = host?.fallback && args.some((it) => it instanceof Closure);
  const delegate = isBlock ? world.pluginBlock(name, at) : undefined;
  return skipCall(world, { receiver, name, args, at, delegate, reach, copiesArguments: true });
}

export function send(
  world: World,
  target: Value,
  name: string,
  args: readonly Value[],
  at: Position,
  scope: Scope,
): Value {
  if (target instanceof Unknown) return skipCall(world, { receiver: target, name, args, at });
  if (target instanceof Closure && name === "call") return target.run(args);
  const own = target instanceof Host ? sendToHost(world, target, name, args, at) : undefined;
  if (own !== undefined) return own;
  const held = target instanceof Map ? target.get(name) : undefined;
  if (held instanceof Closure) return held.run(args);
  const result = sendBuiltIn(world, target, name, args, at);
  if (result !== undefined) return result;
  const [innermost] = scope.delegates;
  if (target instanceof Host) {
    // Inside its own block, a container creates elements also when it is named.
    if (target.runningBlocks > 0 && target.create && args.every((it) => it instanceof Closure))
      return configure(target.create(name, at), args[0]);
    if (target.methodMissing) return target.methodMissing(name)(args, at) ?? null;
    if (target.fallback) return sendLacking(world, target, name, args, at);
    if (!target.isOpen && !onlyReads(name)) throw unknownMember(target.label, name, at);
    const reach = reachOfLacking(target, name);
    const isPlugin = target.reachOf !== undefined && reach === "nothing";
    const receiver = new Unknown(`${name}()`, at, isPlugin ? "plugin" : reach);
    const copiesArguments = isPlugin || reach !== "nothing";
    return skipCall(world, { receiver, name, args, at, reach, copiesArguments });
  }
  if (typeof target === "string" && innermost?.create && args.length > 0)
    throw unknownMember(`the text "${target}"`, name, at);
  const cause = new Unknown(`${name}()`, at);
  if (isCollection(target) && name !== "execute") world.speculation.distrust(cause, [target], args);
  return skipCall(world, { receiver: world.speculation.anyOf(cause, [target]), name, args, at });
}

function sendBuiltIn(
  world: World,
  target: Value,
  name: string,
  args: readonly Value[],
  at: Position,
): Value | undefined {
  const { speculation, budget } = world;
  const { cause, doubt } = speculation;
  if (doubt && isCollection(target) && changesCollection(name, args)) {
    speculation.distrust(doubt, [target], args);
    return speculation.anyOf(doubt, [target, ...args]);
  }
  if (!cause) return callBuiltIn(target, name, args, at, budget);
  try {
    return callBuiltIn(target, name, args, at, budget);
  } catch (error) {
    if (!isTolerable(error)) throw error;
    // Its closure has not seen every item yet.
    const item = cause.reaching(reachOfAll([target]));
    const closures = args.filter((it) => it instanceof Closure);
    const results = closures.map((it) => speculation.tryClosure(item, it));
    return item.reaching(reachOfAll([target, ...results]));
  }
}
