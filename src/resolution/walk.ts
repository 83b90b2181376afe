/**
 * One breadth-first walk of a configuration's graph, with the versions chosen so far. All that one
 * level needs is asked for at once. Failures are noted on their edges and not thrown, because the
 * next walk may no longer pass that way.
 */

import { moduleKey } from "../model/coordinate.ts";
import { type Dependency, type Descriptor, hierarchyOf } from "../model/descriptor.ts";
import { limitExceeded } from "../model/limits.ts";
import {
  applyEachDependency,
  applySubstituteAndForce,
  type Redirection,
  type ResolutionRules,
} from "../model/rules.ts";
import { isDynamic } from "../model/version.ts";
import { getOrCreate, groupBy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import type { Catalog } from "./catalog.ts";
import { ExclusionIndex, excludesModule } from "./exclusions.ts";
import type { Edge, Node, Resolution } from "./graph.ts";
import {
  matchTargets,
  type Target,
  targetsIn,
  unknownConfiguration,
} from "./map-configurations.ts";
import { selectVersion } from "./select-version.ts";

export interface ResolutionRequest {
  readonly module: Descriptor;
  readonly configuration: string;
  readonly rules: ResolutionRules;
  readonly catalog: Catalog;
  readonly maxDepth: number;
}

export interface CompetingRequests {
  /** The version that the module had in this walk. */
  readonly version: string;
  /** All edges to the module. */
  readonly edges: readonly [Edge, ...Edge[]];
}

export interface WalkResult extends Pick<Resolution, "root" | "nodes" | "exclusions"> {
  /** By module, where some edge wanted another version than the module had. */
  readonly competing: ReadonlyMap<string, CompetingRequests>;
  readonly failures: ReadonlyMap<Edge, WsError>;
}

interface MutableNode extends Node {
  readonly incoming: Edge[];
  outgoing: MutableEdge[];
  isExpanded: boolean;
}

interface MutableEdge extends Edge {
  /** The requested module, without a version. */
  readonly key: string;
  /** The right sides of the mappings that apply. */
  readonly mapsTo: readonly Target[];
  wanted: string | undefined;
  selected: Descriptor | undefined;
  targets: readonly MutableNode[];
}

export class Walk {
  readonly #request: ResolutionRequest;
  readonly #nodes: MutableNode[] = [];
  readonly #nodesByModule = new Map<Descriptor, MutableNode[]>();
  readonly #exclusions = new ExclusionIndex();
  /** By module: the version that it has in this walk. */
  readonly #versions: Map<string, string>;
  /** The modules of which some edge wanted another version. */
  readonly #contested = new Set<string>();
  readonly #failures = new Map<Edge, WsError>();
  /** Edges not yet followed: those of the next level, and those excluded so far. */
  #pending: MutableEdge[] = [];

  constructor(request: ResolutionRequest, chosen: ReadonlyMap<string, string>) {
    this.#request = request;
    this.#versions = new Map(chosen);
  }

  async run(): Promise<WalkResult> {
    const { module, configuration, maxDepth } = this.#request;
    const root = this.#nodeFor(module, configuration, undefined);
    this.#expand(root);
    for (let depth = 1, level = this.#nextLevel(); level.length > 0; depth++) {
      if (depth > maxDepth) {
        const message = `the chain of dependencies is more than ${maxDepth} modules deep`;
        this.#failures.set(level[0] as Edge, limitExceeded("graphDepth", message));
        break;
      }
      await this.#findWantedVersions(level);
      await this.#selectVersionsOfNewModules(level);
      await this.#findDescriptors(level);
      for (const edge of level) this.#connect(edge);
      level = this.#nextLevel();
    }
    const competing = this.#competingRequests();
    this.#dropUnusedEdges();
    const [nodes, exclusions, failures] = [this.#nodes, this.#exclusions, this.#failures];
    return { root, nodes, exclusions, competing, failures };
  }

  /** An excluded edge stays pending, since a path that is found later may let it in. */
  #nextLevel(): MutableEdge[] {
    const byExclusion = groupBy(this.#pending, (edge) => excludesModule(edge, this.#exclusions));
    this.#pending = byExclusion.get(true) ?? [];
    return byExclusion.get(false) ?? [];
  }

  async #findWantedVersions(level: readonly MutableEdge[]): Promise<void> {
    const { module, catalog } = this.#request;
    const dynamic: MutableEdge[] = [];
    for (const edge of level) {
      if (leadsTo(module, edge)) edge.selected = module;
      else if (isDynamic(edge.requested.version)) dynamic.push(edge);
      else edge.wanted = edge.requested.version;
    }
    const answers = dynamic.map((edge) => catalog.choose(edge.requested, edge.dependency));
    for (const [index, answer] of (await Promise.all(answers)).entries()) {
      const edge = dynamic[index] as MutableEdge;
      if (answer instanceof WsError) this.#failures.set(edge, answer);
      else edge.wanted = answer;
    }
  }

  /** As in Gradle, what a version needs counts only once it has won among those of its level. */
  async #selectVersionsOfNewModules(level: readonly MutableEdge[]): Promise<void> {
    const toNew = level.filter((it) => it.wanted !== undefined && !this.#versions.has(it.key));
    for (const [key, edges] of groupBy(toNew, (edge) => edge.key)) {
      const [first] = edges;
      const agree = edges.every(({ wanted }) => wanted === first.wanted);
      const winner = agree ? first : await selectVersion(edges, this.#request.catalog);
      this.#versions.set(key, winner.wanted as string);
    }
  }

  async #findDescriptors(level: readonly MutableEdge[]): Promise<void> {
    const edges = level.filter(({ wanted }) => wanted !== undefined);
    const answers = edges.map((edge) => {
      const version = this.#versions.get(edge.key) as string;
      if (version !== edge.wanted) this.#contested.add(edge.key);
      const { group, name } = edge.requested;
      const { changing, artifacts } = edge.dependency;
      const hints = { changing, artifacts, project: projectOf(edge, version) };
      return this.#request.catalog.describe({ group, name, version }, hints);
    });
    for (const [index, answer] of (await Promise.all(answers)).entries()) {
      const edge = edges[index] as MutableEdge;
      if (answer instanceof WsError) this.#failures.set(edge, answer);
      else edge.selected = answer;
    }
  }

  /** Leads the edge to the configurations that it maps to, and queues their dependencies. */
  #connect(edge: MutableEdge): void {
    const { from, selected, dependency } = edge;
    if (!selected) return;
    const byManifest = dependency.declaration !== undefined;
    const names = matchTargets(edge.mapsTo, from.configuration, selected, byManifest);
    const exists = (name: string): boolean =>
      selected.configurations.some((it) => it.name === name);
    const unknown = names.find((name) => !exists(name));
    if (unknown !== undefined)
      this.#failures.set(edge, unknownConfiguration(selected, unknown, byManifest));
    this.#exclusions.add(dependency.exclusions);
    edge.targets = names.filter(exists).map((name) => this.#nodeFor(selected, name, edge));
    for (const node of edge.targets) {
      node.incoming.push(edge);
      if (dependency.transitive && from.transitive && !node.isExpanded) this.#expand(node);
    }
  }

  #nodeFor(module: Descriptor, configuration: string, parent: Edge | undefined): MutableNode {
    const siblings = getOrCreate(this.#nodesByModule, module, () => []);
    const known = siblings.find((it) => it.configuration === configuration);
    if (known) return known;
    const node: MutableNode = {
      module,
      configuration,
      hierarchy: hierarchyOf(module.configurations, configuration),
      transitive: module.configurations.find((it) => it.name === configuration)?.transitive ?? true,
      parent,
      incoming: [],
      outgoing: [],
      isExpanded: false,
    };
    siblings.push(node);
    this.#nodes.push(node);
    return node;
  }

  #expand(from: MutableNode): void {
    from.isExpanded = true;
    this.#exclusions.add(from.module.exclusions);
    for (const dependency of from.module.dependencies) {
      const mapsTo = targetsIn(dependency.mappings, from.hierarchy);
      if (!mapsTo) continue;
      const redirection = redirectionOf(dependency, this.#request.rules);
      const requested = redirection?.requested ?? dependency.requested;
      const edge: MutableEdge = {
        from,
        dependency,
        requested,
        reason: redirection?.reason ?? "declared",
        key: moduleKey(requested),
        mapsTo,
        wanted: undefined,
        selected: undefined,
        targets: [],
      };
      from.outgoing.push(edge);
      this.#pending.push(edge);
    }
  }

  #competingRequests(): WalkResult["competing"] {
    const edges = this.#nodes.flatMap(({ outgoing }) =>
      outgoing.filter(({ key, wanted }) => wanted !== undefined && this.#contested.has(key)),
    );
    const byModule = groupBy(edges, ({ key }) => key);
    return new Map(
      [...this.#contested].map((key) => [
        key,
        { version: this.#versions.get(key), edges: byModule.get(key) } as CompetingRequests,
      ]),
    );
  }

  /**
   * What is still pending is excluded. An edge that maps to no configuration has had its say in
   * the version, and stays only if another edge brings its module.
   */
  #dropUnusedEdges(): void {
    const excluded = new Set(this.#pending);
    const bringsNothing = (edge: Edge): boolean =>
      !!edge.selected && !this.#nodesByModule.has(edge.selected) && !this.#failures.has(edge);
    for (const node of this.#nodes)
      node.outgoing = node.outgoing.filter((edge) => !excluded.has(edge) && !bringsNothing(edge));
  }
}

function redirectionOf(dependency: Dependency, rules: ResolutionRules): Redirection | undefined {
  const { requested, project, ignoresRules } = dependency;
  if (ignoresRules) return undefined;
  const byRule = project === undefined ? applyEachDependency(requested, rules) : undefined;
  return byRule ?? applySubstituteAndForce(requested, rules);
}

/** A dependency on the project that is being resolved, in any version, closes a cycle. */
function leadsTo({ id, project }: Descriptor, { requested, dependency }: Edge): boolean {
  if (requested.name !== id.name || requested.group !== id.group) return false;
  return (requested.project ?? dependency.project ?? project) === project;
}

/** The folder of the project that an edge means, unless another version has won. */
function projectOf({ dependency, requested, reason }: Edge, version: string): string | undefined {
  const isAsDeclared = version === dependency.requested.version && reason !== "substituted";
  if (isAsDeclared) return dependency.project;
  return version === requested.version ? requested.project : undefined;
}
