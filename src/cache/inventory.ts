/** What a folder held when ws made it, so that any later change can be named. */
import { lstatSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { compareText } from "../platform/collections.ts";
import {
  chunksOf,
  listFolder,
  lstatIfExists,
  readVersioned,
  writeAtomically,
} from "../platform/fs/files.ts";

export type InventoryFile = readonly [path: string, size: number, crc: number];
export type InventoryLink = readonly [path: string, target: string];

export interface Inventory {
  readonly version: 1;
  readonly files: readonly InventoryFile[];
  readonly links: readonly InventoryLink[];
  /** Entries that this system cannot hold beside one whose name differs only in case. */
  readonly lost?: readonly string[];
  /** The digests of the artifacts that it was made from. */
  readonly parts?: readonly string[];
}

export interface Difference {
  readonly path: string;
  readonly kind: "modified" | "missing" | "added";
}

export function readInventory(file: string): Inventory | undefined {
  const inventory = readVersioned<Inventory>(file, 1);
  return Array.isArray(inventory?.files) && Array.isArray(inventory.links) ? inventory : undefined;
}

export function writeInventory(file: string, inventory: Inventory): void {
  writeAtomically(file, JSON.stringify(inventory));
}

export function describeFile(folder: string, path: string): InventoryFile {
  const file = join(folder, path);
  const { crc32 } = process.getBuiltinModule("node:zlib");
  let crc = 0;
  if (lstatSync(file).isFile()) for (const chunk of chunksOf(file)) crc = crc32(chunk, crc);
  return [path, lstatSync(file).size, crc];
}

/** Reads every file below `folder`, or the one file that it is. Links are not followed. */
export function takeInventory(folder: string): Inventory {
  if (lstatIfExists(folder)?.isFile())
    return { version: 1, files: [describeFile(folder, "")], links: [] };
  const files: InventoryFile[] = [];
  const links: InventoryLink[] = [];
  const visit = (prefix: string): void => {
    for (const entry of listFolder(join(folder, prefix))) {
      const path = prefix + entry.name;
      if (entry.isDirectory()) visit(`${path}/`);
      else if (!entry.isSymbolicLink()) files.push(describeFile(folder, path));
      else links.push([path, readlinkSync(join(folder, path)).replaceAll("\\", "/")]);
    }
  };
  visit("");
  return { version: 1, files, links };
}

/** How `folder` differs from its inventory, in the order of paths. */
export function differencesIn(folder: string, expected: Inventory): Difference[] {
  const contents = ({ files, links }: Inventory): Map<string, string> =>
    new Map([...files, ...links].map(([path, ...facts]) => [path, facts.join(" ")]));
  const now = contents(takeInventory(folder));
  const differences: Difference[] = [];
  for (const [path, facts] of contents(expected)) {
    if (!now.has(path)) differences.push({ path, kind: "missing" });
    else if (now.get(path) !== facts) differences.push({ path, kind: "modified" });
    now.delete(path);
  }
  for (const path of now.keys()) differences.push({ path, kind: "added" });
  return differences.sort((a, b) => compareText(a.path, b.path));
}
