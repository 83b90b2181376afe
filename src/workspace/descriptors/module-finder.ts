/** Answers the resolver's questions from a list of repositories, which are tried in order. */

import { BUNDLE_FOLDER } from "../../manifest/file-names.ts";
import {
  type Coordinate,
  formatCoordinate,
  type ModuleId,
  moduleKey,
} from "../../model/coordinate.ts";
import type { Artifact, Descriptor } from "../../model/descriptor.ts";
import type { RepositorySpec } from "../../model/repository-spec.ts";
import { newestFirst, parseSelector } from "../../model/version.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { asWsError, settleAll, WsError } from "../../platform/error.ts";
import { track } from "../../platform/events.ts";
import { abridge } from "../../platform/text/wording.ts";
import { NO_FOLDER } from "../../repository/folder-transport.ts";
import { descriptorPaths } from "../../repository/layout.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Document } from "../../repository/repository-reader.ts";
import { Absent } from "../../repository/transport.ts";
import { requestKey } from "../../resolution/catalog.ts";
import type { Hints, ModuleSource } from "../../resolution/graph.ts";
import type { ChangingModules } from "./changing-modules.ts";
import { type CachedDescriptor, DescriptorJournal } from "./descriptor-journal.ts";
import { DescriptorLookup, type LookupContext, NOT_CACHED, type SourceText } from "./lookup.ts";
import { VersionLists } from "./version-lists.ts";

export interface DescriptorOrigin {
  /** A module's artifacts come from where its descriptor did. */
  readonly repository: Repository;
  /** All that the descriptor was made from: parents and BOMs too. */
  readonly texts: readonly SourceText[];
}

export interface FinderContext extends LookupContext {
  /** The repositories that settle a dynamic version alone, if they can. */
  readonly preferred: readonly RepositorySpec[];
  /** Those that do so next, even for a module that `isStale`. */
  readonly deciding: readonly RepositorySpec[];
  /** Whether to ask the repositories about a module although the cache knows it. */
  isStale(module: ModuleId): boolean;
  /** Whether an offline bundle lies beside the manifest, and nobody has unpacked it. */
  hasZippedBundle(): boolean;
  readonly changing: ChangingModules;
  /** Filled in by the finder. */
  readonly origins: Map<Descriptor, DescriptorOrigin>;
}

/** What a server lacks of a module may only be late. Gradle, too, asks again after a day. */
const ABSENCE_TRUST_MS = 24 * 60 * 60 * 1000;

const loadReaders = () => import("../../repository/describe.ts");

export class ModuleFinder implements ModuleSource {
  readonly #repositories: readonly Repository[];
  readonly #context: FinderContext;
  readonly #journal: DescriptorJournal;
  readonly #lists: VersionLists;
  readonly #answers = new Map<string, Promise<Descriptor | WsError>>();
  /** A module has one object for its descriptor, however it was asked for. */
  readonly #descriptors = new Map<string, Descriptor>();

  constructor(repositories: readonly Repository[], context: FinderContext) {
    const { cache, preferred, deciding, limits } = context;
    const specs = repositories.map(({ spec }) => spec);
    this.#repositories = repositories;
    this.#context = context;
    const settings = [specs, preferred, deciding, limits.descriptorSize];
    this.#journal = new DescriptorJournal(cache, settings);
    this.#lists = new VersionLists(context);
  }

  find(id: Coordinate, hints: Hints): Promise<Descriptor | WsError> {
    return getOrCreate(this.#answers, requestKey(id, hints), () => this.#find(id, hints));
  }

  async #find(id: Coordinate, hints: Hints): Promise<Descriptor | WsError> {
    const { session, isStale, changing } = this.#context;
    const { offline } = session.settings;
    const coordinate = formatCoordinate(id);
    const mustAsk = isStale(id) || id.version.endsWith("-SNAPSHOT");
    const trustsCache = offline || (!mustAsk && changing.mayUseCache(coordinate, hints.changing));
    const described = this.#descriptors.get(coordinate);
    if (described) return described;
    const cached = trustsCache ? this.#journal.recall(id, hints) : undefined;
    const isExpired = !offline && cached?.until !== undefined && Date.now() > cached.until;
    if (cached && !isExpired) return this.#accept(cached);
    return this.#lookUp(id, hints, trustsCache && !isExpired);
  }

