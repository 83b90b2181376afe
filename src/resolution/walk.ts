/**
 * One breadth-first walk of a configuration's graph, with the versions chosen so far. All that one
 * level needs is asked for at once. Failures are noted on their edges and not thrown, because the
 * next walk may no longer pass that way.
 */
import { type Coordinate, moduleKey } from "../model/coordinate.ts";
import type { Dependency, Descriptor, Exclusion } from "../model/descriptor.ts";
import { limitExceeded } from "../model/limits.ts";
import type { ResolutionRules } from "../model/project.ts";
import { remember } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import type { Answer, Catalog } from "./catalog.ts";
import { excludes, hasOpenWay } from "./exclusions.ts";
import type { Edge, Node } from "./graph.ts";
import { matchTarget, type Target } from "./map-configurations.ts";

export interface Request {
  readonly module: Descriptor;
  readonly configuration: string;
  readonly rules: ResolutionRules;
  readonly catalog: Catalog;
  readonly maxDepth: number;
}

export interface Walked {
  readonly nodes: readonly [Node, ...Node[]];
  /** The version that each module had in this walk. */
  readonly versions: ReadonlyMap<string, string>;
  readonly failures: ReadonlyMap<Edge, WsError>;
}

interface OpenNode extends Node {
  readonly incoming: Edge[];
  readonly outgoing: Edge[];
  expanded: boolean;
}

interface OpenEdge extends Edge {
  readonly from: OpenNode;
  readonly patterns: readonly Target[];
  readonly targets: Node[];
  wanted: string | undefined;
  selected: Descriptor | undefined;
}

function redirect(
  { requested }: Dependency,
  rules: ResolutionRules,
): Pick<Edge, "requested" | "reason"> {
  const same = (other: { group: string; name: string }, id: Coordinate): boolean =>
    other.group === id.group && other.name === id.name;
  const substitute = rules.substitutions.find(
    ({ from }) =>
      same(from, requested) && (from.version ?? requested.version) === requested.version,
  )?.to;
  const forced = rules.force.find((id) => same(id, substitute ?? requested));
  if (forced) return { requested: forced, reason: "forced" };
  if (substitute) return { requested: substitute, reason: "substituted" };
  return { requested, reason: "declared" };
}

export class Walk {
  readonly #request: Request;
  readonly #versions: Map<string, string>;
  readonly #nodes = new Map<Descriptor, Map<string, OpenNode>>();
  readonly #order: OpenNode[] = [];
  readonly #failures = new Map<Edge, WsError>();
  /** Every exclusion met so far. A dependency that matches none needs no search for a way. */
  readonly #exclusions = new Set<Exclusion>();
  /** Edges not yet followed: those of the next level, and those excluded so far. */
  #pending: OpenEdge[] = [];

  constructor(request: Request, chosen: ReadonlyMap<string, string>) {
    this.#request = request;
    this.#versions = new Map(chosen);
  }

