/**
 * The nodes and edges of a walk that is under way.
 *
 * A large project has 100,000 of them, and most die with their walk. So they are small, and they are
 * made by constructors: V8 would soon make literals in its old space, where they die slowly.
 */
import type { Coordinate } from "../model/coordinate.ts";
import type { Dependency, Descriptor } from "../model/descriptor.ts";
import { getOrCreate } from "../platform/collections.ts";
import type { IndexedDependency, Linked } from "./descriptor-index.ts";
import { ExclusionIndex } from "./exclusions.ts";
import type { Edge, Node } from "./graph.ts";
import type { Arrival, Outline, Route } from "./routes.ts";

export const NOTHING: readonly never[] = [];

export class OpenEdge implements Edge {
  readonly from: OpenNode;
  readonly link: IndexedDependency;
  readonly route: Route;
  targets: readonly OpenNode[] = NOTHING;
  wanted: string | undefined = undefined;
  found: Linked | undefined = undefined;

  constructor(from: OpenNode, link: IndexedDependency, route: Route) {
    this.from = from;
    this.link = link;
    this.route = route;
  }

  get selected(): Descriptor | undefined {
    return this.found?.module;
  }

  get dependency(): Dependency {
    return this.link.dependency;
  }

  get requested(): Coordinate {
    return this.link.requested;
  }

  get reason(): Edge["reason"] {
    return this.link.reason;
  }
}

export class OpenNode implements Node {
  readonly graph: OpenGraph;
  readonly linked: Linked;
  readonly outline: Outline;
  readonly parent: Edge | undefined;
  /** Another configuration of the same module. */
  readonly sibling: OpenNode | undefined;
  /** The last arrival that began here, and its nodes: the next edge mostly has the same. */
  arrival: Arrival | undefined = undefined;
  targets: readonly OpenNode[] = NOTHING;
  outgoing: readonly OpenEdge[] = NOTHING;
  expanded = false;

  constructor(
    graph: OpenGraph,
    linked: Linked,
    outline: Outline,
    parent: Edge | undefined,
    sibling: OpenNode | undefined,
  ) {
    this.graph = graph;
    this.linked = linked;
    this.outline = outline;
    this.parent = parent;
    this.sibling = sibling;
  }

  get module(): Descriptor {
    return this.linked.module;
  }
}

export class OpenGraph {
  /** Breadth first. */
  readonly nodes: OpenNode[] = [];
  readonly exclusions = new ExclusionIndex();
  /** The edges that have been followed, level by level. */
  readonly levels: (readonly OpenEdge[])[] = [];
  /** By `Linked.number`. */
  readonly #latest: (OpenNode | undefined)[] = [];
  readonly #incoming = new Map<Node, Edge[]>();
  #indexed = 0;

  /** The node, which `parent` is the first to reach if it is new. */
  node(linked: Linked, outline: Outline, parent: Edge | undefined): OpenNode {
    const latest = this.#latest[linked.number];
    for (let known = latest; known; known = known.sibling) {
      if (known.outline === outline) return known;
    }
    const node = new OpenNode(this, linked, outline, parent, latest);
    this.#latest[linked.number] = node;
    this.nodes.push(node);
    return node;
  }

  /** The nodes that an edge arrives at. Edges that arrive alike mostly get the same list. */
  targetsOf(edge: Edge, linked: Linked, arrival: Arrival): readonly OpenNode[] {
    const { outlines } = arrival;
    if (outlines.length === 0) return NOTHING;
    const first = this.node(linked, outlines[0] as Outline, edge);
    if (first.arrival !== arrival) {
      first.arrival = arrival;
      first.targets = outlines.length === 1 ? listOf(first) : this.#nodes(linked, outlines, edge);
    }
    return first.targets;
  }

  #nodes(linked: Linked, outlines: readonly Outline[], parent: Edge): OpenNode[] {
    return outlines.map((outline) => this.node(linked, outline, parent));
  }

  /** Only exclusions need this, so the index is made when they ask. */
  edgesInto(node: Node): readonly Edge[] {
    for (; this.#indexed < this.levels.length; this.#indexed++) {
      for (const edge of this.levels[this.#indexed] ?? NOTHING) {
        for (const target of edge.targets) getOrCreate(this.#incoming, target, () => []).push(edge);
      }
    }
    return this.#incoming.get(node) ?? NOTHING;
  }
}

/** Unlike `[item]`, no literal. */
export function listOf<T>(...items: T[]): T[] {
  return items;
}
