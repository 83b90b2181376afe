import { isAbsolute, relative } from "node:path";
import type { Reported } from "../../session/task-plan.ts";
import type { Outcome } from "../command.ts";
import { outcomeOf } from "./outcome.ts";

/** For a task whose result is some files. */
export function filesOutcome(
  report: Reported<{ readonly files: readonly string[] }>,
  verb = "Wrote",
  ...advice: readonly string[]
): Outcome {
  const files = report.files
    .map((file) => (isAbsolute(file) ? relative(process.cwd(), file) : file))
    .join(", ");
  return outcomeOf(report, {
    done: () => [`${verb} ${files}`, ...advice],
    planned: () => [`Would write ${files}`],
  });
}
