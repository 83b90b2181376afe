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

export function reported<Report>(session: Session, report: Report): Reported<Report> {
  return { dryRun: session.settings.dryRun, ...report };
}

export function carryOut<Report extends object>(
  session: Session,
  { report, execute }: TaskPlan<Report>,
): Promise<Reported<Report>> {
  const run = async (): Promise<Report> => ({ ...report, ...(await execute()) });
  return previewOrRun(session, () => report, run);
}

/** For a task whose plan grows as it is executed: what a fetch clones tells what else to fetch. */
export async function previewOrRun<Report extends object>(
  session: Session,
  preview: () => Report | Promise<Report>,
  run: () => Promise<Report>,
): Promise<Reported<Report>> {
  return reported(session, await (session.settings.dryRun ? preview() : run()));
}
