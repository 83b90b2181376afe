/**
 * Remembers all that was learnt about modules, for every configuration of a project, so that each
 * question goes to the source once.
 */
import { type Coordinate, formatCoordinate, moduleKey } from "../model/coordinate.ts";
import type { Dependency, Descriptor } from "../model/descriptor.ts";
import type { ResolutionRules } from "../model/rules.ts";
import { isDynamic, newestFirst, parseSelector } from "../model/version.ts";
import { getOrCreate } from "../platform/collections.ts";
import { asWsError, WsError } from "../platform/error.ts";
import { DescriptorIndex } from "./descriptor-index.ts";
import type { Answer, Hints, ModuleSource } from "./graph.ts";

export class Catalog {
  /** For `champion`: by the requests for a module, the versions that may win. */
  readonly finalists = new Map<string, readonly string[]>();
  readonly #source: ModuleSource;
  readonly #locked: ReadonlyMap<string, string>;
  readonly #descriptors = new Map<string, Answer<Descriptor>>();
  readonly #choices = new Map<string, Answer<string>>();
  readonly #linkers = new Map<ResolutionRules, DescriptorIndex>();

  /** `locked` gives, for a request such as `org:zlib:1.+`, the version that it got before. */
  constructor(source: ModuleSource, locked: ReadonlyMap<string, string> = new Map()) {
    this.#source = source;
    this.#locked = locked;
  }

  describe(id: Coordinate, hints: Hints): Answer<Descriptor> {
    const key = formatCoordinate(id) + (hints.project ?? "");
    return ask(this.#descriptors, key, () => this.#source.find(id, hints));
  }

  /** The one version that a request stands for. */
  choose(requested: Coordinate, artifacts: Dependency["artifacts"]): Answer<string> {
    return ask(this.#choices, formatCoordinate(requested), () =>
      isDynamic(requested.version)
        ? (this.#lockedFor(requested) ?? this.#newest(requested, artifacts))
        : requested.version,
    );
  }

  linker(rules: ResolutionRules): DescriptorIndex {
    return getOrCreate(this.#linkers, rules, () => new DescriptorIndex(rules));
  }

  /** A selector that was edited keeps the version of the one before it, if that still fits. */
  #lockedFor(requested: Coordinate): string | undefined {
    const selector = parseSelector(requested.version);
    const same = this.#locked.get(formatCoordinate(requested));
    if (same !== undefined && selector.accepts(same)) return same;
    if (selector.kind === "latest") return undefined;
    const prefix = `${moduleKey(requested)}:`;
    const siblings = [...this.#locked].filter(([request]) => request.startsWith(prefix));
    return newestFirst(siblings.map(([, version]) => version)).find(selector.accepts);
  }

  async #newest(
    requested: Coordinate,
    artifacts: Dependency["artifacts"],
  ): Promise<string | WsError> {
    const hints = { changing: false, artifacts: artifacts.length > 0 ? artifacts : undefined };
    const { accepts, acceptsStatus } = parseSelector(requested.version);
    const listed = await this.#source.versions(requested, accepts, artifacts);
    for (const version of newestFirst(listed).filter(accepts)) {
      const found = await this.describe({ ...requested, version }, hints);
      if (found instanceof WsError) {
        // A version that is listed but has no descriptor is still being published.
        if (found.code !== "resolve.notFound") return found;
      } else if (!acceptsStatus || acceptsStatus(found.status)) return version;
    }
    return this.#source.unmatched(requested);
  }
}

function ask<T>(
  answers: Map<string, Answer<T>>,
  key: string,
  question: () => Answer<T>,
): Answer<T> {
  return getOrCreate(answers, key, () => {
    const answer = question();
    if (!(answer instanceof Promise)) return answer;
    return answer.catch(asWsError).then((settled) => {
      answers.set(key, settled);
      return settled;
    });
  });
}
