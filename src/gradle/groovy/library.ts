/** The methods of strings, lists and maps. */
import type { Position } from "../../platform/error.ts";
import type { Budget } from "./budget.ts";
import { ScriptFailure } from "./errors.ts";
import { cast, distinct, operate, setOf } from "./operators.ts";
import { lastName, nodesIn } from "./syntax.ts";
import {
  areEqual,
  Closure,
  compare,
  concatenate,
  Host,
  isTrue,
  itemsOf,
  keyIn,
  known,
  MapEntry,
  mapViews,
  numberOf,
  sets,
  textOf,
  type Value,
} from "./values.ts";

interface Use<Self> {
  readonly self: Self;
  readonly args: readonly Value[];
  readonly at: Position;
  readonly budget: Budget;
  /** An argument as text, or as a number. */
  text(index?: number): string;
  number(index?: number): number | undefined;
  /** Applies the last argument, a closure, to an item. Without one the item stands for itself. */
  apply(item: Value, ...more: Value[]): Value;
  holds(item: Value): boolean;
}

type BuiltIn<Self> = (use: Use<Self>) => Value | undefined;

function tableOf<Self>(methods: Record<string, BuiltIn<Self>>): Map<string, BuiltIn<Self>> {
  return new Map(
    Object.entries(methods).flatMap(([names, run]) => names.split(" ").map((name) => [name, run])),
  );
}

function replacing(use: Use<string>, flags: string): Value | undefined {
  const { self, text, args, at, budget } = use;
  if (args[1] instanceof Closure) return undefined;
  budget.allot((self.length + 1) * text(1).length, at);
  const replacement = text(1).replace(/\\(.)|\$0/g, (_, escaped?: string) =>
    escaped === undefined ? "$&" : escaped.replace("$", "$$$$"),
  );
  return budget.matching(text(), flags, at, (it) => self.replace(it, replacement));
}

function linesOf(text: string): string[] {
  return text.replace(/\n$/, "").split("\n");
}

const STRINGS = tableOf<string>({
  "size length": ({ self }) => self.length,
  isEmpty: ({ self }) => self === "",
  trim: ({ self }) => self.trim(),
  toLowerCase: ({ self }) => self.toLowerCase(),
  toUpperCase: ({ self }) => self.toUpperCase(),
  capitalize: ({ self }) => self.charAt(0).toUpperCase() + self.slice(1),
  reverse: ({ self }) => [...self].reverse().join(""),
  contains: ({ self, text }) => self.includes(text()),
  startsWith: ({ self, text }) => self.startsWith(text()),
  endsWith: ({ self, text }) => self.endsWith(text()),
  equalsIgnoreCase: ({ self, text }) => self.toLowerCase() === text().toLowerCase(),
  indexOf: ({ self, text, number }) => self.indexOf(text(), number(1)),
  lastIndexOf: ({ self, text, number }) => self.lastIndexOf(text(), number(1)),
  substring: ({ self, number }) => self.slice(number(), number(1)),
  take: ({ self, number }) => self.slice(0, Math.max(number() ?? 0, 0)),
  drop: ({ self, number }) => self.slice(Math.max(number() ?? 0, 0)),
  replace: ({ self, text, at, budget }) => {
    budget.allot(self.split(text()).length * text(1).length, at);
    return self.replaceAll(text(), () => text(1));
  },
  replaceAll: (use) => replacing(use, "g"),
  replaceFirst: (use) => replacing(use, ""),
  matches: ({ self, text, at, budget }) => operate("==~", self, text(), at, budget),
  tokenize: ({ self, args, text }) => {
    const separators = args.length > 0 ? text() : " \t\n\r\f";
    const marked = [...self].map((it) => (separators.includes(it) ? "\0" : it));
    return marked.join("").split("\0").filter(Boolean);
  },
  split: ({ self, args, text, at, budget }) => {
    if (args.length !== 1) return args.length === 0 ? self.split(/\s+/).filter(Boolean) : undefined;
    const parts = budget.matching(text(), "g", at, (it) => self.replace(it, "\0")).split("\0");
    // An empty match at the start separates nothing.
    if (budget.matching(text(), "y", at, (it) => it.exec(self)?.[0] === "")) parts.shift();
    return self === "" ? [""] : parts.slice(0, parts.findLastIndex(Boolean) + 1);
  },
  readLines: ({ self }) => (self === "" ? [] : linesOf(self)),
  eachLine: ({ self, apply }) => linesOf(self).reduce<Value>((_, line) => apply(line), null),
  stripMargin: ({ self, args }) => (args.length > 0 ? undefined : self.replace(/^[ \t]*\|/gm, "")),
  stripIndent: ({ self }) => {
    const lines = self.split("\n");
    const margins = lines.map((line) => line.search(/\S/)).filter((it) => it >= 0);
    const margin = margins.reduce((least, it) => Math.min(least, it), self.length);
    return lines.map((line) => line.slice(margin)).join("\n");
  },
  "toInteger toLong": ({ self, at }) => cast(self, "int", at),
  toBoolean: ({ self }) => ["true", "y", "1"].includes(self.trim().toLowerCase()),
});

