/** Ivy's mapping language, as Gradle applies it: from a configuration to a dependency's. */
import { formatCoordinate } from "../model/coordinate.ts";
import { type Descriptor, type Mapping, publicNames } from "../model/descriptor.ts";
import { WsError } from "../platform/error.ts";
import type { Edge, Node } from "./graph.ts";

function isNegated(mappings: readonly Mapping[], name: string): boolean {
  return mappings.some(({ from }) => from.startsWith("!") && from.slice(1) === name);
}

/**
 * Whether a dependency is used in a configuration. In one that only extends `a`, `*,!a` maps to
 * nothing and still has its say in the version.
 */
export function isUsedIn(mappings: readonly Mapping[], node: Node): boolean {
  for (const { from } of mappings) {
    if (from === "%" || node.hierarchy.includes(from)) return true;
    if (from === "*" && !isNegated(mappings, node.configuration)) return true;
  }
  return false;
}

/** The configurations of `module` that an edge maps to. They may not exist. */
export function mappedConfigurations(edge: Edge, module: Descriptor): string[] {
  const { mappings } = edge.dependency;
  const { configuration, hierarchy } = edge.from;
  const names: string[] = [];
  const mapFrom = (left: string, own: string): void => {
    for (const { from, to } of mappings)
      if (from === left) names.push(...namedBy(to, own, edge, module));
  };
  for (const name of hierarchy) mapFrom(name, name);
  if (!mappings.some(({ from }) => hierarchy.includes(from))) mapFrom("%", configuration);
  if (!hierarchy.some((name) => isNegated(mappings, name))) mapFrom("*", configuration);
  return names.length > 1 ? [...new Set(names)] : names;
}

/** What the right side of a mapping names. `own` is the configuration that `@` stands for. */
function namedBy(right: string, own: string, edge: Edge, module: Descriptor): string[] {
  const withFallback = right.endsWith(")") ? /^(.*?)\((.*)\)$/.exec(right) : null;
  const preferred = withFallback?.[1];
  if (preferred && module.configurations.some((it) => it.name === preferred)) return [preferred];
  const pattern = withFallback?.[2] ?? right;
  if (pattern === "") return [];
  if (pattern === "*")
    return edge.dependency.declaration && module.usual ? [module.usual] : publicNames(module);
  return [pattern === "@" ? own : pattern === "#" ? edge.from.configuration : pattern];
}

export function unknownConfiguration(edge: Edge, module: Descriptor, name: string): WsError {
  const byManifest = edge.dependency.declaration !== undefined;
  const message = `${formatCoordinate(module.id)} has no configuration "${name}"`;
  const advice = "; name them with `configuration`, or leave the mapping out to take them all";
  const known = publicNames(module).join(", ");
  return new WsError("resolve.configuration", message, {
    details: module.flaws?.map((flaw) => [flaw.message, flaw.position]),
    hint: `its public configurations are: ${known || "none"}${byManifest && known ? advice : ""}`,
  });
}
