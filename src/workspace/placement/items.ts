/** What each planned module and link becomes on this disk. */
import { existsSync } from "node:fs";
import { type Inventory, takeInventory } from "../../cache/inventory.ts";
import { treeName, treePath } from "../../cache/tree-spec.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import { keyOf } from "../../platform/digest.ts";
import { type LinkMode, portableTarget, replicate } from "../../platform/fs/links.ts";
import { portableRelative, realPath } from "../../platform/fs/paths.ts";
import type { Trees } from "../artifacts/trees.ts";
import type { InstalledTree } from "../installation.ts";
import type { PlacementContent, PlacementItem } from "./arrange.ts";
import type { LinkPlacement } from "./plan.ts";

export type PlacedTree = Pick<InstalledTree, "path" | "spec" | "unpackToCache">;

function copyOf(source: string, key: string, mode: "hardlink" | "copy"): PlacementContent {
  const build = async (into: string): Promise<Inventory> => {
    replicate(source, into, mode);
    return takeInventory(into);
  };
  return { kind: "copy", key, build };
}

export function moduleItem(
  trees: Trees,
  { path, spec, unpackToCache }: PlacedTree,
  mode: LinkMode,
): PlacementItem {
  const tree = treePath(trees.cache, spec);
  const key = treeName(spec);
  let content: PlacementContent = { kind: "link", target: tree };
  if (!unpackToCache)
    content = { kind: "unpacked", key, build: (into) => trees.unpack(spec, into) };
  else if (mode !== "link") content = copyOf(tree, `${key}-copy`, mode);
  return { path, shows: formatCoordinate(spec.module), content };
}

/** A copy follows its original by being made again whenever that differs. */
export function linkItem(
  root: string,
  { path, target }: LinkPlacement,
  mode: LinkMode,
): PlacementItem[] {
  const shows = portableRelative(root, target);
  if (mode === "link") {
    return [{ path, shows, content: { kind: "link", target: portableTarget(path, target) } }];
  }
  if (!existsSync(target)) return [];
  const original = realPath(target);
  return [{ path, shows, content: copyOf(original, keyOf(takeInventory(original)), "copy") }];
}