function flatten(items: readonly Value[], use: Use<unknown>): Value[] {
  const { budget, at } = use;
  const flat = (item: Value): Value[] => (Array.isArray(item) ? flatten(item, use) : [item]);
  return budget.nested(at, () => budget.charge(items.flatMap(flat), at));
}

function sorted({ self, args, at }: Use<Value[]>): Value[] {
  const order = args.at(-1);
  if (!(order instanceof Closure)) return self.toSorted((a, b) => compare(a, b, at));
  return self.toSorted((a, b) =>
    order.arity === 2
      ? (numberOf(order.run([a, b])) ?? 0)
      : compare(order.run([a]), order.run([b]), at),
  );
}

/** Runs `visit` over the items that are there now, however the closure changes the list. */
function visiting(items: Value[], visit: (item: Value, index: number) => unknown): Value[] {
  for (const [index, item] of [...items].entries()) visit(item, index);
  return items;
}

const COLLECTIONS = tableOf<Value[]>({
  size: ({ self }) => self.length,
  isEmpty: ({ self }) => self.length === 0,
  "each forEach": ({ self, apply }) => visiting(self, (item) => apply(item)),
  eachWithIndex: ({ self, apply }) => visiting(self, apply),
  collect: ({ self, apply }) => self.map((item) => apply(item)),
  collectMany: ({ self, apply, at, budget }) =>
    self.flatMap((item) => budget.charge(itemsOf(apply(item), at), at)),
  collectEntries: ({ self, apply, at, budget }) =>
    new Map(
      self.flatMap((item): [Value, Value][] => {
        const made = budget.charge(known(apply(item), at), at);
        return made instanceof Map
          ? [...made]
          : [[known(itemsOf(made, at)[0], at), itemsOf(made, at)[1] ?? null]];
      }),
    ),
  "findAll matching": ({ self, holds }) => self.filter(holds),
  find: ({ self, holds }) => self.find(holds) ?? null,
  any: ({ self, holds }) => self.some(holds),
  every: ({ self, holds }) => self.every(holds),
  inject: ({ self, args: [start = null, step] }) =>
    step instanceof Closure ? self.reduce((sum, item) => step.run([sum, item]), start) : undefined,
  sum: ({ self, args, apply, at, budget }) => {
    if (args.some((it) => !(it instanceof Closure))) return undefined;
    const terms = self.map((it) => apply(it));
    return terms.length === 0 ? null : terms.reduce((a, b) => operate("+", a, b, at, budget));
  },
  join: ({ self, args: [separator = ""], at, budget }) => {
    const pieces = self.flatMap((it, index) => (index > 0 ? [separator, it] : [it]));
    const texts = pieces.map((it) => budget.charge(concatenate([it], at), at));
    return concatenate(texts, at);
  },
  contains: ({ self, args, at }) => self.some((it) => areEqual(it, args[0], at)),
  indexOf: ({ self, args, at }) => self.findIndex((it) => areEqual(it, args[0], at)),
  "first head": ({ self }) => self[0],
  last: ({ self }) => self.at(-1),
  get: ({ self, number }) => self[number() ?? -1],
  take: ({ self, number }) => self.slice(0, Math.max(number() ?? 0, 0)),
  drop: ({ self, number }) => self.slice(Math.max(number() ?? 0, 0)),
  reverse: ({ self, args }) => (args[0] === true ? self.reverse() : self.toReversed()),
  flatten: (use) => flatten(use.self, use),
  "toList toArray": ({ self }) => [...self],
  toSet: ({ self, at }) => setOf(self, at),
  unique: ({ self, args, at }) =>
    args.length > 0 ? undefined : Object.assign(self, distinct(self.splice(0), at)),
  sort: (use) => (use.args[0] === false ? sorted(use) : Object.assign(use.self, sorted(use))),
  toSorted: sorted,
  min: (use) => sorted(use)[0] ?? null,
  // Of equals, the first.
  max: (use) => sorted({ ...use, self: use.self.toReversed() }).at(-1) ?? null,
  add: ({ self, args, at }) => (args.length === 1 ? append(self, args, at) : undefined),
  leftShift: ({ self, args, at }) => {
    append(self, args, at);
    return self;
  },
  addAll: ({ self, args, at, budget }) => append(self, budget.charge(itemsIn(args, at), at), at),
  clear: ({ self }) => self.splice(0) && null,
  remove: ({ self, args: [which], at }) => {
    if (typeof which === "number" && !sets.has(self)) return self.splice(which, 1)[0];
    const index = self.findIndex((it) => areEqual(it, which, at));
    return index >= 0 && self.splice(index, 1).length > 0;
  },
  removeAll: (use) => {
    const { self, args, holds, at } = use;
    const isListed = (item: Value): boolean =>
      itemsIn(args, at).some((it) => areEqual(item, it, at));
    const isMeant = args[0] instanceof Closure ? holds : isListed;
    const kept = self.filter((it) => !isMeant(it));
    return self.splice(0, self.length, ...kept).length > kept.length;
  },
  findResults: ({ self, apply, at }) =>
    self.map((it) => apply(it)).filter((it) => known(it, at) !== null),
  count: ({ self, args, holds, at }) =>
    self.filter((it) => (args[0] instanceof Closure ? holds(it) : areEqual(it, args[0], at)))
      .length,
  tail: ({ self }) => self.slice(1),
});

