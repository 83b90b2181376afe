/**
 * A node's dependency is left out only if every way from the root to that node excludes it. One
 * open way is enough to bring it in.
 */

import type { ModuleId } from "../model/coordinate.ts";
import { type Artifact, appliesIn, type Exclusion } from "../model/descriptor.ts";
import { matchesWildcard } from "../model/wildcard.ts";
import { getOrCreate } from "../platform/collections.ts";
import { matchesWhole } from "./expressions.ts";
import type { Edge, Exclusions, Node } from "./graph.ts";

/** The exclusions met in a graph. Most name one module, and are found by that name. */
export class ExclusionIndex implements Exclusions {
  readonly #all = new Set<Exclusion>();
  readonly #byName = new Map<string, Exclusion[]>();
  readonly #patterns: Exclusion[] = [];

  add(rules: readonly Exclusion[]): void {
    for (const rule of rules) {
      if (this.#all.has(rule)) continue;
      this.#all.add(rule);
      const isLiteral = (rule.matcher ?? "exact") === "exact" && !rule.name.includes("*");
      (isLiteral ? getOrCreate(this.#byName, rule.name, () => []) : this.#patterns).push(rule);
    }
  }

  some({ name }: ModuleId, matches: (rule: Exclusion) => boolean): boolean {
    return this.#patterns.some(matches) || (this.#byName.get(name)?.some(matches) ?? false);
  }
}

function fits(rule: Exclusion, pattern: string, text: string): boolean {
  const { matcher } = rule;
  if (pattern === "*" || matcher === undefined) return matchesWildcard(pattern, text);
  if (matcher === "regexp") return matchesWhole(rule, pattern, text);
  if (pattern === text || matcher === "exact") return pattern === text;
  const glob = (): string =>
    pattern
      .replace(/[.+(){}|$]/g, "\\$&")
      .replaceAll("?", ".")
      .replace(/\*+/g, ".*");
  return matchesWhole(rule, matcher === "glob" ? glob() : pattern, text);
}

function namesModule(rule: Exclusion, module: ModuleId): boolean {
  return fits(rule, rule.group, module.group) && fits(rule, rule.name, module.name);
}

/** Whether every way to this edge leaves its module out. */
export function excludesModule({ dependency, from }: Edge, exclusions: Exclusions): boolean {
  const { requested } = dependency;
  const matches = (rule: Exclusion): boolean => !rule.artifact && namesModule(rule, requested);
  return exclusions.some(requested, matches) && !hasOpenWay(from, matches);
}

/** Whether every way over this edge leaves the artifact out. */
export function excludesArtifact(
  { dependency, from, requested }: Edge,
  artifact: Artifact,
  exclusions: Exclusions,
): boolean {
  const matches = (rule: Exclusion): boolean => {
    const wanted = rule.artifact;
    return (
      !!wanted &&
      namesModule(rule, requested) &&
      (["name", "type", "ext"] as const).every((key) => fits(rule, wanted[key], artifact[key]))
    );
  };
  if (!exclusions.some(requested, matches)) return false;
  return (
    dependency.exclusions.some((rule) => appliesIn(rule, from.hierarchy) && matches(rule)) ||
    !hasOpenWay(from, matches)
  );
}

/** Whether some way from the root to `node` passes no exclusion for which `matches` holds. */
function hasOpenWay(node: Node, matches: (exclusion: Exclusion) => boolean): boolean {
  const blocks = (rules: readonly Exclusion[], at: Node): boolean =>
    rules.some((rule) => appliesIn(rule, at.hierarchy) && matches(rule));
  const reached = new Set([node]);
  for (const here of reached) {
    if (blocks(here.module.exclusions, here)) continue;
    if (!here.parent) return true;
    for (const { dependency, from } of here.incoming) {
      const leadsOn = dependency.transitive && from.transitive;
      if (leadsOn && !blocks(dependency.exclusions, from)) reached.add(from);
    }
  }
  return false;
}
