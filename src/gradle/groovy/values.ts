/**
 * What a script can hold. Members are looked up only in the tables of this interpreter, never on
 * JavaScript's objects, so a script cannot reach those.
 */

import { basename } from "node:path";
import { literal } from "../../manifest/properties.ts";
import type { Position } from "../../platform/error.ts";
import { NotEvaluated } from "./errors.ts";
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

/**
 * What an unknown value may be: something that cannot lead to the model, such as a Java object that
 * was never handed a project; an object of Gradle's or of a plugin's, which can be asked for its
 * project; or a part of the model itself.
 */
export type Reach = "nothing" | "plugin" | "model";

/** The result of something that ws does not evaluate. It is an error only where it would matter. */
export class Unknown {
  constructor(
    readonly what: string,
    readonly at: Position,
    readonly reach: Reach = "nothing",
  ) {}

  reaching(reach: Reach): Unknown {
    return new Unknown(this.what, this.at, reach);
  }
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
  /** Asked for a name only after every enclosing block, and after a container could create it. */
  fallback?: (name: string, at: Position) => Value | undefined;
  /** The same for a call. */
  methodMissing?: (name: string) => Method;
  /** For a container: makes the element that its own block mentions. */
  create?: (name: string, at: Position) => Host;
  /** How many of its own blocks are running. */
  runningBlocks = 0;
  items?: () => Value[];
  /** Every part of the model has this. It throws if the part must not change just now. */
  beforeChange?: (at: Position) => void;
  /** For an object that holds values: is told that unknown code may have changed them. */
  distrust?: (cause: Unknown) => void;
  /** For a collection whose items are not all known: what any of them is. */
  anyItem?: (at: Position) => Unknown;
  /** What a member that it lacks may be. By default, as much of the model as it is itself. */
  reachOf?: (name: string) => Reach;
  /** For text that is not known yet: compares it, and joins it to other text. */
  symbolic?: {
    equals(other: Value, at: Position): boolean;
    join(parts: readonly Value[], at: Position): Value;
  };
  /** Whether what it lacks may belong to some plugin, and so is no error. */
  isOpen = false;
  /** True for a task or a configuration: a plugin that is handed one reads it, a class may not. */
  isTaskInput = false;

  constructor(
    readonly label: string,
    /** What it is as a string. */
    readonly text: (at: Position) => string = () => label,
  ) {}
}

/** Lists and maps that skipped code may have changed, each with the reason. */
export const uncertainCollections = new WeakMap<object, Unknown>();

/** Lists that are sets: they take no item twice. */
export const sets = new WeakSet<Value[]>();

/** Lists that older scripts know as maps, each with that map. */
export const mapViews = new WeakMap<Value[], Map<Value, Value>>();

export function isCollection(value: Value | undefined): value is Value[] | Map<Value, Value> {
  return Array.isArray(value) || value instanceof Map;
}

/** The value itself, unless it is a collection that can no longer be trusted. */
export function current(value: Value): Value {
  return (isCollection(value) && uncertainCollections.get(value)) || value;
}

/** The value without its reference. An unknown one stops here. */
export function known(given: Value | undefined, at: Position): Exclude<Value, Reference | Unknown> {
  const value = current(given ?? null);
  if (value instanceof Reference) return value.value;
  if (!(value instanceof Unknown)) return value;
  const file = value.at.file === at.file ? "" : `${basename(value.at.file)}, `;
  const origin = !file && value.at.line === at.line ? "" : ` (${file}line ${value.at.line})`;
  throw new NotEvaluated(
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
  if (it instanceof Host) return it.text(at);
  if (it instanceof Closure)
    throw new NotEvaluated("a closure stands where ws expects text", at, "pass the text itself");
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
  if (value instanceof Decimal) return Number(value.text);
  return typeof value === "number" ? value : undefined;
}

export function areEqual(a: Value | undefined, b: Value | undefined, at: Position): boolean {
  const [x, y] = [known(a, at), known(b, at)];
  if (x instanceof Host && x.symbolic) return x.symbolic.equals(y, at);
  if (y instanceof Host && y.symbolic) return y.symbolic.equals(x, at);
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

/** The key under which the map would hold this value. */
export function keyIn(map: Map<Value, Value>, written: Value | undefined, at: Position): Value {
  const key = known(written, at);
  const isByValue = isCollection(key) || (key instanceof Host && key.symbolic);
  return isByValue ? ([...map.keys()].find((it) => areEqual(key, it, at)) ?? key) : key;
}

export class MapEntry extends Host {
  constructor(
    readonly key: Value,
    readonly value: Value,
  ) {
    super("a map entry", (at) => `${textOf(key, at)}=${textOf(value, at)}`);
    this.get = (name) => (name === "key" ? key : name === "value" ? value : undefined);
    this.method = (name) =>
      name === "getKey" ? () => key : name === "getValue" ? () => value : undefined;
  }
}

export function itemsOf(value: Value | undefined, at: Position): Value[] {
  const it = known(value, at);
  if (it instanceof Map) return [...it].map(([key, item]) => new MapEntry(key, item));
  if (it instanceof Host && it.items) return it.items();
  return Array.isArray(it) ? it : typeof it === "string" ? [...it] : it === null ? [] : [it];
}

/** Joins values to text, keeping their references. */
export function concatenate(parts: readonly Value[], at: Position): Value {
  const unknown = parts.map(current).find((part) => part instanceof Unknown);
  if (unknown) return unknown.reaching("nothing");
  const symbol = parts.find((part) => part instanceof Host && part.symbolic) as Host | undefined;
  if (symbol?.symbolic) return symbol.symbolic.join(parts, at);
  const text = parts.map((part) => textOf(part, at)).join("");
  if (!parts.some((part) => part instanceof Reference)) return text;
  const templateOf = (part: Value): string =>
    part instanceof Reference ? part.template : literal(textOf(part, at));
  return new Reference(text, parts.map(templateOf).join(""));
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
