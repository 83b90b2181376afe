/** The versions chosen between one walk and the next, and how that comes to an end. */
import { newestFirst } from "../model/version.ts";
import type { Catalog } from "./catalog.ts";
import type { Edge } from "./graph.ts";
import { isContent, selectVersion } from "./select-version.ts";
import type { CompetingRequests, Walked } from "./walk.ts";

/**
 * The choices can go round in a circle. Each time they do, the next of these is tried:
 * - `all` settles every dispute of a walk.
 * - `one` settles one at a time, which helps if two winners each evict the other's sponsor.
 * - `early` also lets a range give way to the first request that differs, as in Gradle, before the
 *   version that it chose can sponsor anything.
 * - `upward` lets versions only rise, which ends it even if a winner evicts its own sponsor.
 */
const NEXT_PACE = { all: "one", one: "early", early: "upward", upward: "upward" } as const;

export class Choices {
  readonly #catalog: Catalog;
  #champions = new Map<string, Edge>();
  /** Where `one` left off. If `early` does not help either, `upward` goes on from there. */
  #beforeEarly = new Map<string, Edge>();
  readonly #tried = new Set<string>();
  #pace: keyof typeof NEXT_PACE = "all";

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  /** By module. */
  get versions(): Map<string, string> {
    return new Map([...this.#champions].map(([key, edge]) => [key, edge.wanted ?? ""]));
  }

  championOf(module: string): Edge | undefined {
    return this.#champions.get(module);
  }

  /** Chooses for the next walk. True if the last one had these versions already. */
  async settle(disputes: Walked["disputes"]): Promise<boolean> {
    const pace = this.#pace;
    let isSettled = true;
    for (const [key, dispute] of disputes) {
      const isNew = !this.#champions.has(key);
      const early = pace === "early" && isNew ? await this.#earlyChange(dispute) : undefined;
      const best = early ?? (await selectVersion(dispute.rivals, this.#catalog));
      if (pace === "upward" && !isNew && isOlder(best.wanted ?? "", dispute.version)) continue;
      isSettled &&= best.wanted === dispute.version;
      this.#champions.set(key, best);
      if (!isSettled && (pace === "one" || pace === "early")) break;
    }
    if (!isSettled) this.#watchForCircle();
    return isSettled;
  }

  async #earlyChange({ version, rivals }: CompetingRequests): Promise<Edge | undefined> {
    const [first] = rivals;
    const dissenter = rivals.find(({ wanted }) => wanted !== first.wanted);
    if (!dissenter) return undefined;
    const best = await selectVersion([first, dissenter], this.#catalog);
    const suitsBoth = [first, dissenter].every((edge) => isContent(edge, best.wanted ?? ""));
    return suitsBoth && best.wanted !== version ? best : undefined;
  }

  #watchForCircle(): void {
    const state = [...this.#champions].map(([key, edge]) => `${key}:${edge.wanted}`).join();
    if (!this.#tried.has(state)) {
      this.#tried.add(state);
      return;
    }
    if (this.#pace === "one") this.#beforeEarly = this.#champions;
    if (this.#pace === "early") this.#champions = this.#beforeEarly;
    else if (this.#pace !== "upward") this.#champions = new Map();
    this.#pace = NEXT_PACE[this.#pace];
    this.#tried.clear();
  }
}

function isOlder(version: string, other: string): boolean {
  return newestFirst([other, version])[0] !== version;
}
