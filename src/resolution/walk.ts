/**
 * One breadth-first walk of a configuration's graph, with the versions chosen so far. All that one
 * level needs is asked for at once. Failures are noted on their edges and not thrown, because the
 * next walk may no longer pass that way.
 *
 * A large project has 100,000 edges and more, so following one makes the edge and nothing else:
 * what does not depend on the walk is kept in links.ts and routes.ts.
 */
import { moduleKey } from "../model/coordinate.ts";
import type { Descriptor, Exclusion } from "../model/descriptor.ts";
import { limitExceeded } from "../model/limits.ts";
import type { ResolutionRules } from "../model/project.ts";
import { groupBy, remember } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import type { Catalog } from "./catalog.ts";
import { ExclusionIndex, excludes, hasOpenWay } from "./exclusions.ts";
import type { Edge, Node } from "./graph.ts";
import type { Link, Linked, Linker } from "./links.ts";
import { unknownConfiguration } from "./map-configurations.ts";
import { arrivalAt, type Outline, outlineOf, type Route, routeFrom } from "./routes.ts";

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
  /** All edges to each module for which one wanted another version, the first such first. */
  readonly disputes: ReadonlyMap<string, readonly [Edge, ...Edge[]]>;
  readonly failures: ReadonlyMap<Edge, WsError>;
}

interface OpenNode extends Node {
  readonly linked: Linked;
  readonly outline: Outline;
  incoming: Edge[];
  outgoing: OpenEdge[];
  /** The node in a list, for all edges that lead only here. */
  alone: readonly Node[];
  expanded: boolean;
}

interface OpenEdge extends Edge {
  readonly from: OpenNode;
  readonly link: Link;
  readonly route: Route;
  targets: readonly Node[];
  wanted: string | undefined;
  selected: Descriptor | undefined;
}

const NO_NODES: readonly Node[] = [];

export class Walk {
  readonly #request: Request;
  readonly #linker: Linker;
  readonly #rootKey: string;
  readonly #versions: Map<string, string>;
  readonly #disputed = new Set<string>();
  readonly #nodes = new Map<Outline, Map<Linked, OpenNode>>();
  readonly #order: OpenNode[] = [];
  readonly #failures = new Map<Edge, WsError>();
  readonly #exclusions = new ExclusionIndex();
  /** Edges that found their module, and take no configuration of it. */
  readonly #idle: OpenEdge[] = [];
  /** Edges not yet followed: those of the next level, and those excluded so far. */
  #pending: OpenEdge[] = [];

  constructor(request: Request, chosen: ReadonlyMap<string, string>) {
    this.#request = request;
    this.#linker = request.catalog.linker(request.rules);
    this.#rootKey = moduleKey(request.module.id);
    this.#versions = new Map(chosen);
  }

