/** Gives a host its properties and methods, with the conventions that Gradle's objects follow. */
import type { Position } from "../../platform/error.ts";
import { Closure, Host, type Method, type Value } from "./values.ts";

type Methods = Readonly<Record<string, (args: readonly Value[], at: Position) => unknown>>;

export interface Members {
  readonly get?: Readonly<Record<string, (at: Position) => Value>>;
  /** Each also serves as a method of one argument, as in Gradle. */
  readonly set?: Readonly<Record<string, (value: Value, at: Position) => unknown>>;
  /** Methods that change the host. */
  readonly methods?: Methods;
  /** Methods that change nothing by themselves, so that skipped code may call them. */
  readonly queries?: Methods;
}

/** A method that is run for its effect yields the object itself, so that calls can be chained. */
export function withMembers<T extends Host>(host: T, members: Members): T {
  const getters = new Map(Object.entries(members.get ?? {}));
  const setters = new Map(Object.entries(members.set ?? {}));
  const methods = new Map(Object.entries(members.methods ?? {}));
  const queries = new Map(Object.entries(members.queries ?? {}));
  const { get, set, method } = host;
  host.get = (name, at) => (getters.has(name) ? getters.get(name)?.(at) : get(name, at));
  host.set = (name, value, at) => {
    const setter = setters.get(name);
    if (!setter) return set(name, value, at);
    host.beforeChange?.(at);
    setter(value, at);
    return true;
  };
  host.method = (name): Method | undefined => {
    const own = methods.get(name) ?? queries.get(name);
    if (own)
      return (args, at) => {
        if (methods.has(name)) host.beforeChange?.(at);
        const result = own(args, at);
        return result === undefined ? host : (result as Value);
      };
    const [, accessor, first = "", rest = ""] = /^(get|set|is)([A-Z])(.*)/.exec(name) ?? [];
    const bean = accessor ? first.toLowerCase() + rest : name;
    if ((accessor ?? "set") === "set" && setters.has(bean))
      return ([value, ...more], at) => {
        if (value === undefined) return getters.get(bean)?.(at);
        host.set(bean, more.length > 0 ? [value, ...more] : value, at);
        return host;
      };
    if (accessor === "set" || !getters.has(bean)) return method(name);
    return ([block], at) => configure(getters.get(bean)?.(at) ?? null, block);
  };
  return host;
}

/** The same member under each of the names. */
export function underNames<T>(names: readonly string[], member: T): Record<string, T> {
  return Object.fromEntries(names.map((name) => [name, member]));
}

/** An object of which ws knows only these members. To ask it for another is no error. */
export function openHost(label: string, members: Members): Host {
  return withMembers(open(new Host(label)), members);
}

/** Runs a block, if there is one, with the target as its delegate and its argument. */
export function configure<T extends Value>(target: T, block: Value | undefined): T {
  if (!(block instanceof Closure && target instanceof Host)) return target;
  target.runningBlocks++;
  try {
    block.run([target], target);
  } finally {
    target.runningBlocks--;
  }
  return target;
}

export function open<T extends Host>(host: T): T {
  return Object.assign(host, { isOpen: true });
}

/** Accepts anything, runs no block, and does nothing. */
export function inert(label: string): Host {
  const host = open(new Host(label));
  host.get = () => host;
  host.set = () => true;
  host.method = () => () => null;
  return host;
}
