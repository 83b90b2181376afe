/** Remembers a source's answers, so that all walks of all configurations ask each question once. */
import { type Coordinate, formatCoordinate, moduleKey } from "../model/coordinate.ts";
import type { Descriptor } from "../model/descriptor.ts";
import { isDynamic, newestFirst, parseSelector } from "../model/version.ts";
import { getOrCreate } from "../platform/collections.ts";
import { asWsError, WsError } from "../platform/error.ts";
import type { Hints, ModuleSource } from "./graph.ts";

/** Equal for two questions only if they must get the same answer. */
export function requestKey(id: Coordinate, hints: Hints): string {
  const { changing, project, artifacts, isListed = false } = hints;
  const coordinate = formatCoordinate(id);
  if (!changing && !project && !isListed && artifacts.length === 0) return coordinate;
  return JSON.stringify([coordinate, changing, project, isListed, artifacts]);
}

export class Catalog {
  readonly #source: ModuleSource;
  readonly #locked: ReadonlyMap<string, string>;
  readonly #descriptors = new Map<string, Promise<Descriptor | WsError>>();
  readonly #versions = new Map<string, Promise<string | WsError>>();

  /** `locked` gives, for a request such as `org:zlib:1.+`, the version that it got before. */
  constructor(source: ModuleSource, locked: ReadonlyMap<string, string> = new Map()) {
    this.#source = source;
    this.#locked = locked;
  }

  describe(id: Coordinate, hints: Hints): Promise<Descriptor | WsError> {
    return getOrCreate(this.#descriptors, requestKey(id, hints), () =>
      this.#source.find(id, hints).catch(asWsError),
    );
  }

  /** The one version that a request stands for. */
  async choose(requested: Coordinate, { changing, artifacts }: Hints): Promise<string | WsError> {
    if (!isDynamic(requested.version)) return requested.version;
    const hints = { changing, artifacts, isListed: true };
    return getOrCreate(
      this.#versions,
      requestKey(requested, hints),
      async () => this.#lockedFor(requested) ?? this.#newest(requested, hints).catch(asWsError),
    );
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

  async #newest(requested: Coordinate, hints: Hints): Promise<string | WsError> {
    const { accepts, acceptsStatus } = parseSelector(requested.version);
    const listed = await this.#source.versions(requested, accepts, hints.artifacts);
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
