/** The result of resolving one configuration. */

import type { Coordinate, ModuleId } from "../model/coordinate.ts";
import type { Artifact, Dependency, Descriptor, Exclusion } from "../model/descriptor.ts";
import type { RuleTarget } from "../model/rules.ts";
import type { WsError } from "../platform/error.ts";
import type { Outline } from "./routes.ts";

export type Hints = Pick<Dependency, "changing" | "project"> &
  Partial<Pick<Dependency, "artifacts">>;

/** What is known already comes without a promise, which would cost more than the answer. */
export type Answer<T> = T | WsError | Promise<T | WsError>;

/** All that the resolver knows of the world. */
export interface ModuleSource {
  /** The descriptor, or the error that says where it was looked for. */
  find(id: Coordinate, hints: Hints): Answer<Descriptor>;
  /** It may stop looking once it has some that `accepts` takes. */
  versions(
    module: ModuleId,
    accepts: (version: string) => boolean,
    artifacts?: Dependency["artifacts"],
  ): Promise<readonly string[]>;
  /** The error for a selector that no version satisfies. */
  unmatched(requested: Coordinate): Promise<WsError>;
}

export interface Exclusions {
  readonly isEmpty: boolean;
  /** Whether `matches` holds for one of those that may name the module. */
  some(module: ModuleId, matches: (rule: Exclusion) => boolean): boolean;
}

/** One configuration of one module. */
export interface Node {
  readonly module: Descriptor;
  /** As it was walked. What a resolution calls it, only `Resolution.namesOf` tells. */
  readonly outline: Outline;
  /** The last edge of a shortest path from the root, which has none. */
  readonly parent: Edge | undefined;
  readonly outgoing: readonly Edge[];
  readonly graph: Graph;
}

/** What takes the whole graph to know. */
export interface Graph {
  /** What matches none of them needs no search for an open way. */
  readonly exclusions: Exclusions;
  edgesInto(node: Node): readonly Edge[];
}

/** One dependency, as followed from one node. */
export interface Edge {
  readonly from: Node;
  readonly dependency: Dependency;
  /** What is asked for once the rules are applied. */
  readonly requested: RuleTarget;
  readonly reason: "declared" | "forced" | "substituted";
  /** The version that this edge alone would choose. */
  readonly wanted: string | undefined;
  /** Undefined if it could not be had. */
  readonly selected: Descriptor | undefined;
  readonly targets: readonly Node[];
}

/** Requests for one module that no single version satisfies: one edge for each version. */
export interface Conflict {
  readonly module: ModuleId;
  readonly winner: string;
  readonly edges: readonly Edge[];
}

/** One module of a graph, in all its configurations there. */
export interface Member {
  readonly module: Descriptor;
  /** Edges to it. Those that would bring nothing new may be left out. */
  readonly incoming: readonly Edge[];
  readonly dependencies: readonly Coordinate[];
}

/** Configurations that are alike share their nodes and edges: see alike.ts. */
export interface Resolution {
  readonly configuration: string;
  readonly root: Node;
  /** Breadth first, so the root comes first. */
  readonly nodes: readonly Node[];
  readonly conflicts: () => readonly Conflict[];
  /** If there are any, the graph is incomplete or must not be used. */
  readonly errors: readonly WsError[];
  readonly members: () => readonly Member[];
  readonly namesOf: (node: Node) => Pick<Outline, "configuration" | "hierarchy">;
}

/** What one configuration takes from one module. */
export interface Selection {
  readonly module: Descriptor;
  readonly configurations: readonly string[];
  readonly artifacts: readonly Artifact[];
  readonly dependencies: readonly Coordinate[];
}
