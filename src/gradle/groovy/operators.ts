/** Groovy's operators and casts. */
import { distinctBy } from "../../platform/collections.ts";
import type { Position } from "../../platform/error.ts";
import type { Budget } from "./budget.ts";
import {
  areEqual,
  Closure,
  compare,
  concatenate,
  Decimal,
  Host,
  isTrue,
  itemsOf,
  keyIn,
  known,
  numberOf,
  sets,
  textOf,
  Unknown,
  type Value,
} from "./values.ts";

const ORDERINGS: Readonly<Record<string, (order: number) => Value>> = {
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
  "<=>": (order) => order,
};

const ARITHMETIC: Readonly<Record<string, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "**": (a, b) => a ** b,
};

/** Groovy's decimals are exact, so a result that floating point might round is left unknown. */
function calculate(operator: string, left: Value, right: Value): Value | undefined {
  if (typeof left !== "number" || typeof right !== "number") return undefined;
  const result = ARITHMETIC[operator]?.(left, right) ?? Number.NaN;
  if (Number.isSafeInteger(result)) return result + 0;
  return /^-?\d+\.\d{1,8}$/.test(String(result)) ? new Decimal(String(result)) : undefined;
}

export function distinct(items: readonly Value[], at: Position): Value[] {
  return distinctBy(items, (it) =>
    it instanceof Host ? it : `${typeof known(it, at)} ${textOf(it, at)}`,
  );
}

export function setOf(items: readonly Value[], at: Position): Value[] {
  const set = distinct(items, at);
  sets.add(set);
  return set;
}

function onList(
  operator: string,
  list: Value[],
  right: Value,
  at: Position,
  budget: Budget,
): Value | undefined {
  const isSeveral = Array.isArray(right) || (right instanceof Host && right.items);
  const others = isSeveral ? itemsOf(right, at) : [right];
  budget.step(at, operator === "-" ? list.length * others.length : 0);
  if (operator === "+") {
    const all = budget.charge([...list, ...others], at);
    return sets.has(list) ? setOf(all, at) : all;
  }
  return operator === "-"
    ? list.filter((item) => !others.some((it) => areEqual(item, it, at)))
    : undefined;
}

export function operate(operator: string, a: Value, b: Value, at: Position, budget: Budget): Value {
  const unknown = [a, b].find((it) => it instanceof Unknown);
  if (unknown) return unknown;
  const given = known(a, at);
  const isContainer = given instanceof Host && given.items && "+-".includes(operator);
  const left = isContainer ? itemsOf(given, at) : given;
  for (const side of [left, b]) {
    if (Array.isArray(side)) budget.step(at, side.length >> 1);
    else if (side instanceof Map) budget.step(at, side.size >> 1);
    else if (typeof side === "string") budget.step(at, side.length >> 8);
  }
  const onItems = Array.isArray(left) ? onList(operator, left, b, at, budget) : undefined;
  if (onItems !== undefined) return onItems;
  const right = known(b, at);
  if (operator === "==" || operator === "!=")
    return areEqual(left, right, at) === (operator === "==");
  if (operator === "in")
    return right instanceof Map
      ? isTrue(right.get(keyIn(right, left, at)), at)
      : typeof right === "string"
        ? areEqual(left, right, at)
        : itemsOf(right, at).some((it) => areEqual(left, it, at));
  if (operator === "==~") {
    const whole = textOf(right, at).replace(/^(\(\?[ims]+\))?(.*)/s, "$1^(?:$2)$$");
    return budget.matching(whole, "", at, (it) => it.test(textOf(left, at)));
  }
  if (operator === "=~") {
    const text = textOf(left, at);
    const found = budget.matching(textOf(right, at), "g", at, (it) => [...text.matchAll(it)]);
    const groupsOf = (match: RegExpMatchArray): Value =>
      match.length > 1 ? [...match].map((group) => group ?? null) : match[0];
    return budget.charge(found.map(groupsOf), at);
  }
  const ordering = ORDERINGS[operator];
  if (ordering) return ordering(compare(left, right, at));
  const isText =
    typeof left === "string" ||
    (typeof right === "string" && (!(left instanceof Host) || left.symbolic));
  if (operator === "+" && isText) return budget.charge(concatenate([a, b], at), at);
  if (operator === "+" && left instanceof Map && right instanceof Map)
    return budget.charge(new Map([...left, ...right]), at);
  if (operator === "-" && typeof left === "string") return left.replace(textOf(right, at), "");
  if (operator === "*" && typeof left === "string" && typeof right === "number" && right >= 0) {
    budget.allot(left.length * right, at);
    return left.repeat(right);
  }
  if (operator.startsWith("..") && typeof left === "number" && typeof right === "number") {
    const length = Math.abs(right - left) + (operator === ".." ? 1 : 0);
    budget.allot(length * 10, at);
    return Array.from({ length }, (_, index) => left + index * Math.sign(right - left));
  }
  return (
    calculate(operator, left, right) ?? new Unknown(`the operator ${operator} on such values`, at)
  );
}

const KINDS: readonly (readonly [RegExp, (value: Value) => boolean])[] = [
  [/^(G?String|CharSequence)$/, (it) => typeof it === "string"],
  [/^(int|long|Integer|Long|Number)$/, (it) => typeof it === "number"],
  [/^[bB]oolean$/, (it) => typeof it === "boolean"],
  [/(List|Set|Collection|Iterable)$/, Array.isArray],
  [/Map$/, (it) => it instanceof Map],
];

export function isInstance(value: Value, type: string, at: Position): Value {
  if (value instanceof Unknown) return value.reaching("nothing");
  if (type === "Closure") return value instanceof Closure;
  const kind = value instanceof Host ? undefined : KINDS.find(([name]) => name.test(type));
  return kind ? kind[1](known(value, at)) : new Unknown(`instanceof ${type}`, at);
}

export function cast(value: Value, type: string, at: Position): Value {
  if (value instanceof Unknown) return value;
  if (/^[bB]oolean$/.test(type)) return isTrue(value, at);
  if (known(value, at) === null) return value;
  if (/^G?String$/.test(type)) return concatenate([value], at);
  if (type.endsWith("Set")) return setOf(itemsOf(value, at), at);
  if (/(List|Collection)$/.test(type)) return [...itemsOf(value, at)];
  if (!/^(int|long|Integer|Long)$/.test(type)) return value;
  const text = textOf(value, at).trim();
  return numberOf(value) !== undefined || /^[-+]?\d+$/.test(text)
    ? Math.trunc(Number(text)) + 0
    : new Unknown(`"${text}" as a number`, at);
}
