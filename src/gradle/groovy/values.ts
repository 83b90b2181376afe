/**
 * What a script can hold. Members are looked up only in the tables of this interpreter, never on
 * JavaScript's objects, so a script cannot reach those.
 */
import type { Position } from "../../platform/error.ts";
import { scriptError } from "./syntax.ts";

export type Value =
  | null
  | boolean
  | number
  | string
  | Value[]
  | Map<Value, Value>
  | Decimal
  | Reference
  | Unknown
  | Closure
  | Host;

/** Keeps its digits, so that `version = 1.10` is not 1.1. */
export class Decimal {
  constructor(readonly text: string) {}
}

/** Text that came from the environment or a property, with how ws.yaml would refer to it. */
export class Reference {
  constructor(
    readonly value: string | null,
    readonly template: string,
  ) {}
}

/** The result of something that ws does not evaluate. It is an error only where it would matter. */
export class Unknown {
  constructor(
    readonly what: string,
    readonly at: Position,
  ) {}
}

export class Closure {
  constructor(
    /** Undefined if it takes `it`. */
    readonly arity: number | undefined,
    /** Names that are not variables are looked up on `delegate` first. */
    readonly run: (args: readonly Value[], delegate?: Host) => Value,
    readonly code: unknown,
  ) {}
}

export type Method = (args: readonly Value[], at: Position) => Value | undefined;

/** An object that the interpreter offers. Each hook gives undefined for a name that it lacks. */
export class Host {
  get: (name: string, at: Position) => Value | undefined = () => undefined;
  set: (name: string, value: Value, at: Position) => boolean = () => false;
  method: (name: string) => Method | undefined = () => undefined;
  /** For a container: makes the element that its own block mentions. */
  create?: (name: string, at: Position) => Host;
  items?: () => Value[];
  /** For a project and its `ext`: the properties that the script gave it. */
  extra?: Map<string, Value>;
  /** Whether what it lacks may belong to some plugin, and so is no error. */
  isOpen = false;

  constructor(
    readonly label: string,
    /** What it is as a string. */
    readonly text: () => string = () => label,
  ) {}
}

export interface Members {
  readonly get?: Readonly<Record<string, (at: Position) => Value>>;
  /** Each also serves as a method of one argument, as in Gradle. */
  readonly set?: Readonly<Record<string, (value: Value, at: Position) => unknown>>;
  readonly methods?: Readonly<Record<string, (args: readonly Value[], at: Position) => unknown>>;
}

/** A method that is run for its effect yields the object itself, so that calls can be chained. */
export function furnish<T extends Host>(host: T, members: Members): T {
  const [getters, setters, methods] = [
    new Map(Object.entries(members.get ?? {})),
    new Map(Object.entries(members.set ?? {})),
    new Map(Object.entries(members.methods ?? {})),
  ];
  const { get, set, method } = host;
  host.get = (name, at) => (getters.has(name) ? getters.get(name)?.(at) : get(name, at));
  host.set = (name, value, at) => {
    setters.get(name)?.(value, at);
    return setters.has(name) || set(name, value, at);
  };
  host.method = (name) => {
    const bean = name.replace(/^[gs]et(.)/, (_, letter: string) => letter.toLowerCase());
    const own = methods.get(name);
    if (own)
      return (args, at) => {
        const result = own(args, at);
        return result === undefined ? host : (result as Value);
      };
    if (!name.startsWith("get") && setters.has(bean))
      return ([value = null], at) => (host.set(bean, value, at) ? host : null);
    if (!getters.has(bean)) return method(name);
    return ([block], at) => configure(getters.get(bean)?.(at) ?? null, block);
  };
  return host;
}

export function configure<T extends Value>(target: T, block: Value | undefined): T {
  if (block instanceof Closure && target instanceof Host) block.run([target], target);
  return target;
}

/** The value without its reference. An unknown one stops here. */
export function known(value: Value | undefined, at: Position): Exclude<Value, Reference | Unknown> {
  if (value instanceof Reference) return value.value;
  if (!(value instanceof Unknown)) return value ?? null;
  const origin = value.at.line === at.line ? "" : ` (line ${value.at.line})`;
  throw scriptError(
    `this depends on ${value.what}${origin}, which ws does not evaluate`,
    at,
    "pass the value as -Pname=value or in the environment; ws.yaml says ${name} or ${env.NAME}",
  );
}

