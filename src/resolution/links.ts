/** Descriptors made ready for walking: all that is the same in every configuration of a project. */
import { type Coordinate, type ModuleId, moduleKey } from "../model/coordinate.ts";
import type { Dependency, Descriptor } from "../model/descriptor.ts";
import type { ResolutionRules } from "../model/project.ts";
import { remember } from "../platform/collections.ts";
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
  readonly #slots = new Map<string, number>();

  constructor(rules: ResolutionRules) {
    this.#rules = rules;
  }

  link(module: Descriptor): Linked {
    return remember(this.#linked, module, () => ({
      module,
      number: this.#linked.size,
      shape: this.#routes.shapeOf(module),
      links: module.dependencies.map((dependency) => this.#linkOf(dependency)),
    }));
  }

  slotOf(key: string): number {
    return remember(this.#slots, key, () => this.#slots.size);
  }

  #linkOf(dependency: Dependency): Link {
    const [requested, reason] = redirect(dependency.requested, this.#rules);
    const key = moduleKey(requested);
    return {
      dependency,
      requested,
      reason,
      key,
      slot: this.slotOf(key),
      mapper: this.#routes.mapperOf(dependency),
      wanted: undefined,
      found: undefined,
      foundAs: undefined,
    };
  }
}

/** As in Gradle, a substitution has the last word: `force` does not apply to its result. */
function redirect(requested: Coordinate, rules: ResolutionRules): [Coordinate, Edge["reason"]] {
  const isMeant = ({ group, name }: ModuleId): boolean =>
    group === requested.group && name === requested.name;
  const substitution = rules.substitutions.find(
    ({ from }) => isMeant(from) && (from.version ?? requested.version) === requested.version,
  );
  if (substitution) return [substitution.to, "substituted"];
  const forced = rules.force.find(isMeant);
  return forced ? [forced, "forced"] : [requested, "declared"];
}
