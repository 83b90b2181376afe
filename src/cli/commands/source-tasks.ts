import { WsError } from "../../platform/error.ts";
import { count } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import type { Invoked } from "../../tasks/build/source-task.ts";
import { sourceTasksOf } from "../../workspace/sources/find-source-tasks.ts";
import type { Command, TaskGroup } from "../command.ts";
import type { Paint } from "../render/paint.ts";
import { table } from "../render/table.ts";

function verdictOf({ outcome, exitCode }: Invoked, paint: Paint): string {
  if (outcome === "ok") return paint("green", outcome);
  if (outcome === "skipped") return paint("dim", outcome);
  return paint(outcome === "failed" ? "red" : "yellow", `${outcome} (exit code ${exitCode})`);
}

function commandFor(name: string, summary: string): Command {
  return {
    name,
    summary,
    perProject: true,
    async run({ session, project, json }) {
      const { runSourceTask } = await import("../../tasks/build/source-task.ts");
      const report = await runSourceTask(session, name, project, json ? "stderr" : "all");
      const failed = report.invocations.filter(({ outcome }) => outcome === "failed");
      const message = `${name} failed in ${failed.map(({ path }) => path).join(", ")}`;
      const hint = `the output of ${count(failed.length, "command")} is above`;
      return {
        json: report,
        isSummary: failed.length === 0,
        lines: (paint) =>
          table(
            report.invocations.map((it) => [it.path, it.command.join(" "), verdictOf(it, paint)]),
          ),
        failure: failed.length > 0 ? new WsError("task.failed", message, { hint }) : undefined,
      };
    },
  };
}

/** The tasks that the workspace defines. They win over built-in ones, so a new one breaks none. */
export async function withSourceTasks(
  groups: readonly TaskGroup[],
  session: Session,
): Promise<TaskGroup[]> {
  const tasks = await sourceTasksOf(session);
  if (tasks.size === 0) return [...groups];
  const commands = [...tasks].map(([name, steps]) =>
    commandFor(name, `In each project: ${steps.map(({ invoke }) => invoke.join(" ")).join("; ")}`),
  );
  const kept = (command: Command): Command[] =>
    tasks.has(command.name)
      ? []
      : [{ ...command, aliases: command.aliases?.filter((it) => !tasks.has(it)) }];
  const builtIn = groups.map((group) => ({ ...group, commands: group.commands.flatMap(kept) }));
  return [...builtIn, { title: "This workspace", commands }];
}
