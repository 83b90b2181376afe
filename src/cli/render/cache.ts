import type { CacheEntry } from "../../cache/prune.ts";
import { sum } from "../../platform/collections.ts";
import { count, formatBytes } from "../../platform/text/wording.ts";
import type { CacheListing, PruneReport } from "../../tasks/setup/cache.ts";
import type { Wording } from "./outcome.ts";
import { table } from "./table.ts";

function amountOf(entries: readonly CacheEntry[]): string {
  const ofKind = (kind: CacheEntry["kind"]): string =>
    count(entries.filter((it) => it.kind === kind).length, kind);
  const bytes = sum(entries, ({ size }) => size);
  const mirrors = entries.some(({ kind }) => kind === "mirror") ? `, ${ofKind("mirror")}` : "";
  return `${ofKind("tree")}${mirrors} and ${ofKind("download")}, ${formatBytes(bytes)}`;
}

function treeRows(entries: readonly CacheEntry[]): string[] {
  const trees = entries.filter(({ kind }) => kind !== "download");
  return table(
    trees.map(({ kind, name, size, lastUsed, usedBy }) => [
      name,
      formatBytes(size),
      new Date(lastUsed).toISOString().slice(0, 10),
      usedBy.join(", ") || (kind === "mirror" ? "mirror" : "unused"),
    ]),
  );
}

export function cacheLines({ dir, entries }: CacheListing): string[] {
  return [...treeRows(entries), `${dir} holds ${amountOf(entries)}`];
}

export function pruneWording({ removed, size }: PruneReport, maxSize = size): Wording {
  const left = `${formatBytes(size)} left${size > maxSize ? ", which workspaces use" : ""}`;
  return {
    done: () => [`Removed ${amountOf(removed)}; ${left}`],
    planned: () => [...treeRows(removed), `Would remove ${amountOf(removed)}; ${left}`],
  };
}
