/**
 * Compares what a workspace holds with what it should, and changes nothing. The rule throughout:
 * ws replaces or removes only what it made, and only while that is as it made it.
 */
import { dirname, join, resolve } from "node:path";
import {
  type Difference,
  differencesIn,
  type Inventory,
  readInventory,
} from "../../cache/inventory.ts";
import { isTreePath } from "../../cache/tree-spec.ts";
import { groupBy } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import { listFolder, lstatIfExists } from "../../platform/fs/files.ts";
import { leadsTo, targetOf } from "../../platform/fs/links.ts";
import { portableRelative, upwardsFrom } from "../../platform/fs/paths.ts";
import { abridge } from "../../platform/text/wording.ts";
import { type Placed, readState, type State, stateDir } from "../state.ts";

export function placedInventoryPath(root: string, key: string): string {
  return join(stateDir(root), "inventories", `${key}.json`);
}

export class WorkspaceScan {
  readonly state: State;
  /** What ws made and is still there, by absolute path. */
  readonly owned = new Map<string, Placed>();
  readonly #root: string;

  constructor(root: string) {
    this.#root = root;
    this.state = readState(root);
    for (const [path, records] of groupBy(this.state.placed, (it) => resolve(root, it.path))) {
      const record = records.findLast((each) => this.#isThere(path, each));
      if (record) this.owned.set(path, record);
    }
  }

  /** Whether a path is reached through something that ws placed, and that is about to go. */
  isBehindOwned(path: string): boolean {
    return upwardsFrom(dirname(path)).some((dir) => this.owned.has(dir));
  }

  /** What the user changed in a folder that ws placed. A file that is merely gone is no loss. */
  editsIn(path: string): Difference[] {
    const record = this.owned.get(path);
    if (!record || record.kind === "link") return [];
    const nothing: Inventory = { version: 1, files: [], links: [] };
    const inventory = readInventory(placedInventoryPath(this.#root, record.key)) ?? nothing;
    return differencesIn(path, inventory).filter(({ kind }) => kind !== "missing");
  }

  /**
   * Why ws must not put something new at `path`. `isAcceptable` may vouch for something that ws has
   * no record of, but that is just what it would have made.
   */
  obstacleAt(path: string, isAcceptable: () => boolean): WsError | undefined {
    const owned = upwardsFrom(path).filter((each) => this.owned.has(each));
    const edited = owned.map((each) => this.#editedError(each)).find(Boolean);
    if (owned.length > 0) return edited;
    const shown = (each: string): string => portableRelative(this.#root, each);
    const blocker = upwardsFrom(dirname(path)).find((dir) => lstatIfExists(dir)?.isFile());
    if (blocker) return inTheWay(`${shown(blocker)} is a file`, shown(path));
    if (this.isClearable(path) || isAcceptable()) return undefined;
    const stats = lstatIfExists(path);
    const kind = stats?.isSymbolicLink() ? "link" : stats?.isDirectory() ? "folder" : "file";
    return inTheWay(`${shown(path)} is a ${kind} that ws did not make`, "a dependency");
  }

  #editedError(path: string): WsError | undefined {
    const edits = this.editsIn(path);
    if (edits.length === 0) return undefined;
    const shown = portableRelative(this.#root, path);
    return new WsError("workspace.edited", `${shown} has changes that replacing it would lose`, {
      details: abridge(edits.map(({ kind, path: file }) => `${kind}: ${shown}/${file}`)),
      hint: `move ${shown} away, or delete it if you do not need the changes, and run this again`,
    });
  }

  /** Whether removing the path would lose nothing but empty folders and what ws can make again. */
  isClearable(path: string): boolean {
    const stats = lstatIfExists(path);
    if (!stats || isTreePath(targetOf(path) ?? "")) return true;
    if (this.owned.has(path)) return this.editsIn(path).length === 0;
    const inside = stats.isDirectory() ? listFolder(path) : undefined;
    return inside?.every(({ name }) => this.isClearable(join(path, name))) ?? false;
  }

  #isThere(path: string, record: Placed): boolean {
    if (record.kind === "link") return leadsTo(path, record.target);
    const stats = lstatIfExists(path);
    if (!stats || stats.isSymbolicLink()) return false;
    const inventory = record.pending && readInventory(placedInventoryPath(this.#root, record.key));
    return !record.pending || (!!inventory && differencesIn(path, inventory).length === 0);
  }
}

function inTheWay(problem: string, what: string): WsError {
  return new WsError("workspace.occupied", `${problem}, where ${what} should go`, {
    hint: "move it away; or, to keep it in a module's place, set noCreateLinkToCache: true",
  });
}
