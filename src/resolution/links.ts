/** Descriptors made ready for walking: all that is the same in every configuration of a project. */

import { type Coordinate, type ModuleId, moduleKey } from "../model/coordinate.ts";
import type { Dependency, Descriptor, Scoped } from "../model/descriptor.ts";
import type { ResolutionRules } from "../model/project.ts";
import { isDynamic } from "../model/version.ts";
import type { Edge } from "./graph.ts";
import { type Mapper, Routes, type Shape } from "./routes.ts";

export interface Linked {
  readonly module: Descriptor;
  /** Counts from 0, so that a walk can keep its notes in an array. */
  readonly number: number;
  readonly shape: Shape;
  readonly links: readonly Link[];
}

export interface Link extends Pick<Edge, "dependency" | "requested" | "reason"> {
  /** The module that is asked for. */
  readonly key: string;
  /** The same for the same key, and counts from 0. */
  readonly slot: number;
  readonly mapper: Mapper;
  /** The version that it would choose alone, once that is known. */
  wanted: string | undefined;
  /** Where it led last, and the version that was asked for then. */
  found: Linked | undefined;
  foundAs: string | undefined;
}

export class Linker {
  readonly #rules: ResolutionRules;
  readonly #routes = new Routes();
  readonly #linked = new Map<Descriptor, Linked>();
  readonly #links = new Map<Dependency, Link>();
  readonly #slots = new Map<string, number>();
  readonly #scopes = new Map<string, Scoped>();

  constructor(rules: ResolutionRules) {
    this.#rules = rules;
  }

  /** Where the exclusions that have been met apply, unless that is everywhere. */
  get exclusionScopes(): Scoped[] {
    return [...this.#scopes.values()];
  }

  link(module: Descriptor): Linked {
    return this.#linked.get(module) ?? this.#newLinked(module);
  }

  slotOf(key: string): number {
    if (!this.#slots.has(key)) this.#slots.set(key, this.#slots.size);
    return this.#slots.get(key) as number;
  }

  #newLinked(module: Descriptor): Linked {
    const links = module.dependencies.map((it) => this.#links.get(it) ?? this.#newLink(it));
    const linked = {
      module,
      number: this.#linked.size,
      shape: this.#routes.shapeOf(module),
      links,
    };
    this.#linked.set(module, linked);
    if (module.exclusions.length > 0) this.#noteScopes(module.exclusions);
    return linked;
  }

  #newLink(dependency: Dependency): Link {
    const { requested = dependency.requested, reason = "declared" } =
      redirection(dependency.requested, this.#rules) ?? {};
    const key = moduleKey(requested);
    const link = {
      dependency,
      requested,
      reason,
      key,
      slot: this.slotOf(key),
      mapper: this.#routes.mapperOf(dependency),
      wanted: isDynamic(requested.version) ? undefined : requested.version,
      found: undefined,
      foundAs: undefined,
    };
    this.#links.set(dependency, link);
    if (dependency.exclusions.length > 0) this.#noteScopes(dependency.exclusions);
    return link;
  }

  #noteScopes(exclusions: readonly Scoped[]): void {
    for (const scope of exclusions.filter(({ configurations }) => !configurations.includes("*")))
      this.#scopes.set(JSON.stringify(scope.configurations), scope);
  }
}

/** As in Gradle, a substitution has the last word: `force` does not apply to its result. */
function redirection(
  requested: Coordinate,
  rules: ResolutionRules,
): Pick<Edge, "requested" | "reason"> | undefined {
  const isMeant = ({ group, name }: ModuleId): boolean =>
    group === requested.group && name === requested.name;
  const substitution = rules.substitutions.find(
    ({ from }) => isMeant(from) && (from.version ?? requested.version) === requested.version,
  );
  if (substitution) return { requested: substitution.to, reason: "substituted" };
  const forced = rules.force.find(isMeant);
  return forced && { requested: forced, reason: "forced" };
}
