/**
 * Most configurations of a project come in families, such as `runtime_x64_Debug` and
 * `runtime_x64_Release`, whose graphs differ only in the names of the configurations along the way.
 * One walk serves a whole family.
 *
 * A walk depends on its configuration only through the routes that it asks for, and through the
 * scopes of exclusions. routes.ts has kept all those answers. If another configuration gets the same
 * ones but for a one-to-one renaming, its walk would take the same steps. To compare two takes as
 * long as there are kinds of module and of mapping, however many modules are of each kind.
 */
import { appliesIn, type Scoped } from "../model/descriptor.ts";
import type { Resolution } from "./graph.ts";
import { arrivalAt, type Outline, outlineOf, type Route, routeFrom } from "./routes.ts";
import type { Request } from "./walk.ts";

class Renaming {
  readonly pairs = new Map<Outline, Outline>();
  readonly #taken = new Set<Outline>();

  /** False if either already has another partner. */
  pair(walked: Outline, other: Outline): boolean {
    if (this.pairs.has(walked) || this.#taken.has(other)) return this.pairs.get(walked) === other;
    this.pairs.set(walked, other);
    this.#taken.add(other);
    return true;
  }
}

function leadAlike(walked: Route | null, other: Route | null, renaming: Renaming): boolean {
  if (!walked || !other) return walked === other;
  for (const [shape, { outlines, unknown }] of walked.arrivals) {
    const arrival = arrivalAt(shape, other);
    const isAlike =
      (arrival.unknown === undefined) === (unknown === undefined) &&
      arrival.outlines.length === outlines.length &&
      outlines.every((it, index) => renaming.pair(it, arrival.outlines[index] as Outline));
    if (!isAlike) return false;
  }
  return true;
}

function renamingFrom(
  start: Outline,
  otherStart: Outline,
  scopes: readonly Scoped[],
): Renaming | undefined {
  const renaming = new Renaming();
  renaming.pair(start, otherStart);
  // The loop also meets the pairs that it adds.
  for (const [walked, other] of renaming.pairs) {
    const excludesAlike = (scope: Scoped): boolean =>
      appliesIn(scope, walked.hierarchy) === appliesIn(scope, other.hierarchy);
    if (walked.transitive !== other.transitive || !scopes.every(excludesAlike)) return undefined;
    for (const [mapper, route] of walked.routes) {
      if (!leadAlike(route, routeFrom(other, mapper), renaming)) return undefined;
    }
  }
  return renaming;
}

/** Which of the project's own dependencies the configuration uses. Only equals can be alike. */
export function firstStepsOf({ module, configuration, catalog, rules }: Request): string {
  const { shape, links } = catalog.linker(rules).link(module);
  const start = outlineOf(shape, configuration);
  return links.flatMap(({ mapper }, index) => (routeFrom(start, mapper) ? index : [])).join();
}

/**
 * The answer to `request`, if the graph of `walked` is that too. Both must have the same module,
 * rules and catalog. A graph with errors serves nobody else, since errors name configurations.
 */
export function resolveLike(walked: Resolution, request: Request): Resolution | undefined {
  if (walked.errors.length > 0) return undefined;
  const { module, configuration, catalog, rules } = request;
  const linker = catalog.linker(rules);
  const start = outlineOf(linker.link(module).shape, configuration);
  const pairs = renamingFrom(walked.root.outline, start, linker.exclusionScopes)?.pairs;
  return (
    pairs && { ...walked, configuration, namesOf: (node) => pairs.get(node.outline) as Outline }
  );
}
