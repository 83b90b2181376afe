/** Gets artifacts into the cache, and holds them to the digests in ws.lock. */

import pLimit from "p-limit";
import type { Cache } from "../../cache/cache.ts";
import { unlessDenied } from "../../cache/read-only.ts";
import { formatCoordinate, type ModuleId, moduleKey } from "../../model/coordinate.ts";
import { type Artifact, type Descriptor, fileNameOf } from "../../model/descriptor.ts";
import type { Limits } from "../../model/limits.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { keyOf } from "../../platform/digest.ts";
import { WsError } from "../../platform/error.ts";
import { track } from "../../platform/events.ts";
import { remove } from "../../platform/fs/files.ts";
import { CONNECTIONS } from "../../platform/http/client.ts";
import { artifactPaths } from "../../repository/layout.ts";
import { Absent } from "../../repository/transport.ts";
import { withDependencyPath } from "../../resolution/explain.ts";
import type { Edge } from "../../resolution/graph.ts";
import type { Session } from "../../session/session.ts";
import type { DescriptorOrigin } from "../descriptors/module-finder.ts";
import { placeOfUrl } from "../descriptors/repositories.ts";
import { LOCK_FILE, type Lock } from "../lock/lock-file.ts";
import { ArtifactIndex, type ArtifactPlace } from "./artifact-index.ts";

export interface ArtifactContext {
  readonly session: Session;
  readonly cache: Cache;
  readonly lock: Lock;
  readonly limits: Limits;
  readonly origins: ReadonlyMap<Descriptor, DescriptorOrigin>;
  /** Whether to ask the repository although the cache or the lock knows the answer. */
  isStale(module: ModuleId): boolean;
  /** Whether the user asked for this module by name, and so accepts other bytes. */
  isNamed(module: ModuleId): boolean;
}

export interface ArtifactRequest {
  readonly module: Descriptor;
  readonly artifact: Artifact;
  readonly changing: boolean;
  /** The first way to the module. */
  readonly edge: Edge;
}

function labelOf({ module, artifact }: ArtifactRequest): string {
  return `${fileNameOf(artifact)} of ${formatCoordinate(module.id)}`;
}

export class Artifacts {
  readonly downloaded = { files: 0, bytes: 0 };
  readonly #context: ArtifactContext;
  readonly #digests = new Map<string, Promise<string>>();
  readonly #index: ArtifactIndex;
  readonly #limit = pLimit(CONNECTIONS);

  constructor(context: ArtifactContext) {
    this.#context = context;
    this.#index = new ArtifactIndex(context.cache);
  }

  /** The digest, if it is known without asking anyone. */
  knownDigest(wanted: ArtifactRequest): string | undefined {
    return this.#lockedDigest(wanted) ?? this.#recalled(wanted, false);
  }

