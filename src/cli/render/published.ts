import { sum } from "../../platform/collections.ts";
import { count, formatBytes } from "../../platform/text/wording.ts";
import type { Published, PublishReport } from "../../tasks/release/publish.ts";
import type { Outcome } from "../command.ts";
import { indent, table } from "./table.ts";

function publishedLines({ id, repository, uploads }: Published, dryRun: boolean): string[] {
  if (uploads.length === 0) return [`${id} is already in ${repository}`];
  const bytes = sum(uploads, ({ size }) => size);
  const amount = `${count(uploads.length, "file")}, ${formatBytes(bytes)}`;
  if (!dryRun) return [`Published ${id} to ${repository} (${amount})`];
  const rows = uploads.map(({ path, size }) => [path, formatBytes(size)]);
  return [`Would publish ${id} to ${repository} (${amount})`, ...indent(table(rows))];
}

/** For a task that puts modules into a repository. */
export function publishedOutcome(report: PublishReport): Outcome {
  const { dryRun, modules } = report;
  return {
    json: report,
    isSummary: !dryRun,
    lines: () => modules.flatMap((it) => publishedLines(it, dryRun)),
  };
}
