/** The versions that repositories have. Lists change, so a cached one serves only when offline. */
import { type ModuleId, moduleKey } from "../../model/coordinate.ts";
import type { Artifact } from "../../model/descriptor.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { versionTemplates } from "../../repository/layout.ts";
import type { Repository } from "../../repository/repository.ts";
import { Absent } from "../../repository/transport.ts";
import { cachedBytes, keep, NOT_CACHED, type Stores } from "./lookup.ts";

export class VersionLists {
  readonly #stores: Stores;
  readonly #lists = new Map<string, Promise<(string | Absent)[]>>();

  constructor(stores: Stores) {
    this.#stores = stores;
  }

  /** The versions, and the places that had no list. `named` are the files that are asked for. */
  async of(
    module: ModuleId,
    repositories: readonly Repository[],
    named: readonly Artifact[] = [],
  ): Promise<(string | Absent)[]> {
    const lists = repositories.map((repository) => {
      const { location, ivyPatterns } = repository.spec;
      const general = `versions of ${moduleKey(module)} in ${location} ${ivyPatterns}`;
      const key = `${general} ${JSON.stringify(versionTemplates(repository.spec, module, named))}`;
      return getOrCreate(this.#lists, key, () =>
        this.#list(module, repository, named, [key, general]),
      );
    });
    return (await Promise.all(lists)).flat();
  }

  /** Offline, the list under the second key will do, which is the last one of any kind. */
  async #list(
    module: ModuleId,
    repository: Repository,
    named: readonly Artifact[],
    keys: readonly string[],
  ): Promise<(string | Absent)[]> {
    const { session, cache, limits } = this.#stores;
    const { spec, transport } = repository;
    if (transport.remote && session.settings.offline) {
      const cached = keys.map((key) => cachedBytes(cache, cache.recall(key)?.sha256)).find(Boolean);
      return cached?.toString().split("\n") ?? [new Absent(spec.location, NOT_CACHED)];
    }
    const { listVersions } = await import("../../repository/versions.ts");
    const listed = await listVersions(repository, module, limits.descriptorSize, named);
    const versions = listed.filter((each) => typeof each === "string");
    if (transport.remote && versions.length > 0) {
      for (const key of keys) keep(this.#stores, key, Buffer.from(versions.join("\n")));
    }
    return listed;
  }
}
