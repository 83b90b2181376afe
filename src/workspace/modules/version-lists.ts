/** The versions that repositories have. Lists change, so a cached one serves only when offline. */
import { type ModuleId, moduleKey } from "../../model/coordinate.ts";
import { remember } from "../../platform/collections.ts";
import type { Repository } from "../../repository/repository.ts";
import { Absent } from "../../repository/transport.ts";
import { cachedBytes, keep, NOT_CACHED, type Stores } from "./lookup.ts";

export class VersionLists {
  readonly #stores: Stores;
  readonly #lists = new Map<string, Promise<(string | Absent)[]>>();

  constructor(stores: Stores) {
    this.#stores = stores;
  }

  /** The versions, and the places that had no list. */
  async of(module: ModuleId, repositories: readonly Repository[]): Promise<(string | Absent)[]> {
    const lists = repositories.map((repository) => {
      const { location, ivyPatterns } = repository.spec;
      const key = `versions of ${moduleKey(module)} in ${location} ${ivyPatterns}`;
      return remember(this.#lists, key, () => this.#list(module, repository, key));
    });
    return (await Promise.all(lists)).flat();
  }

  async #list(module: ModuleId, repository: Repository, key: string): Promise<(string | Absent)[]> {
    const { session, cache, limits } = this.#stores;
    const { spec, transport } = repository;
    if (transport.remote && session.settings.offline) {
      const cached = cachedBytes(cache, cache.recall(key)?.sha256);
      return cached?.toString().split("\n") ?? [new Absent(spec.location, NOT_CACHED)];
    }
    const { listVersions } = await import("../../repository/versions.ts");
    const listed = await listVersions(repository, module, limits.descriptorSize);
    const versions = listed.filter((each) => typeof each === "string");
    if (transport.remote && versions.length > 0)
      keep(this.#stores, key, Buffer.from(versions.join("\n")));
    return listed;
  }
}