  async versions(
    module: ModuleId,
    accepts: (version: string) => boolean,
    named: readonly Artifact[] = [],
  ): Promise<string[]> {
    const { preferred, deciding, isStale } = this.#context;
    const listed = async (among: readonly Repository[]): Promise<string[]> =>
      (await this.#lists.of(module, among, named)).filter((each) => typeof each === "string");
    const atHand = await listed(
      this.#repositories.filter(({ spec }) => preferred.includes(spec) && !isStale(module)),
    );
    if (atHand.some(accepts)) return atHand;
    const own = await listed(this.#repositories.filter(({ spec }) => deciding.includes(spec)));
    return own.some(accepts) ? own : listed(this.#repositories);
  }

  async unmatched(requested: Coordinate): Promise<WsError> {
    const missesIn = async (repository: Repository): Promise<Absent[]> => {
      const listed = await this.#lists.of(requested, [repository]);
      const absent = listed.filter((each) => each instanceof Absent);
      const isListed = absent.length === 0 || absent.length < listed.length;
      return isListed ? [new Absent(repository.spec.location, "none matches")] : absent;
    };
    const misses = (await Promise.all(this.#repositories.map(missesIn))).flat();
    const message = `no version of ${moduleKey(requested)} matches ${requested.version}`;
    return this.#notFound(requested, message, misses);
  }

  #accept({ descriptor, at, texts, isBare }: CachedDescriptor): Descriptor {
    const key = isBare ? JSON.stringify([at, descriptor]) : formatCoordinate(descriptor.id);
    return getOrCreate(this.#descriptors, key, () => {
      const repository = this.#repositories[at] as Repository;
      this.#context.origins.set(descriptor, { repository, texts });
      return descriptor;
    });
  }

  async #lookUp(id: Coordinate, hints: Hints, trustsCache: boolean): Promise<Descriptor | WsError> {
    const { emit, settings } = this.#context.session;
    const subject = formatCoordinate(id);
    const lookup = new DescriptorLookup(this.#context, trustsCache);
    const found = await track(emit, { verb: "resolve", subject }, () =>
      this.#search(lookup, id, hints),
    );
    if (found instanceof WsError) return found;
    lookup.commit();
    // Offline, a repository that comes first may simply not have been asked.
    if (!settings.offline) this.#journal.keep(id, hints, found);
    return this.#accept(found);
  }

  async #search(
    lookup: DescriptorLookup,
    id: Coordinate,
    hints: Hints,
  ): Promise<CachedDescriptor | WsError> {
    const { describe } = await loadReaders();
    const { texts, seen } = lookup;
    const document = await this.#document(lookup, id, this.#repositories);
    if (!Array.isArray(document)) {
      const descriptor = await describe(document, (parent, kind) =>
        this.#parent(lookup, parent, kind, id),
      ).catch((thrown: unknown) => {
        const error = asWsError(thrown);
        const isElsewhere =
          error.position !== undefined && error.position.file !== document.address;
        throw isElsewhere ? error.with({ details: [`read for ${formatCoordinate(id)}`] }) : error;
      });
      return {
        descriptor,
        at: this.#repositories.findIndex(({ spec }) => spec === document.reader.spec),
        texts,
        seen,
        until: descriptor.lacksVariants ? Date.now() + ABSENCE_TRUST_MS : undefined,
      };
    }
    // As in Gradle, a descriptor in any repository beats a bare file in an earlier one.
    const misses = [...document];
    for (const [at, repository] of this.#repositories.entries()) {
      const bare = await this.#bare(lookup, repository, id, hints);
      const until = Date.now() + ABSENCE_TRUST_MS;
      if (!Array.isArray(bare)) return { descriptor: bare, isBare: true, at, texts, seen, until };
      misses.push(...bare);
    }
    const isUnasked = misses.some(({ reason }) => reason === NOT_CACHED);
    const problem = isUnasked ? `is ${NOT_CACHED}` : "was not found";
    return this.#notFound(id, `${formatCoordinate(id)} ${problem}`, misses);
  }

  /**
   * A module that is only a file. A zip beside a listed version may instead belong to a module that
   * is still being published, and it is taken for that if an older version has a descriptor.
   */
  async #bare(
    lookup: DescriptorLookup,
    repository: Repository,
    id: Coordinate,
    { artifacts, isListed }: Hints,
  ): Promise<Descriptor | Absent[]> {
    const { describeBare } = await loadReaders();
    const reader = lookup.readerOf(repository);
    const fileWith = (ext: string): Artifact => ({ name: id.name, type: ext, ext });
    const [zip, jar] = [fileWith("zip"), fileWith("jar")];
    if (artifacts.length > 0) return describeBare(reader, id, artifacts);
    const bare = await describeBare(reader, id, [zip, jar]);
    const isListedZip = isListed && !Array.isArray(bare) && bare.artifacts[0]?.ext === "zip";
    const isUnfinished = isListedZip && (await this.#hasOlderDescriptor(lookup, repository, id));
    return isUnfinished ? describeBare(reader, id, [jar]) : bare;
  }

  async #hasOlderDescriptor(
    lookup: DescriptorLookup,
    repository: Repository,
    id: Coordinate,
  ): Promise<boolean> {
    const listed = (await this.#lists.of(id, [repository])).filter((it) => typeof it === "string");
    const versions = newestFirst([...new Set([id.version, ...listed])]);
    const paths = versions
      .slice(versions.indexOf(id.version) + 1)
      .flatMap((version) => descriptorPaths(repository.spec, { id: { ...id, version } }));
    const { exists } = lookup.readerOf(repository);
    return (await settleAll(paths.map(exists))).includes(true);
  }

  async #document(
    lookup: DescriptorLookup,
    id: Coordinate,
    repositories: readonly Repository[],
  ): Promise<Document | Absent[]> {
    const { findDocument } = await loadReaders();
    lookup.recall(
      repositories.flatMap(({ spec, transport }) =>
        descriptorPaths(spec, { id }).map(transport.address, transport),
      ),
    );
    const misses: Absent[] = [];
    for (const repository of repositories) {
      const found = await findDocument(lookup.readerOf(repository), id);
      if (!Array.isArray(found)) return found;
      misses.push(...found);
    }
    return misses;
  }

  async #parent(
    lookup: DescriptorLookup,
    wanted: Coordinate,
    kind: RepositorySpec["kind"],
    child: Coordinate,
  ): Promise<Document> {
    const { kind: form, accepts } = parseSelector(wanted.version);
    const listed = form === "exact" ? [] : await this.versions(wanted, accepts);
    const fitting = newestFirst(listed).filter(accepts);
    const repositories = this.#repositories.filter(({ spec }) => spec.kind === kind);
    const misses: Absent[] = [];
    // A version may be listed for its artifacts alone.
    for (const version of fitting.length > 0 ? fitting : [wanted.version]) {
      const found = await this.#document(lookup, { ...wanted, version }, repositories);
      if (!Array.isArray(found)) return found;
      misses.push(...found);
    }
    const [parent, heir] = [wanted, child].map(formatCoordinate);
    const message = `${parent}, which the descriptor of ${heir} builds on, was not found`;
    throw (await this.#notFound(wanted, message, misses)).with({ code: "descriptor.parent" });
  }

  async #notFound(id: Coordinate, message: string, misses: readonly Absent[]): Promise<WsError> {
    const details = [...new Set(misses.map((it) => `tried ${it.address}: ${it.reason}`))];
    const existing = newestFirst(await this.versions(id, () => false).catch(() => []));
    if (existing.length > 0) details.push(`versions that exist: ${abridge(existing).join(", ")}`);
    return new WsError("resolve.notFound", message, { details, hint: this.#adviceFor(misses) });
  }

  #adviceFor(misses: readonly Absent[]): string {
    const reasons = misses.map(({ reason }) => reason);
    if (this.#context.hasZippedBundle()) return `unzip ${BUNDLE_FOLDER}.zip: ws reads the folder`;
    if (reasons.includes(NOT_CACHED)) return "run it once without --offline";
    if (this.#repositories.length === 0)
      return "say where modules come from: repositories: [ivy: URL]";
    return reasons.length > 0 && reasons.every((reason) => reason === NO_FOLDER)
      ? "check the repository's path, which is relative to the manifest"
      : "check the coordinate, and that the right repositories are listed";
  }
}
