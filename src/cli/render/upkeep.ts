import type { CacheEntry } from "../../cache/prune.ts";
import { sum } from "../../platform/collections.ts";
import { count, formatBytes } from "../../platform/wording.ts";
import type { CacheListing, PruneReport } from "../../tasks/cache.ts";
import type { CleanupReport } from "../../tasks/cleanup.ts";
import type { Paint } from "./paint.ts";
import { indent, table } from "./table.ts";

function sizeOf(items: readonly { readonly size?: number }[]): string {
  return formatBytes(sum(items, ({ size = 0 }) => size));
}

function amountOf(entries: readonly CacheEntry[]): string {
  const ofKind = (kind: CacheEntry["kind"]): string =>
    count(entries.filter((it) => it.kind === kind).length, kind);
  return `${ofKind("tree")} and ${ofKind("download")}, ${sizeOf(entries)}`;
}

function treeRows(entries: readonly CacheEntry[]): string[] {
  const trees = entries.filter(({ kind }) => kind === "tree");
  return table(
    trees.map(({ name, size, lastUsed, usedBy }) => [
      name,
      formatBytes(size),
      new Date(lastUsed).toISOString().slice(0, 10),
      usedBy.join(", ") || "unused",
    ]),
  );
}

export function cacheLines({ dir, entries }: CacheListing): string[] {
  return [...treeRows(entries), `${dir} holds ${amountOf(entries)}`];
}

export function pruneLines({ dryRun, removed, size }: PruneReport, maxSize = size): string[] {
  const left = `${formatBytes(size)} left${size > maxSize ? ", which workspaces use" : ""}`;
  return [
    ...(dryRun ? treeRows(removed) : []),
    `${dryRun ? "Would remove" : "Removed"} ${amountOf(removed)}; ${left}`,
  ];
}

export function cleanupLines({ deleted, repositories }: CleanupReport, paint: Paint): string[] {
  const going = repositories
    .flatMap(({ versions }) => versions)
    .filter(({ action }) => action === "delete");
  const amount = `${count(going.length, "version")}, ${sizeOf(going)}`;
  return [
    ...repositories.flatMap(({ repository, versions }) => [
      repository,
      ...indent(
        table(
          versions.map(({ id, action, size, reason }) => [
            paint(action === "keep" ? "dim" : "red", action),
            id,
            size === undefined ? "" : formatBytes(size),
            reason,
          ]),
        ),
      ),
    ]),
    going.length === 0
      ? "Nothing to delete"
      : deleted
        ? `Deleted ${amount}`
        : `Would delete ${amount}; --yes does it`,
  ];
}
