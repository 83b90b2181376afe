import { sum } from "../../platform/collections.ts";
import { count, formatBytes } from "../../platform/text/wording.ts";
import type { CleanupReport } from "../../tasks/release/cleanup.ts";
import type { Paint } from "./paint.ts";
import { indent, table } from "./table.ts";

export function cleanupLines({ deleted, repositories }: CleanupReport, paint: Paint): string[] {
  const going = repositories
    .flatMap(({ versions }) => versions)
    .filter(({ action }) => action === "delete");
  const bytes = sum(going, ({ size = 0 }) => size);
  const amount = `${count(going.length, "version")}, ${formatBytes(bytes)}`;
  const lines = repositories.flatMap(({ repository, versions }) => {
    const rows = versions.map(({ id, action, size, reason }) => [
      paint(action === "keep" ? "dim" : "red", action),
      id,
      size === undefined ? "" : formatBytes(size),
      reason,
    ]);
    return [repository, ...indent(table(rows))];
  });
  if (going.length === 0) return [...lines, "Nothing to delete"];
  return [...lines, deleted ? `Deleted ${amount}` : `Would delete ${amount}; --yes does it`];
}
