/**
 * Answers the resolver's questions from a list of repositories and the cache.
 *
 * Repositories are tried in order. A released module never changes, so a server is asked about it
 * once; the cache also remembers which servers lacked it then. A folder is read each time, since
 * people edit those, and the cache stands in when the folder is gone.
 */

import type { Cache } from "../../cache/cache.ts";
import { readIvyDescriptor } from "../../formats/ivy/read-descriptor.ts";
import {
  type Coordinate,
  formatCoordinate,
  type ModuleId,
  moduleKey,
} from "../../model/coordinate.ts";
import type { Descriptor } from "../../model/descriptor.ts";
import type { Limits } from "../../model/limits.ts";
import type { RepositorySpec } from "../../model/repository-spec.ts";
import { newestFirst } from "../../model/version.ts";
import { remember } from "../../platform/collections.ts";
import { digestOf } from "../../platform/digest.ts";
import { type Detail, WsError } from "../../platform/error.ts";
import { track } from "../../platform/events.ts";
import { readIfPresent } from "../../platform/files.ts";
import { decodeText } from "../../platform/text.ts";
import { abridge } from "../../platform/wording.ts";
import { descriptorPaths, listVersions } from "../../repository/ivy-layout.ts";
import type { Repository } from "../../repository/repository.ts";
import { Absent } from "../../repository/transport.ts";
import type { Hints, ModuleSource } from "../../resolution/graph.ts";
import type { Session } from "../session.ts";

export interface Origin {
  readonly repository: Repository;
  /** The descriptor as it was published. */
  readonly bytes: Buffer;
}

export interface FinderContext {
  /** The repositories that settle a dynamic version alone, if they can. */
  readonly preferred: readonly RepositorySpec[];
  readonly session: Session;
  readonly cache: Cache;
  readonly limits: Limits;
  /** Whether to ask the repositories about a module although the cache knows it. */
  isStale(module: ModuleId): boolean;
  /** Filled in by the finder: a module's artifacts come from where its descriptor did. */
  readonly origins: Map<Descriptor, Origin>;
}

interface Place {
  readonly repository: Repository;
  readonly path: string;
  readonly address: string;
}

const NOT_CACHED = "not in the cache";

export class ModuleFinder implements ModuleSource {
  readonly #repositories: readonly Repository[];
  readonly #context: FinderContext;
  readonly #listings = new Map<string, Promise<(string | Absent)[]>>();
  readonly #found = new Map<string, Promise<Descriptor | WsError>>();

  constructor(repositories: readonly Repository[], context: FinderContext) {
    this.#repositories = repositories;
    this.#context = context;
  }

  find(id: Coordinate, { changing }: Hints): Promise<Descriptor | WsError> {
    const subject = formatCoordinate(id);
    return remember(this.#found, subject, () =>
      track(this.#context.session.emit, { verb: "resolve", subject }, () =>
        this.#find(id, changing),
      ),
    );
  }

  async versions(module: ModuleId, accepts: (version: string) => boolean): Promise<string[]> {
    const { preferred, isStale } = this.#context;
    const first = this.#repositories.filter(
      ({ spec }) => preferred.includes(spec) && !isStale(module),
    );
    const listed = async (among?: readonly Repository[]): Promise<string[]> =>
      (await this.#listing(module, among)).filter((each) => typeof each === "string");
    const atHand = await listed(first);
    return atHand.some(accepts) ? atHand : listed();
  }

