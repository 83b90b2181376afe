/** Finds and repairs changes to the files of fetched modules. */
import { lstatSync, utimesSync } from "node:fs";
import { join } from "node:path";
import {
  type Difference,
  differencesIn,
  type Inventory,
  readInventory,
} from "../../cache/inventory.ts";
import { treeName, treePath } from "../../cache/tree-spec.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import { track } from "../../platform/events.ts";
import { isFolder, lstatIfExists, move, remove } from "../../platform/fs/files.ts";
import type { LinkMode } from "../../platform/fs/links.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { abridge } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import { moduleItem, type PlacedTree } from "../placement/items.ts";
import { placedInventoryPath } from "../placement/workspace-scan.ts";
import { workspaceScratch } from "../root.ts";
import { buildPlansDir, stateDir } from "../state.ts";
import type { Workspace } from "../workspace.ts";
import type { Trees } from "./trees.ts";

/** One folder that holds a module's files: its tree in the cache, or one in the workspace. */
interface TreeCopy {
  readonly dir: string;
  inventory(): Promise<Inventory>;
  build(into: string): Promise<Inventory>;
  draft(): string;
}

export class TreeRepairer {
  constructor(
    private readonly session: Session,
    private readonly workspace: Workspace,
    private readonly trees: Trees,
    private readonly mode: LinkMode,
  ) {}

  async inspect(installed: PlacedTree): Promise<Difference[]> {
    const found = new Map<string, Difference>();
    for (const copy of this.#copies(installed)) {
      for (const each of await this.#differences(copy, installed)) found.set(each.path, each);
    }
    return [...found.values()];
  }

  /** Restores the files one by one. What it displaces is kept under `.ws/rescued`. */
  async repair(installed: PlacedTree): Promise<Difference[]> {
    const root = this.workspace.root.dir;
    const moment = new Date().toISOString().replace(/[:.]/g, "-");
    const rescue = join(stateDir(root), "rescued", moment, treeName(installed.spec));
    const repaired = new Map<string, Difference>();
    for (const copy of this.#copies(installed)) {
      const differences = await this.#differences(copy, installed);
      if (differences.length === 0) continue;
      // A build that was planned with the damaged files is planned again.
      remove(buildPlansDir(root));
      const fresh = copy.draft();
      const { files } = await copy.build(fresh);
      // Among sources, make compares the times of the restored files with those of all others.
      const timed = installed.spec.sources ? files.map(([path]) => path) : [];
      const times = timed.map(
        (path) => [path, lstatSync(join(fresh, path)).mtimeMs / 1000] as const,
      );
      // What was added goes first: it may be a link where a folder belongs.
      for (const { path, kind } of differences) {
        if (kind !== "missing") move(join(copy.dir, path), join(rescue, path));
      }
      for (const difference of differences) {
        repaired.set(difference.path, difference);
        if (difference.kind === "added") continue;
        remove(join(copy.dir, difference.path));
        move(join(fresh, difference.path), join(copy.dir, difference.path));
      }
      for (const [path, time] of times) utimesSync(join(copy.dir, path), time, time);
    }
    const shown = portableRelative(root, installed.path);
    if (repaired.size > 0) {
      this.session.emit({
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

  #differences(copy: TreeCopy, { spec }: PlacedTree): Promise<Difference[]> {
    return track(
      this.session.emit,
      { verb: "verify", subject: formatCoordinate(spec.module) },
      async () => differencesIn(copy.dir, await copy.inventory()),
    );
  }

  /** The tree comes first, because a copy is restored from it. */
  #copies(installed: PlacedTree): TreeCopy[] {
    const { spec } = installed;
    const item = moduleItem(this.trees, installed, this.mode);
    const { cache, root } = this.workspace;
    const { content } = item;
    const copies: TreeCopy[] = [];
    if (content.kind !== "unpacked") {
      copies.push({
        dir: treePath(cache, spec),
        inventory: () => this.trees.inventory(spec),
        build: (into) => this.trees.unpack(spec, into),
        draft: () => cache.draftPath(`restore ${formatCoordinate(spec.module)}`),
      });
    }
    if (content.kind !== "link") {
      const draft = (): string => workspaceScratch(this.session, root.dir).next();
      const file = placedInventoryPath(root.dir, content.key);
      const inventory = async (): Promise<Inventory> =>
        readInventory(file) ?? content.build(draft());
      copies.push({ dir: item.path, inventory, build: content.build, draft });
    }
    return copies.filter(({ dir }) => isFolder(dir));
  }
}
