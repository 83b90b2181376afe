import type { FetchReport } from "../../fetch/fetch.ts";
import { count, formatBytes } from "../../platform/text/wording.ts";
import type { Change } from "../../workspace/placement/arrange.ts";
import type { Wording } from "./outcome.ts";
import { table } from "./table.ts";
import { upToDateLine } from "./up-to-date.ts";

export function changeLines(changes: readonly Change[]): string[] {
  return table(changes.map(({ action, path, shows = "" }) => [`would ${action}`, path, shows]));
}

export function fetchWording(report: FetchReport, seconds: number, showLock: boolean): Wording {
  const { modules, downloaded, unpacked, changes, lockChanges } = report;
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
  const upToDate = parts.length === 0 ? upToDateLine(modules) : undefined;
  const lockLines = lockChanges.map((line) => `ws.lock: ${line}`);
  const what = `${count(modules, "module")} in ${seconds.toFixed(1)} s: ${parts.join(", ")}`;
  return {
    done: (paint) => [
      ...(showLock ? lockLines : []),
      upToDate ?? `${paint("green", "Fetched")} ${what}`,
    ],
    planned: () => [
      ...changeLines(changes),
      ...lockLines,
      upToDate ?? "Dry run: nothing was changed",
    ],
  };
}