  async unmatched(requested: Coordinate): Promise<WsError> {
    const misses = (await this.#listing(requested)).filter((each) => each instanceof Absent);
    const message = `no version of ${moduleKey(requested)} matches ${requested.version}`;
    return this.#notFound(requested, message, misses);
  }

  async #find(id: Coordinate, changing: boolean): Promise<Descriptor | WsError> {
    const { session, cache, limits, isStale } = this.#context;
    const { offline } = session.settings;
    const trustCache = offline || !(changing || isStale(id));
    const places = this.#repositories.flatMap((repository) =>
      descriptorPaths(repository.spec, id).map((path) => {
        return { repository, path, address: repository.transport.address(path) };
      }),
    );
    const sightings = places.map(({ address }) => (trustCache ? cache.recall(address) : undefined));
    const passedOver = new Set(sightings.flatMap((sighting) => sighting?.passedOver ?? []));
    const misses: Absent[] = [];
    for (const [index, place] of places.entries()) {
      const { repository, path, address } = place;
      const sha256 = sightings[index]?.sha256;
      const cached = (): Buffer | undefined => this.#cachedBytes(sha256);
      let answer: Buffer | Absent | undefined = repository.transport.remote ? cached() : undefined;
      if (repository.transport.remote && (offline || passedOver.has(address))) {
        answer ??= new Absent(address, offline ? NOT_CACHED : "not there when last asked");
      }
      answer ??= await repository.read(path, limits.descriptorSize);
      if (answer instanceof Absent) answer = cached() ?? answer;
      if (!(answer instanceof Absent)) return this.#accept(id, place, answer, misses);
      misses.push(answer);
    }
    const unasked = misses.some(({ reason }) => reason === NOT_CACHED);
    const problem = unasked ? `is ${NOT_CACHED}` : "was not found";
    return this.#notFound(id, `${formatCoordinate(id)} ${problem}`, misses);
  }

  #cachedBytes(sha256: string | undefined): Buffer | undefined {
    const file = sha256 && this.#context.cache.download(sha256);
    return file ? readIfPresent(file) : undefined;
  }

  async #accept(
    id: Coordinate,
    place: Place,
    bytes: Buffer,
    misses: Absent[],
  ): Promise<Descriptor> {
    const { session, origins } = this.#context;
    const { address, repository } = place;
    const parsed = readIvyDescriptor(await decodeText(bytes, address, session.emit), address);
    if (formatCoordinate(parsed.id) !== formatCoordinate(id)) {
      const message = `${address} describes ${formatCoordinate(parsed.id)}, not ${formatCoordinate(id)}`;
      throw new WsError("descriptor.mismatch", message, {
        hint: "check the spelling and the case of the name; else the descriptor's <info> is wrong",
      });
    }
    if (!session.settings.offline) {
      this.#keep(
        address,
        bytes,
        misses.map((miss) => miss.address),
      );
    }
    origins.set(parsed, { repository, bytes });
    return parsed;
  }

  #keep(address: string, bytes: Buffer, passedOver: readonly string[] = []): void {
    if (this.#context.session.settings.dryRun) return;
    const sha256 = digestOf(bytes);
    this.#context.cache.addBytes(bytes, sha256);
    this.#context.cache.record(address, { sha256, passedOver });
  }

  /** Listings change, so the cached one serves only when the server must not be asked. */
  async #listing(module: ModuleId, among = this.#repositories): Promise<(string | Absent)[]> {
    const { session, cache } = this.#context;
    const listOne = async (repository: Repository): Promise<(string | Absent)[]> => {
      const { spec, transport } = repository;
      const key = `versions of ${moduleKey(module)} in ${spec.location} ${spec.ivyPatterns}`;
      if (transport.remote && session.settings.offline) {
        const cached = this.#cachedBytes(cache.recall(key)?.sha256);
        return cached?.toString().split("\n") ?? [new Absent(spec.location, NOT_CACHED)];
      }
      const listed = await listVersions(repository, module);
      const versions = listed.filter((each) => typeof each === "string");
      if (transport.remote && versions.length > 0)
        this.#keep(key, Buffer.from(versions.join("\n")));
      return listed;
    };
    const lists = among.map((repository) => {
      const key = `${this.#repositories.indexOf(repository)} ${moduleKey(module)}`;
      return remember(this.#listings, key, () => listOne(repository));
    });
    return (await Promise.all(lists)).flat();
  }

  async #notFound(id: Coordinate, message: string, misses: readonly Absent[]): Promise<WsError> {
    const details: Detail[] = misses.map(({ address, reason }) => `tried ${address}: ${reason}`);
    const existing = newestFirst(await this.versions(id, () => false).catch(() => []));
    if (existing.length > 0) details.push(`versions that exist: ${abridge(existing).join(", ")}`);
    let hint = "check the coordinate, and that the right repositories are listed";
    if (this.#repositories.length === 0)
      hint = "say where modules come from: repositories: [ivy: URL]";
    if (misses.some(({ reason }) => reason === NOT_CACHED)) hint = "run it once without --offline";
    return new WsError("resolve.notFound", message, { details, hint });
  }
}
