import { WsError } from "../../platform/error.ts";
import { count } from "../../platform/text/wording.ts";
import type { ExecResult } from "../../tasks/build/exec.ts";
import type { Command } from "../command.ts";
import { outcomeOf } from "../render/outcome.ts";
import { table } from "../render/table.ts";

function hintFor({ cause }: ExecResult): string {
  if (cause === "notFetched") return "run `ws fetch`";
  if (cause === "notACheckout") return "move the folder away, and run `ws fetch`";
  if (cause === null) return "the command's own output tells why";
  return "check the program's name and PATH; for a pipe or a pattern, write `-- sh -c '...'`";
}

function failureOf(program: string, results: readonly ExecResult[]): WsError | undefined {
  const failed = results.filter(({ outcome }) => outcome === "failed");
  if (failed.length === 0) return undefined;
  const paths = failed.map(({ path }) => path).join(", ");
  return new WsError("task.failed", `${program} failed in ${paths}`, {
    details: failed.map(({ path, problem, exitCode }) => [
      path,
      problem ?? `exit code ${exitCode}`,
    ]),
    hint: [...new Set(failed.map(hintFor))].join("; "),
  });
}

export const EXEC_COMMAND: Command = {
  name: "exec",
  generation: 1,
  summary: "Run a command in every checkout",
  args: { usage: "-- <command>...", least: 1, most: Number.POSITIVE_INFINITY },
  options: ["vcs"],
  perProject: true,
  examples: ["ws exec -- ls", "ws exec --vcs git -- git status --short"],
  async run({ session, args: command, passedOn, project, options: { vcs } }) {
    // Without `--`, ws would take the command's -q or --json for its own.
    if (command.length > passedOn) {
      throw new WsError("usage.arguments", "exec takes its whole command after --", {
        hint: `write \`ws exec -- ${command[0]} ...\``,
      });
    }
    const { exec } = await import("../../tasks/build/exec.ts");
    const report = await exec(session, { command, project, vcs });
    const { checkouts, dryRun } = report;
    const failure = dryRun ? undefined : failureOf(command[0] ?? "", checkouts);
    const none = `There is no ${vcs ? `${vcs} ` : ""}checkout to run it in`;
    const planned = checkouts.map(({ path, problem }) =>
      problem ? ["cannot run in", path, problem] : ["would run in", path, command.join(" ")],
    );
    const outcome = outcomeOf(report, {
      done() {
        if (checkouts.length === 0) return [none];
        return failure ? [] : [`Ran in ${count(checkouts.length, "checkout")}`];
      },
      planned: () => (checkouts.length === 0 ? [none] : table(planned)),
    });
    return { ...outcome, failure };
  },
};
