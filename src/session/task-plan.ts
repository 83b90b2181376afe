/** A task that changes anything first makes a plan. A dry run is that plan, not executed. */
import type { Session } from "./session.ts";

// biome-ignore lint/suspicious/noConfusingVoidType: most executions return nothing
type Result<Report> = Partial<Report> | void;

export interface TaskPlan<Report> {
  /** What the task would do. */
  readonly report: Report;
  /** Does it. Returns what the report could not know beforehand, if anything. */
  execute(): Result<Report> | Promise<Result<Report>>;
}

/** A report that says whether it tells of a plan or of what was done. */
export type Reported<Report> = { readonly dryRun: boolean } & Report;

export async function carryOut<Report>(
  session: Session,
  plan: TaskPlan<Report>,
): Promise<Reported<Report>> {
  const { dryRun } = session.settings;
  const actual = dryRun ? undefined : await plan.execute();
  return { dryRun, ...plan.report, ...actual };
}

/** For a task whose plan grows as it is executed: what a fetch clones tells what else to fetch. */
export async function previewOrRun<Report extends object>(
  session: Session,
  preview: () => Promise<Report>,
  run: () => Promise<Report>,
): Promise<Reported<Report>> {
  const { dryRun } = session.settings;
  return { dryRun, ...(await (dryRun ? preview() : run())) };
}
