/** Descriptors made ready for walking: all that is the same in every configuration of a project. */

import { moduleKey } from "../model/coordinate.ts";
import type { Dependency, Descriptor, Scoped } from "../model/descriptor.ts";
import {
  applyEachDependency,
  applySubstituteAndForce,
  type Redirection,
  type ResolutionRules,
} from "../model/rules.ts";
import { isDynamic } from "../model/version.ts";
import type { Edge } from "./graph.ts";
import { type Mapper, Routes, type Shape } from "./routes.ts";

export interface Linked {
  readonly module: Descriptor;
  /** Counts from 0, so that a walk can keep its notes in an array. */
  readonly number: number;
  readonly shape: Shape;
  readonly links: readonly IndexedDependency[];
}

export interface IndexedDependency extends Pick<Edge, "dependency" | "requested" | "reason"> {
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

export class DescriptorIndex {
  readonly #rules: ResolutionRules;
  readonly #routes = new Routes();
  readonly #linked = new Map<Descriptor, Linked>();
  readonly #links = new Map<Dependency, IndexedDependency>();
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

  #newLink(dependency: Dependency): IndexedDependency {
    const { requested = dependency.requested, reason = "declared" } =
      redirection(dependency, this.#rules) ?? {};
    const key = moduleKey(requested);
    const link: IndexedDependency = {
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

function redirection(dependency: Dependency, rules: ResolutionRules): Redirection | undefined {
  const { requested, project, ignoresRules } = dependency;
  if (ignoresRules) return undefined;
  const byRule = project === undefined ? applyEachDependency(requested, rules) : undefined;
  return byRule ?? applySubstituteAndForce(requested, rules);
}
