/**
 * One breadth-first walk of a configuration's graph, with the versions chosen so far. All that one
 * level needs is asked for at once. Failures are noted on their edges and not thrown, because the
 * next walk may no longer pass that way.
 */

import { type ModuleId, moduleKey } from "../model/coordinate.ts";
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
import { isUsedIn, mappedConfigurations, unknownConfiguration } from "./map-configurations.ts";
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

/** What a walk knows of one module, whatever its version. */
interface ModuleState {
  readonly key: string;
  /** The version that it has in this walk. */
  version: string | undefined;
}

interface MutableNode extends Node {
  readonly incoming: Edge[];
  outgoing: MutableEdge[];
  isExpanded: boolean;
}

interface MutableEdge extends Edge {
  readonly module: ModuleState;
  wanted: string | undefined;
  selected: Descriptor | undefined;
  targets: readonly MutableNode[];
}

export class Walk {
  readonly #request: ResolutionRequest;
  readonly #nodes: MutableNode[] = [];
  readonly #nodesByModule = new Map<Descriptor, MutableNode[]>();
  readonly #exclusions = new ExclusionIndex();
  readonly #chosen: ReadonlyMap<string, string>;
  /** By group and name, which is quicker than making a key for each edge. */
  readonly #modules = new Map<string, Map<string, ModuleState>>();
  /** The modules of which some edge wanted another version. */
  readonly #contested = new Set<ModuleState>();
  readonly #failures = new Map<Edge, WsError>();
  /** Edges not yet followed: those of the next level, and those excluded so far. */
  #pending: MutableEdge[] = [];

  constructor(request: ResolutionRequest, chosen: ReadonlyMap<string, string>) {
    this.#request = request;
    this.#chosen = chosen;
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
    const toNew = level.filter((it) => it.wanted !== undefined && it.module.version === undefined);
    for (const [module, edges] of groupBy(toNew, (edge) => edge.module)) {
      const [first] = edges;
      const agree = edges.every(({ wanted }) => wanted === first.wanted);
      module.version = (agree ? first : await selectVersion(edges, this.#request.catalog)).wanted;
    }
  }

  /** Edges without hints get the same answer for a module, so they ask once between them. */
  async #findDescriptors(level: readonly MutableEdge[]): Promise<void> {
    const edges = level.filter(({ wanted }) => wanted !== undefined);
    for (const { module, wanted } of edges)
      if (module.version !== wanted) this.#contested.add(module);
    const groups = [...groupBy(edges, (edge) => (hasHints(edge) ? edge : edge.module)).values()];
    const answers = await Promise.all(groups.map((group) => this.#describe(group[0])));
    for (const [index, answer] of answers.entries()) {
      for (const edge of groups[index] ?? []) {
        if (answer instanceof WsError) this.#failures.set(edge, answer);
        else edge.selected = answer;
      }
    }
  }

  #describe(edge: MutableEdge): Promise<Descriptor | WsError> {
    const version = edge.module.version as string;
    const { group, name } = edge.requested;
    const { changing, artifacts } = edge.dependency;
    const hints = { changing, artifacts, project: projectOf(edge, version) };
    return this.#request.catalog.describe({ group, name, version }, hints);
  }

  /** Leads the edge to the configurations that it maps to, and queues their dependencies. */
  #connect(edge: MutableEdge): void {
    const { from, selected, dependency } = edge;
    if (!selected) return;
    this.#exclusions.add(dependency.exclusions);
    let names = mappedConfigurations(edge, selected);
    const exists = (name: string): boolean =>
      selected.configurations.some((it) => it.name === name);
    const unknown = names.find((name) => !exists(name));
    if (unknown !== undefined) {
      this.#failures.set(edge, unknownConfiguration(edge, selected, unknown));
      names = names.filter(exists);
    }
    edge.targets = names.map((name) => this.#nodeFor(selected, name, edge));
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
      if (!isUsedIn(dependency.mappings, from)) continue;
      const redirection = redirectionOf(dependency, this.#request.rules);
      const requested = redirection?.requested ?? dependency.requested;
      const edge: MutableEdge = {
        from,
        dependency,
        requested,
        reason: redirection?.reason ?? "declared",
        module: this.#stateOf(requested),
        wanted: undefined,
        selected: undefined,
        targets: [],
      };
      from.outgoing.push(edge);
      this.#pending.push(edge);
    }
  }

  #stateOf(module: ModuleId): ModuleState {
    const byName = getOrCreate(this.#modules, module.group, () => new Map());
    return getOrCreate(byName, module.name, () => {
      const key = moduleKey(module);
      return { key, version: this.#chosen.get(key) };
    });
  }

  #competingRequests(): WalkResult["competing"] {
    const edgesTo = new Map([...this.#contested].map((module) => [module, [] as Edge[]]));
    for (const { outgoing } of this.#nodes)
      for (const edge of outgoing)
        if (edge.wanted !== undefined) edgesTo.get(edge.module)?.push(edge);
    const entries = [...edgesTo].map(([{ key, version }, edges]) => [key, { version, edges }]);
    return new Map(entries as [string, CompetingRequests][]);
  }

  /**
   * What is still pending is excluded. An edge that maps to no configuration has had its say in
   * the version, and stays only if another edge brings its module.
   */
  #dropUnusedEdges(): void {
    const excluded = new Set(this.#pending);
    const isUnused = (edge: MutableEdge): boolean => {
      if (!edge.selected) return excluded.has(edge);
      const mapsToNothing = edge.targets.length === 0 && !this.#failures.has(edge);
      return mapsToNothing && !this.#nodesByModule.has(edge.selected);
    };
    for (const node of this.#nodes)
      if (node.outgoing.some(isUnused)) node.outgoing = node.outgoing.filter((it) => !isUnused(it));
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

function hasHints({ dependency, requested }: Edge): boolean {
  const project = requested.project ?? dependency.project;
  return dependency.changing || dependency.artifacts.length > 0 || project !== undefined;
}

/** The folder of the project that an edge means, unless another version has won. */
function projectOf({ dependency, requested, reason }: Edge, version: string): string | undefined {
  const isAsDeclared = version === dependency.requested.version && reason !== "substituted";
  if (isAsDeclared) return dependency.project;
  return version === requested.version ? requested.project : undefined;
}