/** The arguments, with collections among them spread out. */
function itemsIn(args: readonly Value[], at: Position): Value[] {
  return args.flatMap((it) => (Array.isArray(it) || it instanceof Host ? itemsOf(it, at) : [it]));
}

/** Whether any of the items was new to the list, as each is unless it is a set. */
function append(list: Value[], items: readonly Value[], at: Position): boolean {
  const before = list.length;
  for (const item of items)
    if (!sets.has(list) || distinct([...list, item], at).length > list.length) list.push(item);
  return list.length > before;
}

const MAPS = tableOf<Map<Value, Value>>({
  keySet: ({ self }) => [...self.keys()],
  values: ({ self }) => [...self.values()],
  containsKey: ({ self, args, at }) => self.has(keyIn(self, args[0], at)),
  getOrDefault: ({ self, args, at }) => self.get(keyIn(self, args[0], at)) ?? args[1] ?? null,
  get: ({ self, args: [written, fallback], at }) => {
    const key = keyIn(self, written, at);
    if (fallback !== undefined && !self.has(key)) self.set(key, fallback);
    return self.get(key) ?? null;
  },
  put: ({ self, args, at }) => {
    const old = self.get(known(args[0], at)) ?? null;
    self.set(known(args[0], at), args[1] ?? null);
    return old;
  },
  "putAll leftShift": ({ self, args: [more], at, budget }) => {
    if (!(more instanceof Map)) return undefined;
    for (const [key, value] of budget.charge(more, at)) self.set(key, value);
    return self;
  },
  remove: ({ self, args, at }) => {
    const key = keyIn(self, args[0], at);
    const old = self.get(key) ?? null;
    self.delete(key);
    return old;
  },
  clear: ({ self }) => self.clear() ?? null,
  entrySet: ({ self, at }) => itemsOf(self, at),
  findAll: ({ self, holds, at }) => {
    const entries = itemsOf(self, at);
    return new Map([...self].filter((_, index) => holds(entries[index] ?? null)));
  },
  sort: (use) => {
    const { self, args, at } = use;
    if (args.length === 0) return new Map([...self].sort(([a], [b]) => compare(a, b, at)));
    const entries = sorted({ ...use, self: itemsOf(self, at) }) as MapEntry[];
    return new Map(entries.map(({ key, value }) => [key, value]));
  },
  // Groovy has none, but Holy Gradle's manual uses it.
  join: ({ self, args, at, budget }) => callBuiltIn([...self.values()], "join", args, at, budget),
});

