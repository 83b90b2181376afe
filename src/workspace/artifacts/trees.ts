/** Turns planned modules into unpacked trees. */

import pLimit, { type LimitFunction } from "p-limit";
import type { Cache } from "../../cache/cache.ts";
import { type Inventory, readInventory, writeInventory } from "../../cache/inventory.ts";
import { unlessDenied } from "../../cache/read-only.ts";
import { inventoryPath, type TreeSpec, treePath } from "../../cache/tree-spec.ts";
import type { LayoutRequest } from "../../cache/unpack/lay-out.ts";
import { earlierTreeFinder } from "../../cache/unpack/reusable-trees.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import { fileNameOf, isArchive, isTarName } from "../../model/descriptor.ts";
import { getOrCreate, lazy } from "../../platform/collections.ts";
import { asWsError } from "../../platform/error.ts";
import { track } from "../../platform/events.ts";
import { commit, isFolder, remove } from "../../platform/fs/files.ts";
import { abridge } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import type { ModulePlacement } from "../placement/plan.ts";
import type { Workspace } from "../workspace.ts";
import type { ArtifactRequest } from "./artifacts.ts";

export function artifactRequestsOf(placement: ModulePlacement): ArtifactRequest[] {
  const { module, artifacts, changing, edge } = placement;
  return artifacts.map((artifact) => ({ module, artifact, changing, edge }));
}

export function specOf(placement: ModulePlacement, digests: readonly string[]): TreeSpec {
  const { readonly, applyUpToDateChecks, unpackTars, encoding } = placement.entry.options;
  const parts = placement.artifacts.map((artifact, index) => ({
    fileName: fileNameOf(artifact),
    sha256: digests[index] ?? "",
    archive: isArchive(artifact) || (unpackTars && isTarName(fileNameOf(artifact))),
  }));
  // Files that are restored on every fetch need no protection, and Holy Gradle gives them none.
  return {
    module: placement.module.id,
    parts,
    readonly: readonly && !applyUpToDateChecks,
    encoding,
  };
}

/** Where the files that a tree is made from are to be had. */
export interface PartSource {
  files(spec: TreeSpec): Promise<string[]>;
  /** Makes the next run ask again, because the bytes turned out to be unusable. */
  distrust(spec: TreeSpec): void;
}

export class Trees {
  unpacked = 0;
  readonly cache: Cache;
  readonly #cached = new Map<string, Promise<void>>();
  readonly #earlierTreesOf = lazy(() => earlierTreeFinder(this.cache));
  /** Enough modules at a time to keep the workers fed, and no more held in memory. */
  readonly #turns: LimitFunction;

  constructor(
    private readonly session: Session,
    private readonly workspace: Workspace,
    private readonly source: PartSource,
  ) {
    this.cache = workspace.cache;
    this.#turns = pLimit(session.settings.maxWorkers * 6);
  }

  /** Unpacks the tree into the cache, if that is its place and it is not there. */
  async ensureCached<T extends { spec: TreeSpec; unpackToCache?: boolean }>(
    installed: T,
  ): Promise<T> {
    const { spec, unpackToCache = true } = installed;
    const tree = treePath(this.cache, spec);
    if (unpackToCache && !isFolder(tree))
      await getOrCreate(this.#cached, tree, () => this.#addToCache(spec, tree));
    return installed;
  }

  /** Unpacks to `into`, which must not exist. */
  async unpack(spec: TreeSpec, into: string): Promise<Inventory> {
    const files = await this.source.files(spec);
    return this.#turns(() => this.#unpack({ spec, files, into }));
  }

  /** What the cached tree should hold. A lost inventory is made again from the artifacts. */
  async inventory(spec: TreeSpec): Promise<Inventory> {
    const file = inventoryPath(treePath(this.cache, spec));
    const stored = readInventory(file);
    if (stored) return stored;
    const inventory = await this.unpack(spec, this.cache.temporaryPath());
    unlessDenied(() => writeInventory(file, inventory));
    return inventory;
  }

  async #addToCache(spec: TreeSpec, tree: string): Promise<void> {
    const files = await this.source.files(spec);
    const subject = formatCoordinate(spec.module);
    const build = async (): Promise<void> => {
      // Another process may have made it while this one waited.
      if (isFolder(tree)) return;
      const draft = this.cache.draftPath(`unpack ${subject}`);
      const request = { spec, files, into: draft, earlierTrees: this.#earlierTreesOf()(spec) };
      writeInventory(inventoryPath(tree), await this.#unpack(request));
      commit(draft, tree);
    };
    await this.#turns(() => this.cache.withEntryLock(tree, subject, build));
  }

  async #unpack(request: Omit<LayoutRequest, "limits">): Promise<Inventory> {
    const { spec, into } = request;
    const { emit, pool } = this.session;
    const { limits } = this.workspace.root;
    const { unpackTree } = await import("../../cache/unpack/unpack.ts");
    try {
      const subject = formatCoordinate(spec.module);
      const { patches = [] } = spec.sources ?? {};
      const inventory = await track(emit, { verb: "unpack", subject }, async (advance) => {
        if (patches.length === 0) return unpackTree({ ...request, limits }, pool, advance);
        const { patchTree } = await import("../third-party/patches.ts");
        const writable = { ...request, spec: { ...spec, readonly: false }, limits };
        return patchTree(into, await unpackTree(writable, pool, advance), patches);
      });
      this.unpacked++;
      if (inventory.lost) {
        const message = `${subject} has files whose names differ only in case, so these are left out`;
        emit({ type: "warning", message, details: abridge(inventory.lost) });
      }
      return inventory;
    } catch (thrown) {
      remove(into);
      const error = asWsError(thrown);
      if (error.code.startsWith("zip.") && error.code !== "zip.encoding")
        this.source.distrust(spec);
      throw error;
    }
  }
}
