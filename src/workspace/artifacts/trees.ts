/** Turns planned modules into unpacked trees. One is unpacked while others still download. */

import pLimit, { type LimitFunction } from "p-limit";
import { type Inventory, readInventory, writeInventory } from "../../cache/inventory.ts";
import { inventoryPath, type TreeSpec, treePath } from "../../cache/tree-spec.ts";
import type { LayoutRequest } from "../../cache/unpack/lay-out.ts";
import { donorFinder } from "../../cache/unpack/reusable-trees.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import { fileNameOf, isArchive } from "../../model/descriptor.ts";
import { getOrCreate, lazy } from "../../platform/collections.ts";
import { asWsError, settleAll } from "../../platform/error.ts";
import { track } from "../../platform/events.ts";
import { commit, isFolder, remove } from "../../platform/fs/files.ts";
import { abridge } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import type { ModulePlacement } from "../placement/plan.ts";
import type { Workspace } from "../workspace.ts";
import type { Artifacts, Wanted } from "./artifacts.ts";

export function wantedBy({ module, artifacts, changing, edge }: ModulePlacement): Wanted[] {
  return artifacts.map((artifact) => ({ module, artifact, changing, edge }));
}

export function specOf(placement: ModulePlacement, digests: readonly string[]): TreeSpec {
  const { readonly, applyUpToDateChecks, encoding } = placement.entry.options;
  const parts = placement.artifacts.map((artifact, index) => ({
    fileName: fileNameOf(artifact),
    sha256: digests[index] ?? "",
    archive: isArchive(artifact),
  }));
  // Files that are restored on every fetch need no protection, and Holy Gradle gives them none.
  return {
    module: placement.module.id,
    parts,
    readonly: readonly && !applyUpToDateChecks,
    encoding,
  };
}

export class Trees {
  unpacked = 0;
  readonly #session: Session;
  readonly #workspace: Workspace;
  readonly #artifacts: Artifacts;
  readonly #cached = new Map<string, Promise<string>>();
  readonly #donorsOf = lazy(() => donorFinder(this.#workspace.cache));
  /** Enough modules at a time to keep the workers fed, and no more held in memory. */
  readonly #turns: LimitFunction;

  constructor(session: Session, workspace: Workspace, artifacts: Artifacts) {
    this.#session = session;
    this.#workspace = workspace;
    this.#artifacts = artifacts;
    this.#turns = pLimit(session.settings.maxWorkers * 6);
  }

  async spec(placement: ModulePlacement): Promise<TreeSpec> {
    const digests = wantedBy(placement).map((wanted) => this.#artifacts.digest(wanted));
    return specOf(placement, await settleAll(digests));
  }

  /** The tree in the cache, unpacked now if it is not there. */
  cached(placement: ModulePlacement, spec: TreeSpec): Promise<string> {
    const { cache } = this.#workspace;
    const tree = treePath(cache, spec);
    return getOrCreate(this.#cached, tree, async () => {
      if (isFolder(tree)) return tree;
      const files = await this.#files(placement, spec);
      const build = async (): Promise<void> => {
        if (isFolder(tree)) return;
        const draft = cache.scratch.next();
        const request = { spec, files, into: draft, donors: this.#donorsOf()(spec) };
        writeInventory(inventoryPath(tree), await this.#unpack(placement, request));
        commit(draft, tree);
      };
      await this.#turns(() => cache.exclusively(tree, formatCoordinate(spec.module), build));
      return tree;
    });
  }

  /** Unpacks to `into`, which must not exist. */
  async unpack(placement: ModulePlacement, spec: TreeSpec, into: string): Promise<Inventory> {
    const files = await this.#files(placement, spec);
    return this.#turns(() => this.#unpack(placement, { spec, files, into }));
  }

  /** What the cached tree should hold. A lost inventory is made again from the artifacts. */
  async inventory(placement: ModulePlacement, spec: TreeSpec): Promise<Inventory> {
    const { cache } = this.#workspace;
    const file = inventoryPath(treePath(cache, spec));
    const stored = readInventory(file);
    if (stored) return stored;
    const inventory = await this.unpack(placement, spec, cache.scratch.next());
    writeInventory(file, inventory);
    return inventory;
  }

  #files(placement: ModulePlacement, { parts }: TreeSpec): Promise<string[]> {
    return settleAll(
      wantedBy(placement).map((wanted, at) =>
        this.#artifacts.file(wanted, parts[at]?.sha256 ?? ""),
      ),
    );
  }

  async #unpack(
    placement: ModulePlacement,
    request: Omit<LayoutRequest, "limits">,
  ): Promise<Inventory> {
    const { spec, into } = request;
    const { emit, pool } = this.#session;
    const { limits } = this.#workspace.root;
    const { unpackTree } = await import("../../cache/unpack/unpack.ts");
    try {
      const subject = formatCoordinate(spec.module);
      const inventory = await track(emit, { verb: "unpack", subject }, (advance) =>
        unpackTree({ ...request, limits }, pool, advance),
      );
      this.unpacked++;
      if (inventory.lost) {
        const message = `${subject} has files whose names differ only in case, so these are left out`;
        emit({ type: "warning", message, details: abridge(inventory.lost) });
      }
      return inventory;
    } catch (thrown) {
      remove(into);
      const error = asWsError(thrown);
      if (error.code.startsWith("zip.") && error.code !== "zip.encoding") {
        for (const [at, wanted] of wantedBy(placement).entries()) {
          this.#artifacts.distrust(wanted, spec.parts[at]?.sha256 ?? "");
        }
      }
      throw error;
    }
  }
}
