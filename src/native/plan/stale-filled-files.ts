/** A header whose template has left the manifest could still be included, so it is removed. */
import { join, relative } from "node:path";
import { groupBy } from "../../platform/collections.ts";
import { readIfPresent, remove, writeIfChanged } from "../../platform/fs/files.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import type { Binary } from "../graph/library.ts";

/** Names the files that ws itself wrote into that folder. */
const LIST = ".filled";

export function removeStaleFilledFiles(binaries: readonly Binary[]): void {
  for (const [dir, owners] of groupBy(binaries, (it) => it.generatedDir)) {
    const list = join(dir, LIST);
    const now = new Set(owners.flatMap(({ filled }) => [...filled.keys()]));
    const before = readIfPresent(list)?.toString().split("\n").filter(Boolean) ?? [];
    for (const file of before.map((name) => join(dir, name)))
      if (!now.has(file) && isWithin(dir, file)) remove(file);
    if (now.size + before.length > 0)
      writeIfChanged(list, [...now].map((it) => `${relative(dir, it)}\n`).join(""));
  }
}
