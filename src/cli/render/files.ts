import { isAbsolute, relative } from "node:path";
import type { Outcome } from "../command.ts";

/** For a task whose result is some files. */
export function filesOutcome(
  report: { dryRun: boolean; files: readonly string[] },
  verb = "Wrote",
): Outcome {
  const files = report.files.map((file) =>
    isAbsolute(file) ? relative(process.cwd(), file) : file,
  );
  const line = `${report.dryRun ? "Would write" : verb} ${files.join(", ")}`;
  return { json: report, isSummary: !report.dryRun, lines: () => [line] };
}
