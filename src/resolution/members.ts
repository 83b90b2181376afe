/** The modules of a graph, each once. The names of its configurations play no part. */
import type { Coordinate } from "../model/coordinate.ts";
import type { Descriptor } from "../model/descriptor.ts";
import type { Linked } from "./descriptor-index.ts";
import type { Edge, Member } from "./graph.ts";
import { listOf, NOTHING, type OpenEdge, type OpenNode } from "./open-graph.ts";

/** A class for the reason that open-graph.ts gives. */
class OpenMember implements Member {
  readonly module: Descriptor;
  dependencies: readonly Coordinate[] = NOTHING;
  #incoming: Edge[] | undefined = undefined;
  /** The targets of the last edge, if it took all their artifacts: the same again adds nothing. */
  #taken: Edge["targets"] | undefined = undefined;

  constructor(module: Descriptor) {
    this.module = module;
  }

  get incoming(): readonly Edge[] {
    return this.#incoming ?? NOTHING;
  }

  take(edge: Edge, isPlain: boolean): void {
    if (isPlain && this.#taken === edge.targets) return;
    this.#taken = isPlain ? edge.targets : undefined;
    if (this.#incoming) this.#incoming.push(edge);
    else this.#incoming = listOf(edge);
  }
}

class Census {
  readonly members: OpenMember[] = [];
  /** By `Linked.number`. */
  readonly #known: (OpenMember | undefined)[] = [];
  /** Used again for each node. */
  readonly #needed: Coordinate[] = [];

  count({ linked, outgoing, graph }: OpenNode): void {
    const source = this.#memberFor(linked);
    const needed = this.#needed;
    const excludesNothing = graph.exclusions.isEmpty;
    let size = 0;
    for (; size < source.dependencies.length; size++)
      needed[size] = source.dependencies[size] as Coordinate;
    for (let index = 0; index < outgoing.length; index++) {
      const edge = outgoing[index] as OpenEdge;
      const { found } = edge;
      if (!found) continue;
      this.#memberFor(found).take(edge, excludesNothing && edge.dependency.artifacts.length === 0);
      const { id } = found.module;
      const isKnown = size > 0 && needed.lastIndexOf(id, size - 1) >= 0;
      if (found !== linked && !isKnown) needed[size++] = id;
    }
    source.dependencies = needed.slice(0, size);
  }

  #memberFor({ module, number }: Linked): OpenMember {
    let member = this.#known[number];
    if (!member) {
      member = new OpenMember(module);
      this.#known[number] = member;
      this.members.push(member);
    }
    return member;
  }
}

/** All but the root's, nearest first. */
export function membersOf(nodes: readonly OpenNode[]): Member[] {
  const census = new Census();
  nodes.forEach(census.count, census);
  return census.members.slice(1);
}