/** A closure of several parameters takes a list, or a map's entry, apart. */
function spread(closure: Closure, item: Value, more: readonly Value[], at: Position): Value[] {
  if ((closure.arity ?? 1) <= 1 + more.length) return [item, ...more];
  return [...(item instanceof MapEntry ? [item.key, item.value] : itemsOf(item, at)), ...more];
}

export function changesCollection(method: string, args: readonly Value[]): boolean {
  if (method === "get") return args.length > 1;
  if (method === "reverse") return args[0] === true;
  if (method === "sort") return args[0] !== false;
  return /^(add|addAll|leftShift|put|putAll|remove|removeAll|clear|unique)$/.test(method);
}

/** Whether the call makes sense only for a map, and not for the list of its values. */
function treatsAsMap(method: string, closure: Value | undefined): boolean {
  if (!(closure instanceof Closure)) return MAPS.has(method) && !COLLECTIONS.has(method);
  const mostForList = /^(eachWithIndex|inject|sort|min|max)$/.test(method) ? 2 : 1;
  const readsEntry = [...nodesIn(closure.code)].some(
    (it) => it.kind === "member" && /^(key|value)$/.test(lastName(it) ?? ""),
  );
  return readsEntry || (closure.arity ?? 1) > mostForList;
}

/** Undefined for a method that is not among ours. */
export function callBuiltIn(
  target: Value,
  name: string,
  args: readonly Value[],
  at: Position,
  budget: Budget,
): Value | undefined {
  const closure = args.at(-1);
  const view = Array.isArray(target) && mapViews.get(target);
  const self = view && treatsAsMap(name, closure) ? view : known(target, at);
  const apply: Use<unknown>["apply"] = (item, ...more) =>
    closure instanceof Closure ? closure.run(spread(closure, item, more, at)) : item;
  const use = {
    args,
    at,
    budget,
    apply,
    holds: (item: Value) => isTrue(apply(item), at),
    text: (index = 0) => textOf(args[index], at),
    number: (index = 0) => numberOf(args[index]),
  };
  if (name === "toString") return budget.charge(concatenate([target], at), at);
  if (name === "equals") return areEqual(self, args[0], at);
  if (name === "with" && closure instanceof Closure)
    return closure.run([target], self instanceof Host ? self : undefined);
  if (self instanceof Closure && name === "curry") {
    const arity = self.arity === undefined ? undefined : self.arity - args.length;
    const run: Closure["run"] = (rest, delegate) => self.run([...args, ...rest], delegate);
    return new Closure(arity, run, self.code);
  }
  if (self === null) {
    const hint = "set the property or variable that this comes from";
    throw new ScriptFailure(`${name}() is called on null`, at, hint);
  }
  if (typeof self === "number" && name === "times")
    return callBuiltIn(operate("..<", 0, self, at, budget), "each", args, at, budget) && null;
  let result: Value | undefined;
  if (typeof self === "string") {
    budget.step(at, self.length >> 6);
    result = STRINGS.get(name)?.({ ...use, self });
  } else if (self instanceof Map) result = MAPS.get(name)?.({ ...use, self });
  // The items of a map or a container are a copy, so a change to them would be lost.
  const hasItems = self instanceof Map || (self instanceof Host && self.items);
  const isReadable = hasItems && (name === "sort" || !changesCollection(name, args));
  if (result === undefined && (Array.isArray(self) || isReadable)) {
    const items = itemsOf(self, at);
    budget.step(at, /^(add|leftShift)$/.test(name) && !sets.has(items) ? 0 : items.length >> 3);
    result = COLLECTIONS.get(name)?.({ ...use, self: items });
  }
  return result === undefined || result === self ? result : budget.charge(result, at);
}
