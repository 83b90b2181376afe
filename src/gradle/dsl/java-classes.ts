/** Small classes of Java's and Gradle's that scripts often use. */
import type { Position } from "../../platform/error.ts";
import type { Budget } from "../groovy/budget.ts";
import { callBuiltIn } from "../groovy/library.ts";
import { openHost, withMembers } from "../groovy/members.ts";
import type { Speculation } from "../groovy/speculation.ts";
import { Closure, concatenate, Host, textOf, Unknown, type Value } from "../groovy/values.ts";
import { parseProperties } from "../properties-file.ts";
import { FileHost } from "./system.ts";

/** `new Properties()`. */
export function newProperties(speculation: Speculation, budget: Budget): Host {
  const values = new Map<string, Value>();
  /** Set once it may hold anything. */
  let unknown: Unknown | undefined;
  const read = (name: string): Value => unknown ?? values.get(name) ?? null;
  const write = (name: string, value: Value): boolean =>
    values.set(name, speculation.assigned(values.get(name), value)).size > 0;
  const load = ([source]: readonly Value[], at: Position): void => {
    const text = source instanceof FileHost ? source.get("text", at) : undefined;
    if (typeof text !== "string" || speculation.doubt)
      unknown = text instanceof Unknown ? text : (speculation.doubt ?? new Unknown("load()", at));
    else for (const [name, value] of parseProperties(text)) values.set(name, value);
  };
  const get = ([name, fallback = null]: readonly Value[], at: Position): Value =>
    read(textOf(name, at)) ?? fallback;
  const put = ([name, value = null]: readonly Value[], at: Position): void =>
    void write(textOf(name, at), value);
  const host = Object.assign(new Host("a Properties object"), { get: read, set: write });
  host.distrust = (cause) => {
    unknown ??= cause;
  };
  host.methodMissing = (name) => (args, at) => {
    unknown ??= new Unknown(`${name}()`, at);
    return speculation.anyOf(unknown, args);
  };
  const each = ([block]: readonly Value[], at: Position): Value | undefined => {
    if (unknown) return block instanceof Closure ? speculation.tryClosure(unknown, block) : unknown;
    return callBuiltIn(new Map(values), "each", [block ?? null], at, budget);
  };
  const containsKey = ([name]: readonly Value[], at: Position): Value =>
    unknown ?? values.has(textOf(name, at));
  return withMembers(host, {
    queries: { load, get, getProperty: get, put, setProperty: put, containsKey, each },
  });
}

function format([pattern, ...rest]: readonly Value[], at: Position): Value {
  if (pattern instanceof Unknown) return pattern;
  const pieces = textOf(pattern, at).split(/(%.)/);
  const parts = pieces.map((piece, index): Value => {
    if (index % 2 === 0 || piece === "%%") return piece.replace("%%", "%");
    return piece === "%s" || piece === "%d"
      ? (rest.shift() ?? null)
      : new Unknown(`the format ${piece}`, at);
  });
  return concatenate(parts, at);
}

export function helperClass(name: string): Host | undefined {
  if (name === "String") return openHost(name, { queries: { format } });
  if (name !== "OperatingSystem") return undefined;
  const is = (platform: string) => (): boolean => process.platform === platform;
  const current = openHost(name, {
    get: {
      windows: is("win32"),
      linux: is("linux"),
      macOsX: is("darwin"),
      unix: () => !is("win32")(),
    },
  });
  return openHost(name, { queries: { current: () => current } });
}