  async run(): Promise<Walked> {
    const { module, configuration, maxDepth } = this.#request;
    const linked = this.#linker.link(module);
    const root = this.#node(linked, outlineOf(linked.shape, configuration));
    this.#expand(root);
    for (let depth = 1, level = this.#nextLevel(); level.length > 0; depth++) {
      if (depth > maxDepth) {
        const message = `the chain of dependencies is more than ${maxDepth} modules deep`;
        this.#failures.set(level[0] as Edge, limitExceeded("graphDepth", message));
        break;
      }
      const outward = level.filter((edge) => !this.#leadsHome(edge));
      await settle(outward, (edge) => this.#choose(edge));
      await settle(outward, (edge) => this.#select(edge));
      for (const edge of level) this.#attach(edge);
      level = this.#nextLevel();
    }
    const disputes = this.#disputes();
    this.#dropIdleEdges();
    const nodes = this.#order as [OpenNode, ...OpenNode[]];
    return { nodes, versions: this.#versions, disputes, failures: this.#failures };
  }

  /** A dependency on the project itself, in any version, closes a circle. */
  #leadsHome(edge: OpenEdge): boolean {
    const { module } = this.#request;
    if (edge.link.key !== this.#rootKey) return false;
    if ((edge.dependency.project ?? module.project) !== module.project) return false;
    edge.selected = module;
    return true;
  }

  #choose(edge: OpenEdge): Waiting {
    const { link } = edge;
    const answer =
      link.wanted ?? this.#request.catalog.choose(link.requested, link.dependency.artifacts);
    if (typeof answer === "string") edge.wanted = link.wanted = answer;
    else if (answer instanceof WsError) this.#failures.set(edge, answer);
    else return answer;
    return undefined;
  }

  #select(edge: OpenEdge): Waiting {
    const { link, wanted } = edge;
    if (wanted === undefined) return undefined;
    let version = this.#versions.get(link.key);
    if (version === undefined) {
      version = wanted;
      this.#versions.set(link.key, version);
    }
    if (version !== wanted) this.#disputed.add(link.key);
    if (link.foundAs !== version) {
      const { requested, changing, artifacts } = link.dependency;
      const isAsDeclared = version === requested.version && link.reason !== "substituted";
      const project = isAsDeclared ? link.dependency.project : undefined;
      const id = { ...link.requested, version };
      const answer = this.#request.catalog.describe(id, { changing, artifacts, project });
      if (answer instanceof Promise) return answer;
      if (answer instanceof WsError) {
        this.#failures.set(edge, answer);
        return undefined;
      }
      link.found = this.#linker.link(answer);
      link.foundAs = version;
    }
    edge.selected = link.found?.module;
    return undefined;
  }

  #attach(edge: OpenEdge): void {
    const { from, selected, dependency, link } = edge;
    if (!selected) return;
    // Another configuration may have followed the link to another version meanwhile.
    const linked = link.found?.module === selected ? link.found : this.#linker.link(selected);
    const { outlines, unknown } = arrivalAt(linked.shape, edge.route);
    if (unknown !== undefined) this.#failures.set(edge, unknownConfiguration(selected, unknown));
    else if (outlines.length === 0) this.#idle.push(edge);
    this.#exclusions.add(dependency.exclusions);
    for (const outline of outlines) {
      const node = this.#node(linked, outline);
      edge.targets = edge.targets.length === 0 ? node.alone : [...edge.targets, node];
      if (node !== this.#order[0]) node.incoming = append(node.incoming, edge);
      if (from.transitive && dependency.transitive) this.#expand(node);
    }
  }

  #node(linked: Linked, outline: Outline): OpenNode {
    const alike = remember(this.#nodes, outline, newNodeMap);
    const known = alike.get(linked);
    if (known) return known;
    const node: OpenNode = {
      module: linked.module,
      configuration: outline.configuration,
      hierarchy: outline.hierarchy,
      transitive: outline.transitive,
      incoming: [],
      outgoing: [],
      allExclusions: this.#exclusions,
      linked,
      outline,
      alone: NO_NODES,
      expanded: false,
    };
    node.alone = [node];
    alike.set(linked, node);
    this.#order.push(node);
    return node;
  }

  #expand(from: OpenNode): void {
    if (from.expanded) return;
    from.expanded = true;
    this.#exclusions.add(from.module.exclusions);
    for (const link of from.linked.links) {
      const route = routeFrom(from.outline, link.mapper);
      if (!route) continue;
      this.#pending.push({
        from,
        dependency: link.dependency,
        requested: link.requested,
        reason: link.reason,
        wanted: undefined,
        selected: undefined,
        targets: NO_NODES,
        link,
        route,
      });
    }
  }

  /** An excluded edge stays pending, since a way that is found later may let it in. */
  #nextLevel(): OpenEdge[] {
    const candidates = this.#pending;
    const level: OpenEdge[] = [];
    this.#pending = [];
    for (const edge of candidates) {
      if (!this.#exclusions.isEmpty && this.#isExcluded(edge)) this.#pending.push(edge);
      else level.push(edge);
    }
    for (const edge of level) edge.from.outgoing = append(edge.from.outgoing, edge);
    return level;
  }

  #isExcluded({ from, dependency: { requested } }: OpenEdge): boolean {
    const matches = (rule: Exclusion): boolean => excludes(rule, requested);
    return this.#exclusions.some(requested, matches) && !hasOpenWay(from, matches);
  }

  #disputes(): Walked["disputes"] {
    const edges: OpenEdge[] = [];
    for (const node of this.#disputed.size > 0 ? this.#order : []) {
      for (const edge of node.outgoing) {
        if (edge.wanted !== undefined && this.#disputed.has(edge.link.key)) edges.push(edge);
      }
    }
    const groups = groupBy(edges, (edge) => edge.link.key);
    return new Map([...this.#disputed].map((key) => [key, groups.get(key) as [Edge, ...Edge[]]]));
  }

  /** An idle edge has its say in the version, but does not bring the module in. */
  #dropIdleEdges(): void {
    if (this.#idle.length === 0) return;
    const present = new Set<Descriptor | undefined>(this.#order.map((node) => node.module));
    for (const edge of this.#idle.filter(({ selected }) => !present.has(selected))) {
      edge.from.outgoing = edge.from.outgoing.filter((other) => other !== edge);
    }
  }
}

/** Undefined if a step is done, or else what must come before it can be taken again. */
type Waiting = Promise<unknown> | undefined;

async function settle(
  edges: readonly OpenEdge[],
  step: (edge: OpenEdge) => Waiting,
): Promise<void> {
  const awaited = new Set<Waiting>();
  const late = edges.filter((edge) => {
    const waiting = step(edge);
    if (waiting) awaited.add(waiting);
    return waiting;
  });
  await Promise.all(awaited);
  for (const edge of late) step(edge);
}

function newNodeMap(): Map<Linked, OpenNode> {
  return new Map();
}

/** The first `push` would make room for 17, and most nodes have a few edges. */
function append<T>(items: T[], item: T): T[] {
  if (items.length === 0) return [item];
  items.push(item);
  return items;
}
