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
import type { ResolutionRules } from "../model/rules.ts";
import { groupBy, lazy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import type { Catalog } from "./catalog.ts";
import type { DescriptorIndex, IndexedDependency, Linked } from "./descriptor-index.ts";
import { excludes, hasOpenWay } from "./exclusions.ts";
import type { Answer, Edge } from "./graph.ts";
import { unknownConfiguration } from "./map-configurations.ts";
import { OpenEdge, OpenGraph, type OpenNode } from "./open-graph.ts";
import { arrivalAt, outlineOf, routeFrom } from "./routes.ts";
import { selectVersion } from "./select-version.ts";

export interface Request {
  readonly module: Descriptor;
  readonly configuration: string;
  readonly rules: ResolutionRules;
  readonly catalog: Catalog;
  readonly maxDepth: number;
}

export interface CompetingRequests {
  readonly version: string;
  /** All edges to the module. */
  readonly rivals: readonly [Edge, ...Edge[]];
}

export interface Walked {
  readonly nodes: readonly [OpenNode, ...OpenNode[]];
  /** By module, where some edge wanted another version than the module had in this walk. */
  readonly disputes: ReadonlyMap<string, CompetingRequests>;
  readonly failures: ReadonlyMap<Edge, WsError>;
}

/** Undefined if a step is done, or else what must come before it can be taken again. */
type Waiting = Promise<unknown> | undefined;

export class Walk {
  readonly #request: Request;
  readonly #linker: DescriptorIndex;
  readonly #root: Linked;
  readonly #rootSlot: number;
  readonly #graph = new OpenGraph();
  /** By `Link.slot`. */
  readonly #versions: (string | undefined)[] = [];
  readonly #disputed = new Set<number>();
  readonly #failures = new Map<Edge, WsError>();
  /** Edges that found their module, and take no configuration of it. */
  readonly #idle: OpenEdge[] = [];
  /** Edges not yet followed: those of the next level, and those excluded so far. */
  #pending: OpenEdge[] = [];

  constructor(request: Request, chosen: ReadonlyMap<string, string>) {
    this.#request = request;
    this.#linker = request.catalog.linker(request.rules);
    this.#root = this.#linker.link(request.module);
    this.#rootSlot = this.#linker.slotOf(moduleKey(request.module.id));
    for (const [key, version] of chosen) this.#versions[this.#linker.slotOf(key)] = version;
  }

  async run(): Promise<Walked> {
    const { configuration, maxDepth } = this.#request;
    const start = outlineOf(this.#root.shape, configuration);
    this.#expand(this.#graph.node(this.#root, start, undefined));
    for (let depth = 1, level = this.#nextLevel(); level.length > 0; depth++) {
      if (depth > maxDepth) {
        const message = `the chain of dependencies is more than ${maxDepth} modules deep`;
        this.#failures.set(level[0] as Edge, limitExceeded("graphDepth", message));
        break;
      }
      await settle(level, (edge) => this.#choose(edge));
      for (const rivals of this.#newcomersInDispute(level)) {
        const best = await selectVersion(rivals, this.#request.catalog);
        this.#versions[best.link.slot] = best.wanted;
      }
      await settle(level, (edge) => this.#select(edge));
      level.forEach(this.#attach, this);
      this.#graph.levels.push(level);
      level = this.#nextLevel();
    }
    const disputes = this.#disputes();
    this.#dropUnusedEdges();
    const nodes = this.#graph.nodes as [OpenNode, ...OpenNode[]];
    return { nodes, disputes, failures: this.#failures };
  }

  /** A dependency on the project itself, in any version, closes a circle. */
  #leadsHome({ link }: OpenEdge): boolean {
    if (link.slot !== this.#rootSlot) return false;
    const { project } = this.#request.module;
    return (link.requested.project ?? link.dependency.project ?? project) === project;
  }

  #choose(edge: OpenEdge): Waiting {
    const { link } = edge;
    if (this.#leadsHome(edge)) {
      edge.found = this.#root;
      return undefined;
    }
    const answer =
      link.wanted ?? this.#request.catalog.choose(link.requested, link.dependency.artifacts);
    if (typeof answer === "string") edge.wanted = link.wanted = answer;
    else if (answer instanceof WsError) this.#failures.set(edge, answer);
    else return answer;
    return undefined;
  }

  /**
   * Gives each module that is new in this level the version that is asked for. Returns the rivals
   * where there are several: as in Gradle, what a version needs counts only once it has won there.
   */
  #newcomersInDispute(level: readonly OpenEdge[]): [OpenEdge, ...OpenEdge[]][] {
    const disputed = new Set<number>();
    const versions = this.#versions;
    const newcomers = level.filter(
      ({ link, wanted }) => wanted !== undefined && versions[link.slot] === undefined,
    );
    newcomers.forEach(({ link, wanted }) => {
      versions[link.slot] ??= wanted;
      if (versions[link.slot] !== wanted) disputed.add(link.slot);
    });
    const rivals = disputed.size > 0 ? newcomers.filter(({ link }) => disputed.has(link.slot)) : [];
    return [...groupBy(rivals, ({ link }) => link.slot).values()];
  }

  #select(edge: OpenEdge): Waiting {
    const { link, wanted } = edge;
    if (wanted === undefined) return undefined;
    const version = this.#versions[link.slot] ?? wanted;
    if (version !== wanted) this.#disputed.add(link.slot);
    if (link.foundAs !== version) {
      const answer = this.#describe(link, version);
      if (answer instanceof Promise) return answer;
      if (answer instanceof WsError) {
        this.#failures.set(edge, answer);
        return undefined;
      }
      link.found = this.#linker.link(answer);
      link.foundAs = version;
    }
    edge.found = link.found;
    return undefined;
  }

  #describe(link: IndexedDependency, version: string): Answer<Descriptor> {
    const { requested, changing, artifacts } = link.dependency;
    const isAsDeclared = version === requested.version && link.reason !== "substituted";
    const substitute = version === link.requested.version ? link.requested.project : undefined;
    const project = isAsDeclared ? link.dependency.project : substitute;
    const { group, name } = link.requested;
    return this.#request.catalog.describe(
      { group, name, version },
      { changing, artifacts, project },
    );
  }

  #attach(edge: OpenEdge): void {
    const { from, found: linked, link } = edge;
    if (!linked) return;
    const arrival = arrivalAt(linked.shape, edge.route);
    const { outlines, unknown } = arrival;
    if (unknown !== undefined)
      this.#failures.set(edge, unknownConfiguration(linked.module, unknown, edge.route.byManifest));
    else if (outlines.length === 0) this.#idle.push(edge);
    const { exclusions, transitive } = link.dependency;
    if (exclusions.length > 0) this.#graph.exclusions.add(exclusions);
    edge.targets = this.#graph.targetsOf(edge, linked, arrival);
    if (!transitive || !from.outline.transitive) return;
    for (let index = 0; index < edge.targets.length; index++) {
      const node = edge.targets[index] as OpenNode;
      if (!node.expanded) this.#expand(node);
    }
  }

  #expand(from: OpenNode): void {
    const { linked, outline } = from;
    const pending = this.#pending;
    const first = pending.length;
    from.expanded = true;
    if (linked.module.exclusions.length > 0) this.#graph.exclusions.add(linked.module.exclusions);
    for (let index = 0; index < linked.links.length; index++) {
      const link = linked.links[index] as IndexedDependency;
      const route = routeFrom(outline, link.mapper);
      if (route) pending.push(new OpenEdge(from, link, route));
    }
    from.outgoing = pending.slice(first);
  }

  /** An excluded edge stays pending, since a way that is found later may let it in. */
  #nextLevel(): OpenEdge[] {
    const candidates = this.#pending;
    this.#pending = [];
    if (this.#graph.exclusions.isEmpty) return candidates;
    const level: OpenEdge[] = [];
    for (const edge of candidates) (this.#isExcluded(edge) ? this.#pending : level).push(edge);
    return level;
  }

  #isExcluded({ from, dependency: { requested } }: OpenEdge): boolean {
    const matches = (rule: Exclusion): boolean => excludes(rule, requested);
    return this.#graph.exclusions.some(requested, matches) && !hasOpenWay(from, matches);
  }

  #disputes(): Walked["disputes"] {
    const bySlot = new Map([...this.#disputed].map((slot) => [slot, [] as OpenEdge[]]));
    const note = (edge: OpenEdge): void => {
      if (edge.wanted !== undefined) bySlot.get(edge.link.slot)?.push(edge);
    };
    if (bySlot.size > 0) this.#graph.nodes.forEach(({ outgoing }) => void outgoing.forEach(note));
    return new Map(
      [...bySlot].map(([slot, edges]) => {
        const rivals = edges as [OpenEdge, ...OpenEdge[]];
        return [rivals[0].link.key, { version: this.#versions[slot] ?? "", rivals }];
      }),
    );
  }

  /** What is still pending is excluded. An idle edge has its say in the version, and brings nothing. */
  #dropUnusedEdges(): void {
    const present = lazy(() => new Set(this.#graph.nodes.map((node) => node.module)));
    const idle = this.#idle.filter(({ selected }) => !present().has(selected as Descriptor));
    const dropped = new Set([...this.#pending, ...idle]);
    for (const from of new Set([...dropped].map((edge) => edge.from))) {
      from.outgoing = from.outgoing.filter((edge) => !dropped.has(edge));
    }
  }
}

/** Takes a step for every edge, and again for those that had to wait. */
function settle(edges: readonly OpenEdge[], step: (edge: OpenEdge) => Waiting): Waiting {
  const awaited = new Set<Waiting>();
  const late = edges.filter((edge) => {
    const waiting = step(edge);
    return waiting && awaited.add(waiting);
  });
  return late.length > 0 ? Promise.all(awaited).then(() => late.forEach(step)) : undefined;
}
