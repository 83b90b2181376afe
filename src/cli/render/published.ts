import { sum } from "../../platform/collections.ts";
import { count, formatBytes } from "../../platform/text/wording.ts";
import type { Reported } from "../../session/task-plan.ts";
import type { Published, PublishReport } from "../../tasks/release/publish.ts";
import type { Outcome } from "../command.ts";
import { outcomeOf } from "./outcome.ts";
import { indent, table } from "./table.ts";

function headline(verb: string, { id, repository, uploads }: Published): string {
  if (uploads.length === 0) return `${id} is already in ${repository}`;
  const bytes = sum(uploads, ({ size }) => size);
  return `${verb} ${id} to ${repository} (${count(uploads.length, "file")}, ${formatBytes(bytes)})`;
}

/** For a task that puts modules into a repository. */
export function publishedOutcome(report: Reported<PublishReport>): Outcome {
  return outcomeOf(report, {
    done: () => report.modules.map((it) => headline("Published", it)),
    planned: () =>
      report.modules.flatMap((it) => [
        headline("Would publish", it),
        ...indent(table(it.uploads.map(({ path, size }) => [path, formatBytes(size)]))),
      ]),
  });
}
