/**
 * Makes a workspace hold exactly the wanted links and folders. All is checked and built before the
 * first change, and each change is one rename, so a failure leaves the workspace as it was.
 */

import { rmdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { differencesIn, type Inventory, writeInventory } from "../../cache/inventory.ts";
import { distinctBy } from "../../platform/collections.ts";
import { settleAll, throwAll, WsError } from "../../platform/error.ts";
import { listFolder, lstatIfExists, move, remove } from "../../platform/fs/files.ts";
import { leadsTo, setLink } from "../../platform/fs/links.ts";
import { isWithin, portableRelative, realPath, upwardsFrom } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { reservedPart } from "../project-paths.ts";
import { workspaceScratch } from "../root.ts";
import { type Placed, stateDir, writeState } from "../state.ts";
import { placedInventoryPath, WorkspaceScan } from "./workspace-scan.ts";

export type PlacementContent =
  | { readonly kind: "link"; readonly target: string }
  | {
      readonly kind: "unpacked" | "copy";
      readonly key: string;
      /** Makes the content at a free path. */
      build(into: string): Promise<Inventory>;
    };

export interface PlacementItem {
  readonly path: string;
  /** For people: the module, or what the link leads to. */
  readonly shows: string;
  readonly content: PlacementContent;
}

export interface Change {
  /** Relative to the root. */
  readonly path: string;
  readonly action: "link" | "unpack" | "copy" | "remove" | "clone";
  readonly shows?: string;
}

export interface Arrangement {
  readonly root: string;
  readonly items: readonly PlacementItem[];
  /** Whether something of ours that no item names stays all the same. */
  readonly spares?: (path: string, record: Placed) => boolean;
  /** Folders that nothing may end up in, by way of whatever links the workspace holds. */
  readonly offLimits?: readonly string[];
}

const ACTIONS = { link: "link", unpacked: "unpack", copy: "copy" } as const;

export function isInPlace({ content }: PlacementItem, record: Placed | undefined): boolean {
  if (content.kind === "link") return record?.kind === "link" && record.target === content.target;
  return record?.kind === content.kind && record.key === content.key;
}

function recordOf(root: string, { path, content }: PlacementItem): Placed {
  const what = content.kind === "link" ? content : { kind: content.kind, key: content.key };
  return { path: portableRelative(root, path), ...what };
}

/** An error if the links on the way to `path` lead where nothing may be put. */
export function linkEscapeErrors(
  root: string,
  path: string,
  offLimits: readonly string[],
): WsError[] {
  const real = realPath(dirname(path));
  const barred = reservedPart(root, real) ?? offLimits.find((dir) => isWithin(realPath(dir), real));
  if (barred === undefined) return [];
  const message = `${portableRelative(root, path)} would be made inside ${barred}`;
  const hint = "a link on the way leads there; choose another path";
  return [new WsError("workspace.occupied", message, { hint })];
}

/** The folders that have been built for items, and are yet to be moved into place. */
type Staged = Map<PlacementItem, { readonly draft: string; readonly inventory: Inventory }>;

interface Steps {
  /** The items that are not in place. */
  readonly due: readonly PlacementItem[];
  readonly removable: readonly string[];
  readonly spared: readonly Placed[];
  readonly changes: Change[];
}

function dueIn({ items }: Arrangement, { owned }: WorkspaceScan): PlacementItem[] {
  return items.filter((item) => !isInPlace(item, owned.get(item.path)));
}

/** Throws if anything is in the way. */
function planSteps(
  { emit }: Session,
  arrangement: Arrangement,
  scan: WorkspaceScan,
  staged: Staged,
): Steps {
  const { root, items, spares, offLimits = [] } = arrangement;
  const due = dueIn(arrangement, scan);
  const isAlreadyRight = (item: PlacementItem): boolean => {
    if (item.content.kind === "link") return leadsTo(item.path, item.content.target);
    const inventory = staged.get(item)?.inventory;
    const isReal = lstatIfExists(item.path)?.isSymbolicLink() === false;
    return isReal && !!inventory && differencesIn(item.path, inventory).length === 0;
  };
  const firstInFolders = distinctBy(due, ({ path }) => dirname(path)).map(({ path }) => path);
  throwAll([
    ...due.flatMap((item) => scan.obstacleAt(item.path, () => isAlreadyRight(item)) ?? []),
    ...firstInFolders.flatMap((path) =>
      scan.isBehindOwned(path) || isWithin(stateDir(root), path)
        ? []
        : linkEscapeErrors(root, path, offLimits),
    ),
  ]);

  const named = new Set(items.map(({ path }) => path));
  const rest = [...scan.owned].filter(([path]) => !named.has(path));
  const spared = rest.filter(([path, record]) => spares?.(path, record));
  const dropped = rest.filter(([path, record]) => !spares?.(path, record)).map(([path]) => path);
  const removable = dropped.filter((path) => {
    if (scan.editsIn(path).length === 0) return true;
    const message = `${portableRelative(root, path)} is no longer needed, but has changes, so it stays`;
    emit({ type: "warning", message, hint: "it is yours now: delete it when you are done" });
    return false;
  });
  const changes: Change[] = [
    ...removable.map((path) => ({ path: portableRelative(root, path), action: "remove" as const })),
    ...due.map(({ path, shows, content }) => {
      return { path: portableRelative(root, path), action: ACTIONS[content.kind], shows };
    }),
  ];
  return { due, removable, spared: spared.map(([, it]) => it), changes };
}

export function previewArrangement(session: Session, arrangement: Arrangement): Change[] {
  return planSteps(session, arrangement, new WorkspaceScan(arrangement.root), new Map()).changes;
}

export async function arrange(session: Session, arrangement: Arrangement): Promise<Change[]> {
  const { root, items } = arrangement;
  const scan = new WorkspaceScan(root);
  const scratch = workspaceScratch(session, root);
  const staged: Staged = new Map();
  await settleAll(
    dueIn(arrangement, scan).map(async (item) => {
      if (item.content.kind === "link") return;
      const draft = scratch.next();
      const inventory = await item.content.build(draft);
      writeInventory(placedInventoryPath(root, item.content.key), inventory);
      staged.set(item, { draft, inventory });
    }),
  );
  const { due, removable, spared, changes } = planSteps(session, arrangement, scan, staged);
  const parents = due.flatMap(({ path }) => upwardsFrom(dirname(path)));
  const toMake = [...new Set(parents)].filter((dir) => !lstatIfExists(dir) || scan.owned.has(dir));
  const folders = [...scan.state.folders, ...toMake.map((dir) => portableRelative(root, dir))];
  if (changes.length > 0) {
    const pending = due.map((item) => ({ ...recordOf(root, item), pending: true as const }));
    writeState(root, { ...scan.state, placed: [...scan.owned.values(), ...pending], folders });
  }
  const discard = (path: string): void => {
    // A folder leaves in one step, so that no half of it is ever taken for the user's.
    if (lstatIfExists(path)?.isDirectory()) move(path, scratch.next());
    else remove(path);
  };
  for (const path of removable) discard(path);
  for (const item of due) {
    const { path, content } = item;
    if (content.kind !== "link" || !lstatIfExists(path)?.isSymbolicLink()) discard(path);
    if (content.kind === "link") setLink(path, content.target);
    else move(staged.get(item)?.draft ?? "", path);
  }
  const placed = [...items.map((item) => recordOf(root, item)), ...spared];
  writeState(root, { ...scan.state, placed, folders: removeEmpty(root, folders) });
  removeUnusedInventories(root, placed);
  return changes;
}

/** Returns the folders that remain. */
function removeEmpty(root: string, folders: readonly string[]): string[] {
  const deepestFirst = [...new Set(folders)].sort((a, b) => b.length - a.length);
  return deepestFirst.filter((folder) => {
    const dir = resolve(root, folder);
    if (!lstatIfExists(dir)?.isDirectory()) return false;
    if (listFolder(dir).length > 0) return true;
    rmdirSync(dir);
    return false;
  });
}

function removeUnusedInventories(root: string, placed: readonly Placed[]): void {
  const used = new Set(
    placed.flatMap((it) => ("key" in it ? placedInventoryPath(root, it.key) : [])),
  );
  const folder = join(stateDir(root), "inventories");
  for (const { name } of listFolder(folder)) {
    if (!used.has(join(folder, name))) remove(join(folder, name));
  }
}
