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
import { NO_FOLDER, revisionOfFile } from "../../repository/folder-transport.ts";
import { descriptorPaths } from "../../repository/layout.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Document } from "../../repository/repository-reader.ts";
import { Absent } from "../../repository/transport.ts";
import type { Answer, Hints, ModuleSource } from "../../resolution/graph.ts";
import { type CachedDescriptor, Findings } from "./descriptor-journal.ts";
import { Lookup, NOT_CACHED, type SourceText, type Stores } from "./lookup.ts";
import { VersionLists } from "./version-lists.ts";

export interface Origin {
  /** A module's artifacts come from where its descriptor did. */
  readonly repository: Repository;
  /** All that the descriptor was made from: parents and BOMs too. */
  readonly texts: readonly SourceText[];
}

export interface FinderContext extends Stores {
  /** The repositories that settle a dynamic version alone, if they can. */
  readonly preferred: readonly RepositorySpec[];
  /** Those that do so next, even for a module that `isStale`. */
  readonly deciding: readonly RepositorySpec[];
  /** Whether to ask the repositories about a module although the cache knows it. */
  isStale(module: ModuleId): boolean;
  /** Whether an offline bundle lies beside the manifest, and nobody has unpacked it. */
  hasZippedBundle(): boolean;
  /** Filled in by the finder. */
  readonly origins: Map<Descriptor, Origin>;
}

/** What a server lacks of a module may only be late. Gradle, too, asks again after a day. */
const ABSENCE_TRUST_MS = 24 * 60 * 60 * 1000;

const loadReaders = () => import("../../repository/describe.ts");

export class ModuleFinder implements ModuleSource {
  readonly #repositories: readonly Repository[];
  readonly #context: FinderContext;
  readonly #findings: Findings;
  readonly #lists: VersionLists;
  readonly #found = new Map<string, Answer<Descriptor>>();

  constructor(repositories: readonly Repository[], context: FinderContext) {
    this.#repositories = repositories;
    this.#context = context;
    this.#findings = new Findings(
      context.cache,
      repositories.map(({ spec }) => spec),
    );
    this.#lists = new VersionLists(context);
  }

  find(id: Coordinate, hints: Hints): Answer<Descriptor> {
    const subject = formatCoordinate(id);
    return getOrCreate(this.#found, subject, () => {
      const { session, isStale } = this.#context;
      const isSettled = !hints.changing && !id.version.endsWith("-SNAPSHOT");
      const trustsCache = session.settings.offline || (isSettled && !isStale(id));
      const known = trustsCache ? this.#findings.recall(subject) : undefined;
      const isExpired = !!known?.until && Date.now() > known.until && !session.settings.offline;
      if (known && !isExpired && isUnchanged(known)) return this.#accept(known);
      return this.#lookUp(id, hints, trustsCache && !isExpired);
    });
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
    return this.#notFound(
      requested,
      `no version of ${moduleKey(requested)} matches ${requested.version}`,
      (await Promise.all(this.#repositories.map(missesIn))).flat(),
    );
  }

  #accept({ descriptor, at, texts }: CachedDescriptor): Descriptor {
    this.#context.origins.set(descriptor, {
      repository: this.#repositories[at] as Repository,
      texts,
    });
    return descriptor;
  }

  async #lookUp(id: Coordinate, hints: Hints, trustsCache: boolean): Promise<Descriptor | WsError> {
    const { emit, settings } = this.#context.session;
    const subject = formatCoordinate(id);
    const lookup = new Lookup(this.#context, trustsCache);
    const finding = await track(emit, { verb: "resolve", subject }, () =>
      this.#search(lookup, id, hints),
    );
    if (finding instanceof WsError) return finding;
    lookup.commit();
    // Offline, a repository that comes first may simply not have been asked.
    if (!settings.dryRun && !settings.offline) this.#findings.keep(subject, finding);
    return this.#accept(finding);
  }

  async #search(lookup: Lookup, id: Coordinate, hints: Hints): Promise<CachedDescriptor | WsError> {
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
        at: this.#repositories.findIndex(({ spec }) => spec === document.shelf.spec),
        texts,
        seen,
        until: descriptor.lacksVariants ? Date.now() + ABSENCE_TRUST_MS : undefined,
      };
    }
    // As in Gradle, a descriptor in any repository counts for more than a bare file in an earlier one.
    const misses = [...document];
    for (const [at, repository] of this.#repositories.entries()) {
      const bare = await this.#bare(lookup, repository, id, hints);
      if (!Array.isArray(bare))
        return { descriptor: bare, at, texts, seen, until: Date.now() + ABSENCE_TRUST_MS };
      misses.push(...bare);
    }
    const isUnasked = misses.some(({ reason }) => reason === NOT_CACHED);
    return this.#notFound(
      id,
      `${formatCoordinate(id)} ${isUnasked ? `is ${NOT_CACHED}` : "was not found"}`,
      misses,
    );
  }

  /**
   * A module that is only a file. A zip beside a listed version may instead belong to a module that
   * is still being published, and it is taken for that if an older version has a descriptor.
   */
  async #bare(
    lookup: Lookup,
    repository: Repository,
    id: Coordinate,
    { artifacts }: Hints,
  ): Promise<Descriptor | Absent[]> {
    const { describeBare } = await loadReaders();
    const shelf = lookup.shelfOf(repository);
    const fileWith = (ext: string): Artifact => ({ name: id.name, type: ext, ext });
    const [zip, jar] = [fileWith("zip"), fileWith("jar")];
    if (artifacts?.length) return describeBare(shelf, id, artifacts);
    const bare = await describeBare(shelf, id, [zip, jar]);
    const isListedZip = !artifacts && !Array.isArray(bare) && bare.artifacts[0]?.ext === "zip";
    const isUnfinished = isListedZip && (await this.#hasOlderDescriptor(lookup, repository, id));
    return isUnfinished ? describeBare(shelf, id, [jar]) : bare;
  }

  async #hasOlderDescriptor(
    lookup: Lookup,
    repository: Repository,
    id: Coordinate,
  ): Promise<boolean> {
    const listed = (await this.#lists.of(id, [repository])).filter((it) => typeof it === "string");
    const versions = newestFirst([...new Set([id.version, ...listed])]);
    const paths = versions
      .slice(versions.indexOf(id.version) + 1)
      .flatMap((version) => descriptorPaths(repository.spec, { id: { ...id, version } }));
    const { exists } = lookup.shelfOf(repository);
    return (await settleAll(paths.map(exists))).includes(true);
  }

  async #document(
    lookup: Lookup,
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
      const found = await findDocument(lookup.shelfOf(repository), id);
      if (!Array.isArray(found)) return found;
      misses.push(...found);
    }
    return misses;
  }

  async #parent(
    lookup: Lookup,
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

/** Whether the files in folders that a finding was made from are as they were. */
function isUnchanged({ seen }: CachedDescriptor): boolean {
  return seen.every(([file, revision]) => (revisionOfFile(file) ?? null) === revision);
}
