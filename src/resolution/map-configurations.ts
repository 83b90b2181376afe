/** Ivy's mapping language, as Gradle applies it: from a configuration to a dependency's. */
import { formatCoordinate } from "../model/coordinate.ts";
import type { Dependency, Descriptor } from "../model/descriptor.ts";
import { WsError } from "../platform/error.ts";

/** The right side of a mapping, and the configuration that its `@` stands for. */
export interface Target {
  readonly pattern: string;
  readonly own: string;
}

/** The right sides that apply in a configuration. None means that the dependency is not used. */
export function targetsIn(dependency: Dependency, hierarchy: readonly string[]): Target[] {
  const [configuration = ""] = hierarchy;
  const mappedFrom = (from: string, own = configuration): Target[] =>
    dependency.mappings.filter((it) => it.from === from).map(({ to }) => ({ pattern: to, own }));
  const named = hierarchy.flatMap((name) => mappedFrom(name, name));
  const negated = hierarchy.some((name) => mappedFrom(`!${name}`).length > 0);
  return [...(named.length > 0 ? named : mappedFrom("%")), ...(negated ? [] : mappedFrom("*"))];
}

/** The configurations of `module` that a right side names. `asking` is what `#` stands for. */
export function matchTarget(
  target: Target,
  asking: string,
  module: Descriptor,
  byManifest: boolean,
): string[] | WsError {
  const has = (name: string): boolean => module.configurations.some((it) => it.name === name);
  const [, preferred, fallback] = /^(.*?)\((.*)\)$/.exec(target.pattern) ?? [];
  if (preferred !== undefined && has(preferred)) return [preferred];
  const pattern = fallback ?? target.pattern;
  const visible = module.configurations.filter((it) => it.visible).map((it) => it.name);
  if (pattern === "") return [];
  if (pattern === "*") return byManifest && module.usual ? [module.usual] : visible;
  const name = pattern === "@" ? target.own : pattern === "#" ? asking : pattern;
  if (has(name)) return [name];
  const message = `${formatCoordinate(module.id)} has no configuration "${name}"`;
  return new WsError("resolve.configuration", message, {
    hint: `its public configurations are: ${visible.join(", ") || "none"}`,
  });
}
