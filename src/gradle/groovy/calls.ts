/** Finds what a call means: a closure, a block of the DSL, a built-in method, or nothing known. */
import type { Position } from "../../platform/error.ts";
import { callBuiltIn } from "./library.ts";
import type { Scope } from "./scope.ts";
import { type Of, scriptError } from "./syntax.ts";
import { forgetArguments, forgetEffects } from "./undecided.ts";
import { Closure, configure, Host, known, textOf, Unknown, type Value } from "./values.ts";
import type { Evaluation } from "./world.ts";

export function call(evaluation: Evaluation, node: Of<"call">, scope: Scope): Value {
  const { callee, at } = node;
  if (callee.kind === "name" && callee.name === "task")
    return evaluation.world.skip("a task", at, node.args);
  if (callee.kind === "member") {
    return evaluation.through(callee, scope, (target, name) => {
      if (!(target instanceof Unknown)) return send(evaluation, target, name, node, scope);
      if (!/^(dependsOn|println|info|args)$/.test(name)) forgetArguments(target, node.args, scope);
      return evaluation.skip(target, node.args, scope);
    });
  }
  const named =
    callee.kind === "name"
      ? (scope.holding(callee.name)?.variables.get(callee.name) ?? null)
      : evaluation.value(callee, scope);
  if (named instanceof Closure) return named.run(evaluation.values(node.args, scope));
  if (named instanceof Unknown && callee.kind !== "name") known(named, at);
  const name = callee.kind === "name" ? callee.name : textOf(named, at);
  const args = evaluation.values(node.args, scope);
  const { delegates } = scope;
  const [innermost] = delegates;
  // In a container, a quoted name is always an element's.
  const asked = innermost?.create && callee.kind !== "name" ? [] : delegates;
  for (const delegate of asked) {
    const result = sendToHost(delegate, name, args, at);
    if (result !== undefined) return result;
  }
  if (innermost?.create && args.every((it) => it instanceof Closure))
    return configure(innermost.create(name, at), args[0]);
  if (innermost && !innermost.isOpen) throw evaluation.world.refuse(innermost, name, at);
  const skipped = evaluation.world.skip(`"${name}"`, at, node);
  forgetEffects(skipped, node.args, scope);
  return skipped;
}

function sendToHost(
  host: Host,
  name: string,
  args: readonly Value[],
  at: Position,
): Value | undefined {
  const method = host.method(name);
  if (method) return method(args, at) ?? null;
  const property = host.get(name, at);
  if (property instanceof Closure) return property.run(args);
  return property instanceof Host && args[0] instanceof Closure
    ? configure(property, args[0])
    : undefined;
}

function send(
  evaluation: Evaluation,
  target: Value,
  name: string,
  { at, args: written }: Of<"call">,
  scope: Scope,
): Value {
  const args = evaluation.values(written, scope);
  if (target instanceof Closure && name === "call") return target.run(args);
  const own = target instanceof Host ? sendToHost(target, name, args, at) : undefined;
  const result =
    own === undefined ? callBuiltIn(target, name, args, at, evaluation.world.budget) : own;
  if (result !== undefined) return result;
  const held = target instanceof Map ? target.get(name) : undefined;
  if (held instanceof Closure) return held.run(args);
  if (target instanceof Host && !target.isOpen) throw evaluation.world.refuse(target, name, at);
  if (Array.isArray(target) || target instanceof Map) {
    // It might change the collection, which could not be trusted afterwards.
    throw scriptError(
      `ws does not know the method ${name}() of a list or map`,
      at,
      "use each, collect, findAll or join; or write the result into a ws.yaml",
    );
  }
  const [innermost] = scope.delegates;
  if (typeof target === "string" && innermost?.create && args.length > 0)
    throw evaluation.world.refuse({ label: `the text "${target}"` }, name, at);
  return evaluation.skip(new Unknown(`${name}()`, at), written, scope);
}
