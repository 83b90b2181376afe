/** Ivy's mapping language, as Gradle applies it: from a configuration to a dependency's. */
import { formatCoordinate } from "../model/coordinate.ts";
import { type Descriptor, type Mapping, publicNames } from "../model/descriptor.ts";
import { WsError } from "../platform/error.ts";

/** The right side of a mapping, and the configuration that its `@` stands for. */
export interface Target {
  readonly pattern: string;
  readonly own: string;
}

/**
 * The right sides that apply in a configuration, or undefined if the dependency is not used there.
 * In a configuration that only extends `a`, `*,!a` has none and still has its say in the version.
 */
export function targetsIn(
  mappings: readonly Mapping[],
  hierarchy: readonly string[],
): Target[] | undefined {
  const [configuration = ""] = hierarchy;
  const mappedFrom = (from: string, own = configuration): Target[] =>
    mappings.filter((it) => it.from === from).map(({ to }) => ({ pattern: to, own }));
  const isNegated = (name: string): boolean => mappedFrom(`!${name}`).length > 0;
  const named = hierarchy.flatMap((name) => mappedFrom(name, name));
  const specific = named.length > 0 ? named : mappedFrom("%");
  const general = isNegated(configuration) ? [] : mappedFrom("*");
  if (specific.length + general.length === 0) return undefined;
  return hierarchy.some(isNegated) ? specific : [...specific, ...general];
}

/** The configurations that right sides name, which may not exist. `asking` is what `#` means. */
export function matchTargets(
  targets: readonly Target[],
  asking: string,
  module: Descriptor,
  byManifest: boolean,
): string[] {
  return [...new Set(targets.flatMap((it) => matchTarget(it, asking, module, byManifest)))];
}

function matchTarget(
  target: Target,
  asking: string,
  module: Descriptor,
  byManifest: boolean,
): string[] {
  const [, preferred, fallback] = /^(.*?)\((.*)\)$/.exec(target.pattern) ?? [];
  if (preferred && module.configurations.some((it) => it.name === preferred)) return [preferred];
  const pattern = fallback ?? target.pattern;
  if (pattern === "") return [];
  if (pattern === "*") return byManifest && module.usual ? [module.usual] : publicNames(module);
  return [pattern === "@" ? target.own : pattern === "#" ? asking : pattern];
}

export function unknownConfiguration(
  module: Descriptor,
  name: string,
  byManifest: boolean,
): WsError {
  const message = `${formatCoordinate(module.id)} has no configuration "${name}"`;
  const advice = "; name them with `configuration`, or leave the mapping out to take them all";
  const known = publicNames(module).join(", ");
  return new WsError("resolve.configuration", message, {
    details: module.flaws?.map((flaw) => [flaw.message, flaw.position]),
    hint: `its public configurations are: ${known || "none"}${byManifest && known ? advice : ""}`,
  });
}