  /** The artifact's digest. It is downloaded only if nothing else can tell. */
  digest(wanted: ArtifactRequest): Promise<string> {
    return getOrCreate(this.#digests, labelOf(wanted), async () => {
      const { cache, session } = this.#context;
      const digest = await this.#identify(wanted);
      const [key, sha256] = this.#pairing(wanted, digest);
      if (!session.settings.offline) cache.writeIndexEntry(key, { sha256 });
      return digest;
    });
  }

  async #identify(wanted: ArtifactRequest): Promise<string> {
    const { session, isStale, isNamed } = this.#context;
    const { offline, refresh } = session.settings;
    const cached = this.knownDigest(wanted);
    const isSuspect = cached !== undefined && this.#hadOtherDependencies(wanted, cached);
    const mayHaveChanged = isSuspect || wanted.changing || refresh || isNamed(wanted.module.id);
    const stale = !offline && (isSuspect || wanted.changing || isStale(wanted.module.id));
    let known = stale ? undefined : isSuspect ? this.#recalled(wanted, false) : cached;
    if (known === undefined && !offline) {
      const expectation = { locked: this.#lockedDigest(wanted), isStale: stale, mayHaveChanged };
      known = await this.#index.identify(labelOf(wanted), this.#places(wanted), expectation);
    }
    if (known === undefined) return this.#download(wanted, undefined, !stale);
    this.#checkAgainstLock(wanted, known);
    return known;
  }

  /** The index notes for each file what its module depended on: the key, and a digest of that. */
  #pairing(wanted: ArtifactRequest, sha256: string): [key: string, dependencies: string] {
    const dependencies = wanted.module.dependencies.map((it) => formatCoordinate(it.requested));
    const key = `dependencies of ${this.#places(wanted)[0]?.address} ${sha256}`;
    return [key, keyOf(dependencies.sort(), 64)];
  }

  /** ws.lock holds no descriptors. An old file must not meet the one of a later publication. */
  #hadOtherDependencies(wanted: ArtifactRequest, sha256: string): boolean {
    const [key, now] = this.#pairing(wanted, sha256);
    return (this.#context.cache.readIndexEntry(key)?.sha256 ?? now) !== now;
  }

  /** The cached file that has this digest, downloaded if it is missing. */
  async file(wanted: ArtifactRequest, sha256: string): Promise<string> {
    const { cache } = this.#context;
    const file =
      cache.verifiedFile(sha256) ?? cache.verifiedFile(await this.#download(wanted, sha256, true));
    return file as string;
  }

  /** Makes the next run ask again, because the bytes turned out to be unusable. */
  distrust(wanted: ArtifactRequest, sha256: string): void {
    this.#index.forget(labelOf(wanted), this.#places(wanted));
    const file = this.#context.cache.verifiedFile(sha256);
    if (file) unlessDenied(() => remove(file));
  }

  #lockedDigest({ module, artifact }: ArtifactRequest): string | undefined {
    return this.#context.lock.modules.get(formatCoordinate(module.id))?.get(fileNameOf(artifact));
  }

  /** Where its repository keeps it, and then the URL that its descriptor gives, if any. */
  #places({ module, artifact }: ArtifactRequest): ArtifactPlace[] {
    const { session, origins, limits } = this.#context;
    const { repository } = origins.get(module) as DescriptorOrigin;
    const places = artifactPaths(repository.spec, module, artifact).map((path) => ({
      repository,
      path,
    }));
    const all = [...places, ...placeOfUrl(session, repository.spec, artifact.url, limits)];
    return all.map((it) => ({ ...it, address: it.repository.transport.address(it.path) }));
  }

  /** What the repository held last time, unless its folder shows that the file has changed. */
  #recalled(wanted: ArtifactRequest, mustBeStored: boolean): string | undefined {
    const { cache, session } = this.#context;
    for (const { repository, path, address } of this.#places(wanted)) {
      const seen = cache.readIndexEntry(address);
      const now = repository.transport.revision(path);
      if (!seen || (now !== undefined && now !== seen.revision)) continue;
      const mustCheck = repository.spec.checksums === "fail" && !session.settings.offline;
      if (seen.unchecked && mustCheck) continue;
      if (!mustBeStored || cache.verifiedFile(seen.sha256)) return seen.sha256;
    }
    return undefined;
  }

  #download(
    wanted: ArtifactRequest,
    expected: string | undefined,
    reuse: boolean,
  ): Promise<string> {
    const { session, cache } = this.#context;
    const subject = labelOf(wanted);
    const places = this.#places(wanted);
    if (session.settings.offline && places.every((it) => it.repository.transport.remote)) {
      throw new WsError("offline.missing", `${subject} is not in the cache`, {
        details: places.map(({ address }) => address),
        hint: "run it once without --offline",
      });
    }
    return this.#limit(() =>
      cache.withEntryLock(places[0]?.address ?? subject, subject, async () => {
        // Another process may have got it while this one waited.
        const arrived = reuse ? (expected ?? this.#recalled(wanted, true)) : undefined;
        if (arrived && cache.verifiedFile(arrived)) return arrived;
        return track(session.emit, { verb: "download", subject }, (advance) =>
          this.#transfer(wanted, expected, advance),
        );
      }),
    );
  }

  async #transfer(
    wanted: ArtifactRequest,
    expected: string | undefined,
    advance: (bytes: number) => void,
  ): Promise<string> {
    const { cache } = this.#context;
    // A file of unknown digest may yet turn out to be one that the cache holds.
    if (expected !== undefined) cache.requireWritable(`add ${labelOf(wanted)}`);
    const verify = expected === undefined || expected !== this.#lockedDigest(wanted);
    const misses: Absent[] = [];
    for (const place of this.#places(wanted)) {
      const draft = cache.temporaryPath();
      const got = await place.repository.download(place.path, draft, verify, advance);
      if (got instanceof Absent) {
        misses.push(got);
        continue;
      }
      const { sha256, size } = got;
      if (expected === undefined) this.#checkAgainstLock(wanted, sha256);
      else if (sha256 !== expected) throw mismatch(wanted, expected, sha256, !verify);
      cache.addDownload(draft, sha256, labelOf(wanted));
      this.#index.record(labelOf(wanted), place, got);
      this.downloaded.files++;
      this.downloaded.bytes += size;
      return sha256;
    }
    const isIvy = this.#places(wanted)[0]?.repository.spec.kind === "ivy";
    const suspect = isIvy ? "the repository's artifactPattern" : "the classifier and the extension";
    const error = new WsError("repository.missing", `${labelOf(wanted)} was not found`, {
      details: misses.map(({ address, reason }) => `tried ${address}: ${reason}`),
      hint: `check ${suspect}; else the module was published incompletely`,
    });
    throw withDependencyPath(error, wanted.edge);
  }

  #checkAgainstLock(wanted: ArtifactRequest, actual: string): void {
    const locked = this.#lockedDigest(wanted);
    if (locked === undefined || locked === actual || wanted.changing) return;
    const error = mismatch(wanted, locked, actual, true);
    if (!this.#context.isNamed(wanted.module.id)) throw error;
    const message = `${labelOf(wanted)} has changed, and ${LOCK_FILE} now holds its new digest`;
    this.#context.session.emit({ type: "warning", message, details: error.details });
  }
}

function mismatch(
  wanted: ArtifactRequest,
  expected: string,
  actual: string,
  isLocked: boolean,
): WsError {
  const source = isLocked ? LOCK_FILE : "the last download";
  return new WsError("lock.mismatch", `${labelOf(wanted)} differs from ${source}`, {
    details: [
      [source, `sha256:${expected}`],
      ["the repository", `sha256:${actual}`],
    ],
    hint: `if you trust the new content, run \`ws update ${moduleKey(wanted.module.id)}\`; if the version is published again and again, mark it \`changing: true\``,
  });
}
