/**
 * The nodes and edges of a walk that is under way.
 *
 * A large project has 100,000 of them, and most die with their walk. So they are small, and they are
 * made by constructors: V8 would soon make literals in its old space, where they die slowly.
 */
import type { Coordinate } from "../model/coordinate.ts";
import type { Dependency, Descriptor } from "../model/descriptor.ts";
import { remember } from "../platform/collections.ts";
import { ExclusionIndex } from "./exclusions.ts";
import type { Edge, Node } from "./graph.ts";
import type { Link, Linked } from "./links.ts";
import type { Outline, Route } from "./routes.ts";

const NOTHING: readonly never[] = [];

export class OpenEdge implements Edge {
  readonly from: OpenNode;
  readonly link: Link;
  readonly route: Route;
  targets: readonly Node[] = NOTHING;
  wanted: string | undefined = undefined;
  selected: Descriptor | undefined = undefined;

  constructor(from: OpenNode, link: Link, route: Route) {
    this.from = from;
    this.link = link;
    this.route = route;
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
  /** The node in a list, for all edges that lead only here. */
  readonly alone: readonly Node[] = listOf<Node>(this);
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

  get configuration(): string {
    return this.outline.configuration;
  }

  get hierarchy(): readonly string[] {
    return this.outline.hierarchy;
  }

  get transitive(): boolean {
    return this.outline.transitive;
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

  /** Only exclusions need this, so the index is made when they ask. */
  edgesInto(node: Node): readonly Edge[] {
    for (; this.#indexed < this.levels.length; this.#indexed++) {
      for (const edge of this.levels[this.#indexed] ?? NOTHING) {
        for (const target of edge.targets) remember(this.#incoming, target, () => []).push(edge);
      }
    }
    return this.#incoming.get(node) ?? NOTHING;
  }
}

/** Unlike `[item]`, no literal. */
function listOf<T>(...items: T[]): T[] {
  return items;
}