  async run(): Promise<Walked> {
    const { module, configuration, catalog, maxDepth } = this.#request;
    const root = this.#node(module, configuration);
    this.#expand(root);
    for (let depth = 1, level = this.#nextLevel(); level.length > 0; depth++) {
      for (const edge of level) edge.from.outgoing.push(edge);
      if (depth > maxDepth) {
        const message = `the chain of dependencies is more than ${maxDepth} modules deep`;
        this.#failures.set(level[0] as Edge, limitExceeded("graphDepth", message));
        break;
      }
      const outward = level.filter((edge) => !this.#leadsHome(edge));
      await this.#answer(
        outward,
        (edge) => catalog.choose(edge.requested, edge.dependency.artifacts),
        "wanted",
      );
      const known = outward.filter((edge) => edge.wanted !== undefined);
      await this.#answer(known, (edge) => this.#describe(edge), "selected");
      for (const edge of level) this.#attach(edge);
      level = this.#nextLevel();
    }
    const nodes = [root, ...this.#order.slice(1)] as const;
    return { nodes, versions: this.#versions, failures: this.#failures };
  }

  /** A dependency on the project itself, in any version, closes a circle. */
  #leadsHome(edge: OpenEdge): boolean {
    const { module } = this.#request;
    if (moduleKey(edge.requested) !== moduleKey(module.id)) return false;
    if ((edge.dependency.project ?? module.project) !== module.project) return false;
    edge.selected = module;
    return true;
  }

  #describe({ requested, wanted = "", dependency, reason }: OpenEdge): Answer<Descriptor> {
    const version = remember(this.#versions, moduleKey(requested), () => wanted);
    const id = { ...requested, version };
    const isAsDeclared = version === dependency.requested.version && reason !== "substituted";
    const project = isAsDeclared ? dependency.project : undefined;
    return this.#request.catalog.describe(id, {
      changing: dependency.changing,
      artifacts: dependency.artifacts,
      project,
    });
  }

  async #answer<Field extends "wanted" | "selected">(
    edges: readonly OpenEdge[],
    question: (edge: OpenEdge) => Answer<NonNullable<OpenEdge[Field]>>,
    field: Field,
  ): Promise<void> {
    const answers = edges.map(question);
    for (const [index, edge] of edges.entries()) {
      const answer = answers[index] as (typeof answers)[number];
      const value = answer instanceof Promise ? await answer : answer;
      if (value instanceof WsError) this.#failures.set(edge, value);
      else edge[field] = value;
    }
  }

  #attach(edge: OpenEdge): void {
    const { from, selected, dependency } = edge;
    if (!selected) return;
    const { transitive } = this.#request.catalog.outline(from.module, from.configuration);
    for (const rule of dependency.exclusions) this.#exclusions.add(rule);
    for (const pattern of edge.patterns) {
      const names = matchTarget(
        pattern,
        from.configuration,
        selected,
        dependency.declaration !== undefined,
      );
      if (names instanceof WsError) this.#failures.set(edge, names);
      for (const name of names instanceof WsError ? [] : names) {
        const node = this.#node(selected, name);
        if (edge.targets.includes(node)) continue;
        edge.targets.push(node);
        if (node !== this.#order[0]) node.incoming.push(edge);
        if (transitive && dependency.transitive) this.#expand(node);
      }
    }
  }

  #node(module: Descriptor, configuration: string): OpenNode {
    const siblings = remember(this.#nodes, module, () => new Map<string, OpenNode>());
    return remember(siblings, configuration, () => {
      const { hierarchy } = this.#request.catalog.outline(module, configuration);
      const node = {
        module,
        configuration,
        hierarchy,
        incoming: [],
        outgoing: [],
        expanded: false,
        allExclusions: this.#exclusions,
      };
      this.#order.push(node);
      return node;
    });
  }

  #expand(from: OpenNode): void {
    if (from.expanded) return;
    from.expanded = true;
    const { catalog, rules } = this.#request;
    for (const rule of from.module.exclusions) this.#exclusions.add(rule);
    for (const { dependency, targets } of catalog.outline(from.module, from.configuration).uses) {
      const { requested, reason } = redirect(dependency, rules);
      this.#pending.push({
        from,
        dependency,
        requested,
        reason,
        patterns: targets,
        wanted: undefined,
        selected: undefined,
        targets: [],
      });
    }
  }

  /** An excluded edge stays pending, since a way that is found later may let it in. */
  #nextLevel(): OpenEdge[] {
    const rules = [...this.#exclusions];
    const level: OpenEdge[] = [];
    this.#pending = this.#pending.filter((edge) => {
      const matches = (rule: Exclusion): boolean => excludes(rule, edge.dependency.requested);
      const excluded = rules.some(matches) && !hasOpenWay(edge.from, matches);
      if (!excluded) level.push(edge);
      return excluded;
    });
    return level;
  }
}
