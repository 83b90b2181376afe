import type { Reported } from "../../session/task-plan.ts";
import type { Outcome } from "../command.ts";

/** The words of a task that changes something. */
export interface Wording {
  readonly done: Outcome["lines"];
  readonly planned: Outcome["lines"];
}

/** What was done is a summary. A plan is the answer that was asked for, so `--quiet` shows it. */
export function outcomeOf(report: Reported<object>, { done, planned }: Wording): Outcome {
  return { json: report, isSummary: !report.dryRun, lines: report.dryRun ? planned : done };
}
