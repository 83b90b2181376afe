/**
 * A node's dependency is left out only if every way from the root to that node excludes it. One
 * open way is enough to bring it in.
 */
import type { ModuleId } from "../model/coordinate.ts";
import { appliesIn, type Exclusion } from "../model/descriptor.ts";
import { matchesWildcard } from "../model/wildcard.ts";
import type { Node } from "./graph.ts";

export function excludes({ group, name }: Exclusion, module: ModuleId): boolean {
  return matchesWildcard(group, module.group) && matchesWildcard(name, module.name);
}

/** Whether some way from the root to `node` passes no exclusion for which `matches` holds. */
export function hasOpenWay(node: Node, matches: (exclusion: Exclusion) => boolean): boolean {
  const blocks = (rules: readonly Exclusion[], at: Node): boolean =>
    rules.some((rule) => appliesIn(rule, at.hierarchy) && matches(rule));
  const reached = new Set([node]);
  for (const here of reached) {
    if (blocks(here.module.exclusions, here)) continue;
    if (here.incoming.length === 0) return true;
    for (const { dependency, from } of here.incoming) {
      if (dependency.transitive && !blocks(dependency.exclusions, from)) reached.add(from);
    }
  }
  return false;
}
