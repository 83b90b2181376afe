import type { FetchReport } from "../../fetch/fetch.ts";
import { count, formatBytes } from "../../platform/text/wording.ts";
import type { Reported } from "../../session/task-plan.ts";
import type { Change } from "../../workspace/placement/arrange.ts";
import type { Paint } from "./paint.ts";
import { table } from "./table.ts";
import { upToDateLine } from "./up-to-date.ts";

export function changeLines(changes: readonly Change[]): string[] {
  return table(changes.map(({ action, path, shows = "" }) => [`would ${action}`, path, shows]));
}

export function fetchSummary(report: Reported<FetchReport>, seconds: number, paint: Paint): string {
  const { modules, downloaded, unpacked, changes, lockChanges, dryRun } = report;
  const removed = changes.filter(({ action }) => action === "remove").length;
  const cloned = changes.filter(({ action }) => action === "clone").length;
  const placed = changes.length - removed - cloned;
  const parts = [
    cloned > 0 && `${cloned} cloned`,
    downloaded.files > 0 && `${downloaded.files} downloaded (${formatBytes(downloaded.bytes)})`,
    unpacked > 0 && `${unpacked} unpacked`,
    placed > 0 && `${placed} placed`,
    removed > 0 && `${removed} removed`,
  ].filter(Boolean);
  if (parts.length === 0 && lockChanges.length > 0) parts.push("ws.lock updated");
  if (parts.length === 0) return upToDateLine(modules);
  if (dryRun) return "Dry run: nothing was changed";
  const what = `${count(modules, "module")} in ${seconds.toFixed(1)} s`;
  return `${paint("green", "Fetched")} ${what}: ${parts.join(", ")}`;
}
