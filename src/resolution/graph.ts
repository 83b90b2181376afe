/** The result of resolving one configuration, and the source that it is resolved from. */

import type { Coordinate, ModuleId } from "../model/coordinate.ts";
import type { Artifact, Dependency, Descriptor, Exclusion } from "../model/descriptor.ts";
import type { RuleTarget } from "../model/rules.ts";
import type { WsError } from "../platform/error.ts";

/** All that a descriptor depends on besides its coordinate. */
export interface Hints extends Pick<Dependency, "changing" | "project" | "artifacts"> {
  /** Whether the version comes from a repository's listing, and so may be half published. */
  readonly isListed?: boolean;
}

/** All that the resolver knows of the world. */
export interface ModuleSource {
  /** The descriptor, or the error that says where it was looked for. */
  find(id: Coordinate, hints: Hints): Promise<Descriptor | WsError>;
  /** It may stop looking once it has some that `accepts` takes. */
  versions(
    module: ModuleId,
    accepts: (version: string) => boolean,
    artifacts?: Dependency["artifacts"],
  ): Promise<readonly string[]>;
  /** The error for a selector that no version satisfies. */
  unmatched(requested: Coordinate): Promise<WsError>;
}

/** One configuration of one module. */
export interface Node {
  readonly module: Descriptor;
  readonly configuration: string;
  /** The configuration and all that it extends. */
  readonly hierarchy: readonly string[];
  /** If false, its dependencies come without their own. */
  readonly transitive: boolean;
  /** The last edge of a shortest path from the root, which has none. */
  readonly parent: Edge | undefined;
  readonly incoming: readonly Edge[];
  readonly outgoing: readonly Edge[];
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

/** The exclusions that occur anywhere in a graph. */
export interface Exclusions {
  /** Whether `matches` holds for one of those that may name the module. */
  some(module: ModuleId, matches: (rule: Exclusion) => boolean): boolean;
}

export interface Resolution {
  readonly configuration: string;
  readonly root: Node;
  /** Breadth first, so the root comes first. */
  readonly nodes: readonly Node[];
  readonly exclusions: Exclusions;
  readonly conflicts: () => readonly Conflict[];
  /** If there are any, the graph is incomplete or must not be used. */
  readonly errors: readonly WsError[];
}

/** What one configuration takes from one module. */
export interface Selection {
  readonly module: Descriptor;
  readonly configurations: readonly string[];
  readonly artifacts: readonly Artifact[];
  readonly dependencies: readonly Coordinate[];
}