export function isTrue(value: Value | undefined, at: Position): boolean {
  const it = known(value, at);
  if (it instanceof Map) return it.size > 0;
  if (it instanceof Decimal) return Number(it.text) !== 0;
  if (it instanceof Host && it.items) return it.items().length > 0;
  return Array.isArray(it) ? it.length > 0 : Boolean(it);
}

const LONGEST_TEXT = 1_000_000;

/** As Groovy prints it. */
export function textOf(value: Value | undefined, at: Position, depth = 0): string {
  const it = known(value, at);
  if (it instanceof Decimal) return it.text;
  if (it instanceof Host) return it.text();
  if (it instanceof Closure) return "closure";
  if (typeof it !== "object" || it === null) return String(it);
  let text = "";
  let separator = "";
  for (const [key, item] of it.entries()) {
    const prefix = it instanceof Map ? `${textOf(key, at, depth + 1)}:` : "";
    if (depth > 50 || text.length > LONGEST_TEXT)
      throw scriptError("this value is too large, or holds itself", at, "make the script simpler");
    text += `${separator}${prefix}${textOf(item, at, depth + 1)}`;
    separator = ", ";
  }
  return `[${it instanceof Map && it.size === 0 ? ":" : text}]`;
}

export function numberOf(value: Value | undefined): number | undefined {
  return typeof value === "number"
    ? value
    : value instanceof Decimal
      ? Number(value.text)
      : undefined;
}

export function areEqual(a: Value | undefined, b: Value | undefined, at: Position): boolean {
  const [x, y] = [known(a, at), known(b, at)];
  if (numberOf(x) !== undefined) return numberOf(x) === numberOf(y);
  if (x instanceof Map && y instanceof Map)
    return (
      x.size === y.size &&
      [...x].every(([key, item]) => y.has(key) && textOf(item, at) === textOf(y.get(key), at))
    );
  if (Array.isArray(x) && Array.isArray(y))
    return (
      x.length === y.length &&
      textOf(x, at) === textOf(y, at) &&
      x.every((item, index) => areEqual(item, y[index], at))
    );
  return x === y;
}

export function compare(a: Value | undefined, b: Value | undefined, at: Position): number {
  const [x, y] = [known(a, at), known(b, at)];
  if (x === null || y === null) return Number(y === null) - Number(x === null);
  const [p, q] = [numberOf(x) ?? textOf(x, at), numberOf(y) ?? textOf(y, at)];
  return p < q ? -1 : p > q ? 1 : 0;
}

export function entryOf(key: Value, value: Value, at: Position): Host {
  const text = (): string => `${textOf(key, at)}=${textOf(value, at)}`;
  return furnish(new Host("a map entry", text), { get: { key: () => key, value: () => value } });
}

export function itemsOf(value: Value | undefined, at: Position): Value[] {
  const it = known(value, at);
  if (it instanceof Map) return [...it].map(([key, item]) => entryOf(key, item, at));
  if (it instanceof Host && it.items) return it.items();
  return Array.isArray(it) ? it : typeof it === "string" ? [...it] : it === null ? [] : [it];
}

/** Text as ws.yaml must spell it to mean itself. */
export function literal(text: string): string {
  return text.replaceAll("${", () => "$${");
}

/** Joins values to text, keeping their references. */
export function concatenate(parts: readonly Value[], at: Position): Value {
  const unknown = parts.find((part) => part instanceof Unknown);
  if (unknown) return unknown;
  const text = parts.map((part) => textOf(part, at)).join("");
  if (!parts.some((part) => part instanceof Reference)) return text;
  return new Reference(
    text,
    parts
      .map((part) => (part instanceof Reference ? part.template : literal(textOf(part, at))))
      .join(""),
  );
}

/** `first ?: other`. Of a reference and a text, it is what ws.yaml writes as `${name:-text}`. */
export function orElse(first: Value, other: Value, at: Position): Value {
  const chosen = isTrue(first, at) ? first : other;
  const isText = typeof other === "string" || other instanceof Reference;
  if (!(first instanceof Reference && isText && /^\$\{[^{}:]*\}$/.test(first.template)))
    return chosen;
  const fallback = other instanceof Reference ? other.template : literal(other);
  const template = `${first.template.slice(0, -1)}:-${fallback}}`;
  return new Reference(known(chosen, at) as string | null, template);
}
