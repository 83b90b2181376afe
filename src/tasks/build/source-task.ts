/** Runs a task of `sourceDependencyTasks` in a project and in every checkout behind it. */

import type { SourceStep } from "../../model/project.ts";
import { asWsError } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { runProcess } from "../../platform/process/run.ts";
import type { Session } from "../../session/session.ts";
import { loadProjects, projectIn, requireCheckouts } from "../../workspace/load.ts";
import { foldersFrom } from "../../workspace/project-order.ts";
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
  const workspace = await loadProjects(session, root);
  const named = workspace.checkouts.find(({ dir }) => portableRelative(root, dir) === projectName);
  const folders = foldersFrom(workspace, (named ?? projectIn(workspace, session, projectName)).dir);
  requireCheckouts(workspace, folders);
  const { env, dryRun } = session.settings;
  const invocations: Invoked[] = [];
  const hasFailed = (): boolean => invocations.some(({ outcome }) => outcome === "failed");
  const invoke = async (
    { invoke: command, onFailure }: SourceStep,
    cwd: string,
    skip: boolean,
  ): Promise<Invoked> => {
    const path = portableRelative(root, cwd);
    if (skip) return { path, command, exitCode: null, outcome: "skipped" };
    session.emit({ type: "notice", message: `${path}: ${command.join(" ")}` });
    const { code } = await runProcess({ command, cwd, env, show }).catch((error: unknown) => {
      session.emit({
        type: "warning",
        message: asWsError(error).message,
        hint: "write `invoke` as a list: [git, pull]",
      });
      return { code: 127 };
    });
    const failure = onFailure === "ignoreFailures" ? "ignored" : "failed";
    return { path, command, exitCode: code, outcome: code === 0 ? "ok" : failure };
  };
  for (const step of workspace.root.sourceTasks.get(task) ?? []) {
    const stopped = dryRun || hasFailed();
    for (const folder of folders) {
      const skip = stopped || (step.onFailure === "failImmediately" && hasFailed());
      invocations.push(await invoke(step, folder, skip));
    }
  }
  return { task, invocations };
}
