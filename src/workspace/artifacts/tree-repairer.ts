/** Finds and repairs changes to the files of fetched modules. */
import { join } from "node:path";
import {
  type Difference,
  differencesIn,
  type Inventory,
  readInventory,
} from "../../cache/inventory.ts";
import { type TreeSpec, treeName, treePath } from "../../cache/tree-spec.ts";
import { track } from "../../platform/events.ts";
import { isFolder, lstatIfExists, move, remove } from "../../platform/fs/files.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { abridge } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import type { Item } from "../placement/arrange.ts";
import type { ModulePlacement } from "../placement/plan.ts";
import { placedInventoryPath } from "../placement/workspace-scan.ts";
import { workspaceScratch } from "../root.ts";
import { stateDir } from "../state.ts";
import type { Workspace } from "../workspace.ts";
import type { Trees } from "./trees.ts";

/** A module as it lies in the workspace. */
export interface Installed {
  readonly placement: ModulePlacement;
  readonly spec: TreeSpec;
  readonly item: Item;
}

/** One folder that holds a module's files: its tree in the cache, or one in the workspace. */
interface Holder {
  readonly dir: string;
  inventory(): Promise<Inventory>;
  build(into: string): Promise<unknown>;
  draft(): string;
}

export class TreeRepairer {
  readonly #session: Session;
  readonly #workspace: Workspace;
  readonly #trees: Trees;

  constructor(session: Session, workspace: Workspace, trees: Trees) {
    this.#session = session;
    this.#workspace = workspace;
    this.#trees = trees;
  }

  async inspect(installed: Installed): Promise<Difference[]> {
    const found = new Map<string, Difference>();
    for (const holder of this.#holders(installed)) {
      for (const each of await this.#differences(holder, installed)) found.set(each.path, each);
    }
    return [...found.values()];
  }

  /** Restores the files one by one. What it displaces is kept under `.ws/rescued`. */
  async repair(installed: Installed): Promise<Difference[]> {
    const root = this.#workspace.root.dir;
    const moment = new Date().toISOString().replace(/[:.]/g, "-");
    const rescue = join(stateDir(root), "rescued", moment, treeName(installed.spec));
    const repaired = new Map<string, Difference>();
    for (const holder of this.#holders(installed)) {
      const differences = await this.#differences(holder, installed);
      if (differences.length === 0) continue;
      this.#workspace.cache.forgetDerived();
      const fresh = holder.draft();
      await holder.build(fresh);
      // What was added goes first: it may be a link where a folder belongs.
      for (const { path, kind } of differences) {
        if (kind !== "missing") move(join(holder.dir, path), join(rescue, path));
      }
      for (const difference of differences) {
        repaired.set(difference.path, difference);
        if (difference.kind === "added") continue;
        remove(join(holder.dir, difference.path));
        move(join(fresh, difference.path), join(holder.dir, difference.path));
      }
    }
    const shown = portableRelative(root, installed.item.path);
    if (repaired.size > 0) {
      this.#session.emit({
        type: "warning",
        message: `${shown} had been changed, and is restored`,
        details: abridge(
          [...repaired.values()].map(({ kind, path }) => `${kind}: ${shown}/${path}`),
        ),
        hint: lstatIfExists(rescue) && `the changed files are in ${portableRelative(root, rescue)}`,
      });
    }
    return [...repaired.values()];
  }

  #differences(holder: Holder, { item }: Installed): Promise<Difference[]> {
    return track(this.#session.emit, { verb: "verify", subject: item.shows }, async () =>
      differencesIn(holder.dir, await holder.inventory()),
    );
  }

  /** The tree comes first, because a copy is restored from it. */
  #holders({ placement, spec, item }: Installed): Holder[] {
    const { cache, root } = this.#workspace;
    const { content } = item;
    const holders: Holder[] = [];
    if (content.kind !== "unpacked") {
      holders.push({
        dir: treePath(cache, spec),
        inventory: () => this.#trees.inventory(placement, spec),
        build: (into) => this.#trees.unpack(placement, spec, into),
        draft: () => cache.scratch.next(),
      });
    }
    if (content.kind !== "link") {
      const draft = (): string => workspaceScratch(this.#session, root.dir).next();
      const file = placedInventoryPath(root.dir, content.key);
      const inventory = async (): Promise<Inventory> =>
        readInventory(file) ?? content.build(draft());
      holders.push({ dir: item.path, inventory, build: content.build, draft });
    }
    return holders.filter(({ dir }) => isFolder(dir));
  }
}
