/** Keeps the descriptors of a list of repositories parsed: XML would be most of a warm run. */

import type { Cache } from "../../cache/cache.ts";
import type { Journal } from "../../cache/journal.ts";
import { type Coordinate, formatCoordinate } from "../../model/coordinate.ts";
import type { Descriptor } from "../../model/descriptor.ts";
import { BUILD } from "../../platform/build.ts";
import { keyOf } from "../../platform/digest.ts";
import { revisionOfFile } from "../../repository/folder-transport.ts";
import type { Hints } from "../../resolution/graph.ts";
import type { DescriptorLookup } from "./lookup.ts";

export interface CachedDescriptor extends Pick<DescriptorLookup, "texts" | "seen"> {
  readonly descriptor: Descriptor;
  /** The index of the repository. */
  readonly at: number;
  /** Whether the module has no descriptor, so that this one stands for a requested file. */
  readonly isBare?: boolean;
  /** When to ask the repositories again, if ever. */
  readonly until?: number;
}

function bareKey(id: Coordinate, { artifacts, isListed = false }: Hints): string {
  return JSON.stringify([formatCoordinate(id), artifacts, isListed]);
}

export class DescriptorJournal {
  readonly #journal: Journal<CachedDescriptor>;

  /** `settings` is all that a search depends on besides the request: the repositories, for one. */
  constructor(cache: Cache, settings: unknown) {
    // Another build of ws may parse differently.
    this.#journal = cache.journal(keyOf([BUILD.id, settings]));
  }

  /** An entry counts only while the files in folders that it was made from are as they were. */
  recall(id: Coordinate, hints: Hints): CachedDescriptor | undefined {
    return this.#unchanged(formatCoordinate(id)) ?? this.#unchanged(bareKey(id, hints));
  }

  keep(id: Coordinate, hints: Hints, found: CachedDescriptor): void {
    if (found.isBare) this.#journal.forget(formatCoordinate(id));
    this.#journal.keep(found.isBare ? bareKey(id, hints) : formatCoordinate(id), found);
  }

  #unchanged(key: string): CachedDescriptor | undefined {
    const found = this.#journal.recall(key);
    const isUnchanged = found?.seen.every(([file, was]) => (revisionOfFile(file) ?? null) === was);
    return isUnchanged ? found : undefined;
  }
}
