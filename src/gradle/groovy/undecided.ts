/** Code that ws passes over may or may not have run. So what it could change becomes unknown. */
import type { Scope } from "./scope.ts";
import { chainOf, type Expression, nodesIn, runsNow, scriptError } from "./syntax.ts";
import { Closure, Host, type Unknown, type Value } from "./values.ts";

const CHANGES = /^(add|put|remove|retain|clear|push|pop|sort|unique|set|leftShift)/;

function isCollection(value: Value | undefined): boolean {
  return Array.isArray(value) || value instanceof Map;
}

function refusal({ what }: Unknown, { label }: Host, { at }: Expression): Error {
  return scriptError(
    `this could change ${label}, but lies behind ${what}, which ws does not evaluate`,
    at,
    "write the outcome into the script, or say it in a ws.yaml, whose blocks have the same names",
  );
}

/** Throws if the code stands in one of Holy Gradle's blocks, where any name may be a declaration. */
export function forgetEffects(
  cause: Unknown,
  code: unknown,
  scope: Scope,
  seen = new Set<Closure>(),
): void {
  const { delegates } = scope;
  const block = delegates.find((it) => !it.isOpen && !it.extra);
  const held = (name: string): Value | undefined =>
    scope.holding(name)?.variables.get(name) ??
    delegates.findLast((it) => it.extra)?.extra?.get(name);
  const forget = (name: string): void => {
    const table = scope.holding(name)?.variables ?? delegates.findLast((it) => it.extra)?.extra;
    if (table?.has(name)) table.set(name, cause);
  };
  const namesOf = (node: Expression): string[] => chainOf(node).filter((it) => it !== "ext");

  for (const node of nodesIn(code, runsNow)) {
    if (node.kind === "expression" && node.expression.kind === "name" && block?.create)
      throw refusal(cause, block, node.expression);
    if (node.kind === "binary" && node.operator === "<<") forget(namesOf(node.left)[0] ?? "");
    if (node.kind !== "assign" && node.kind !== "call") continue;
    const subject = node.kind === "call" ? node.callee : node.target;
    const [name = "", ...members] = namesOf(subject);
    const value = held(name);
    if (value instanceof Host && !value.isOpen && members.length > 0)
      throw refusal(cause, value, node);
    const isDeclaration = !/^(println|logger|[A-Z]\w*)$/.test(name) || block?.create;
    if (block && value === undefined && isDeclaration) throw refusal(cause, block, node);
    if (node.kind === "assign") forget(name);
    else if (value instanceof Closure) {
      if (!seen.has(value)) forgetEffects(cause, value.code, scope, seen.add(value));
    } else if (isCollection(value) && CHANGES.test(members.at(-1) ?? "")) forget(name);
    else if (name === "set" && node.args[0]?.kind === "literal") forget(String(node.args[0].value));
  }
}

/** A method that ws does not know may change whatever it is given. */
export function forgetArguments(cause: Unknown, args: readonly Expression[], scope: Scope): void {
  for (const arg of args) {
    if (arg.kind !== "name") continue;
    const { delegates } = scope;
    const given = /^(delegate|this|project)$/.test(arg.name)
      ? delegates.at(arg.name === "delegate" ? 0 : -1)
      : undefined;
    if (given) throw refusal(cause, given, arg);
    const variables = scope.holding(arg.name)?.variables;
    if (isCollection(variables?.get(arg.name))) variables?.set(arg.name, cause);
  }
}
