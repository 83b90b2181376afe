/** The versions chosen between one walk and the next, and how that comes to an end. */
import { newestFirst } from "../model/version.ts";
import type { Catalog } from "./catalog.ts";
import type { Edge } from "./graph.ts";
import { accepts, selectVersion } from "./select-version.ts";
import type { CompetingRequests, WalkResult } from "./walk.ts";

/**
 * A winning version can evict the module that asked for it, so the choices can repeat for ever.
 * Each time they repeat, the next of these strategies is tried:
 * - `all` changes the version of every module with competing requests.
 * - `one` changes one a walk, which helps if two winners each evict what asked for the other.
 * - `early` also lets a range give way to the first request that differs, as in Gradle, before the
 *   dependencies of the version that it chose can count.
 * - `upward` lets versions only rise, which always ends.
 */
const NEXT_STRATEGY = { all: "one", one: "early", early: "upward", upward: "upward" } as const;

export class Choices {
  readonly #catalog: Catalog;
  /** By module, the edge whose version has won. */
  #winners = new Map<string, Edge>();
  /** Where `one` left off. If `early` does not help either, `upward` goes on from there. */
  #beforeEarly = new Map<string, Edge>();
  readonly #tried = new Set<string>();
  #strategy: keyof typeof NEXT_STRATEGY = "all";

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  /** By module. */
  get versions(): Map<string, string> {
    return new Map([...this.#winners].map(([key, edge]) => [key, edge.wanted ?? ""]));
  }

  winnerOf(module: string): Edge | undefined {
    return this.#winners.get(module);
  }

  /** Chooses for the next walk. True if the last one had these versions already. */
  async settle(competing: WalkResult["competing"]): Promise<boolean> {
    const strategy = this.#strategy;
    let isSettled = true;
    for (const [key, requests] of competing) {
      const isNew = !this.#winners.has(key);
      const early = strategy === "early" && isNew ? await this.#earlyChange(requests) : undefined;
      const best = early ?? (await selectVersion(requests.edges, this.#catalog));
      if (strategy === "upward" && !isNew && isOlder(best.wanted ?? "", requests.version)) continue;
      isSettled &&= best.wanted === requests.version;
      this.#winners.set(key, best);
      if (!isSettled && (strategy === "one" || strategy === "early")) break;
    }
    if (!isSettled) this.#changeStrategyIfRepeating();
    return isSettled;
  }

  async #earlyChange({ version, edges }: CompetingRequests): Promise<Edge | undefined> {
    const [first] = edges;
    const other = edges.find(({ wanted }) => wanted !== first.wanted);
    if (!other) return undefined;
    const best = await selectVersion([first, other], this.#catalog);
    const suitsBoth = [first, other].every((edge) => accepts(edge, best.wanted ?? ""));
    return suitsBoth && best.wanted !== version ? best : undefined;
  }

  #changeStrategyIfRepeating(): void {
    const state = [...this.#winners].map(([key, edge]) => `${key}:${edge.wanted}`).join();
    if (!this.#tried.has(state)) {
      this.#tried.add(state);
      return;
    }
    if (this.#strategy === "one") this.#beforeEarly = this.#winners;
    if (this.#strategy === "early") this.#winners = this.#beforeEarly;
    else if (this.#strategy !== "upward") this.#winners = new Map();
    this.#strategy = NEXT_STRATEGY[this.#strategy];
    this.#tried.clear();
  }
}

function isOlder(version: string, other: string): boolean {
  return newestFirst([other, version])[0] !== version;
}
