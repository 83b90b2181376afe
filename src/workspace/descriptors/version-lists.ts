/** The versions that repositories have. Lists change, so a cached one serves only when offline. */
import { unlessDenied } from "../../cache/read-only.ts";
import { type ModuleId, moduleKey } from "../../model/coordinate.ts";
import type { Artifact } from "../../model/descriptor.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { versionTemplates } from "../../repository/layout.ts";
import type { Repository } from "../../repository/repository.ts";
import { Absent } from "../../repository/transport.ts";
import { cachedBytes, keep, type LookupContext, NOT_CACHED } from "./lookup.ts";

export class VersionLists {
  readonly #stores: LookupContext;
  readonly #lists = new Map<string, Promise<(string | Absent)[]>>();

  constructor(stores: LookupContext) {
    this.#stores = stores;
  }

  /** The versions, and the places that had no list. `named` are the files that are asked for. */
  async of(
    module: ModuleId,
    repositories: readonly Repository[],
    named: readonly Artifact[] = [],
  ): Promise<(string | Absent)[]> {
    const lists = repositories.map((repository) => {
      const { spec } = repository;
      const templates = JSON.stringify(versionTemplates(spec, module, named));
      const place = `${spec.location} ${spec.ivyPatterns} ${templates}`;
      const key = `versions of ${moduleKey(module)} in ${place}`;
      return getOrCreate(this.#lists, JSON.stringify([key, spec]), () =>
        this.#list(module, repository, named, key),
      );
    });
    return (await Promise.all(lists)).flat();
  }

  async #list(
    module: ModuleId,
    repository: Repository,
    named: readonly Artifact[],
    key: string,
  ): Promise<(string | Absent)[]> {
    const { session, cache, limits } = this.#stores;
    const { spec, transport } = repository;
    if (transport.remote && session.settings.offline) {
      const cached = cachedBytes(cache, cache.readIndexEntry(key)?.sha256);
      return cached?.toString().split("\n") ?? [new Absent(spec.location, NOT_CACHED)];
    }
    const { listVersions } = await import("../../repository/versions.ts");
    const listed = await listVersions(repository, module, limits.descriptorSize, named);
    const versions = listed.filter((each) => typeof each === "string");
    if (transport.remote && versions.length > 0) {
      unlessDenied(() => keep(cache, key, Buffer.from(versions.join("\n"))));
    }
    return listed;
  }
}
