/** Runs a task of `sourceDependencyTasks` in a project and in every checkout behind it. */

import type { SourceStep } from "../../model/project.ts";
import { asWsError } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { runProcess } from "../../platform/process/run.ts";
import type { Session } from "../../session/session.ts";
import { carryOut } from "../../session/task-plan.ts";
import { loadSources, projectIn, requireCheckouts } from "../../workspace/load.ts";
import { workingFoldersFrom } from "../../workspace/project-order.ts";
import { requireRoot } from "../../workspace/root.ts";

export interface Invoked {
  readonly path: string;
  readonly command: readonly string[];
  /** Null if it did not run. */
  readonly exitCode: number | null;
  readonly outcome: "ok" | "failed" | "ignored" | "skipped";
}

export interface SourceTaskReport {
  readonly task: string;
  readonly invocations: readonly Invoked[];
}

export async function runSourceTask(
  session: Session,
  task: string,
  projectName: string | undefined,
  show: "all" | "stderr",
): Promise<SourceTaskReport> {
  const root = requireRoot(session);
  const workspace = await loadSources(session, root);
  const named = workspace.checkouts.find(({ dir }) => portableRelative(root, dir) === projectName);
  const folders = workingFoldersFrom(
    workspace,
    (named ?? projectIn(workspace, session, projectName)).dir,
  );
  requireCheckouts(workspace, folders);
  const { env } = session.settings;
  const steps = workspace.root.sourceTasks.get(task) ?? [];
  const skipped = ({ invoke: command }: SourceStep, cwd: string): Invoked => {
    return { path: portableRelative(root, cwd), command, exitCode: null, outcome: "skipped" };
  };
  const invoke = async (step: SourceStep, cwd: string): Promise<Invoked> => {
    const { path, command } = skipped(step, cwd);
    session.emit({ type: "notice", message: `${path}: ${command.join(" ")}` });
    const { code } = await runProcess({ command, cwd, env, show }).catch((error: unknown) => {
      session.emit({
        type: "warning",
        message: asWsError(error).message,
        hint: "write `invoke` as a list: [git, pull]",
      });
      return { code: 127 };
    });
    const failure = step.onFailure === "ignoreFailures" ? "ignored" : "failed";
    return { path, command, exitCode: code, outcome: code === 0 ? "ok" : failure };
  };
  const { invocations } = await carryOut(session, {
    report: { invocations: steps.flatMap((step) => folders.map((it) => skipped(step, it))) },
    async execute() {
      const invocations: Invoked[] = [];
      const hasFailed = (): boolean => invocations.some(({ outcome }) => outcome === "failed");
      for (const step of steps) {
        const stopped = hasFailed();
        for (const folder of folders) {
          const skip = stopped || (step.onFailure === "failImmediately" && hasFailed());
          invocations.push(skip ? skipped(step, folder) : await invoke(step, folder));
        }
      }
      return { invocations };
    },
  });
  return { task, invocations };
}
