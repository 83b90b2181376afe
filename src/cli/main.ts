/** The command: parses the arguments, runs the tasks in order, and turns the end into a code. */

import { manifestIn } from "../manifest/find-manifest.ts";
import type { Watch } from "../native/plan/watch.ts";
import { BUILD } from "../platform/build.ts";
import { asWsError, errorCode } from "../platform/error.ts";
import { Session } from "../session/session.ts";
import { findEnclosingBuild, requireRoot, rootOf } from "../workspace/root.ts";
import type { Command, Outcome, TaskGroup } from "./command.ts";
import { withSourceTasks } from "./commands/source-tasks.ts";
import { EXIT, onInterrupt } from "./exit.ts";
import { type CommandLine, type CommandLineOptions, parseOptions } from "./options.ts";
import { refusePastedArguments } from "./pasted-arguments.ts";
import { helpLines, taskHelpLines } from "./render/help.ts";
import { Reporter } from "./reporter.ts";
import { findCommand, selectTasks } from "./select-tasks.ts";
import { settingsFrom } from "./settings.ts";
import { TASK_GROUPS } from "./task-table.ts";
import { openTerminal } from "./terminal.ts";

/** The answer to `--version`, `--help` or no task at all. */
function helpOrVersion(
  options: CommandLineOptions,
  words: readonly string[],
): Outcome["lines"] | undefined {
  if (options.version) return () => [BUILD.version];
  const [first, second] = words;
  if (first !== undefined && first !== "help" && !options.help) return undefined;
  const topic = first === "help" ? second : first;
  if (topic === undefined) return (paint) => helpLines(TASK_GROUPS, paint);
  return (paint) => taskHelpLines(findCommand(topic, commandsOf(TASK_GROUPS)), paint);
}

function commandsOf(groups: readonly TaskGroup[]): Command[] {
  return groups.flatMap(({ commands }) => commands);
}

/** A task for the whole workspace may be addressed to any project in it, as in Gradle. */
async function requireProject(session: Session, name: string): Promise<void> {
  const { loadProjects, projectIn } = await import("../workspace/load.ts");
  projectIn(await loadProjects(session, requireRoot(session)), session, name);
}

/** Whoever comes from Gradle may be asking for a task that the script defines. */
function withScriptTaskAdvice<T>(session: Session, select: () => T): T {
  try {
    return select();
  } catch (thrown) {
    const error = asWsError(thrown);
    const root = error.code === "usage.task" && rootOf(session);
    if (!root || error.details.length > 0 || !manifestIn(root)?.endsWith(".gradle")) throw error;
    throw error.with({ details: ["ws runs no task that a script or another plugin defines"] });
  }
}

async function runTasks(
  commandLine: CommandLine,
  reporter: Reporter,
  watch?: Watch,
): Promise<number> {
  const { options, passedOn } = commandLine;
  const settings = settingsFrom(options, process.env);
  const session = new Session(settings, reporter.emit, openTerminal(reporter));
  // Every change is made by one rename, so stopping at any moment is safe.
  const disarm = onInterrupt(() => {
    reporter.stop();
    session.dispose();
  });
  try {
    await findEnclosingBuild(session);
    const groups = await withSourceTasks(TASK_GROUPS, session);
    const selected = withScriptTaskAdvice(session, () =>
      selectTasks(commandLine, commandsOf(groups)),
    );
    const shared = { session, passedOn, options, json: options.json ?? false, groups, watch };
    for (const { command, args, project } of selected) {
      if (project && !command.perProject) await requireProject(session, project);
      const outcome = await command.run({ ...shared, args, project });
      reporter.outcome(outcome);
      if (outcome.failure) throw outcome.failure;
      if (outcome.exitCode) return outcome.exitCode;
    }
    return EXIT.done;
  } finally {
    disarm();
    session.dispose();
  }
}

export async function main(argv: readonly string[]): Promise<void> {
  // A reader such as `head` may leave early, which is no failure of ours.
  process.stdout.on("error", (error) => {
    if (errorCode(error) !== "EPIPE") throw error;
  });
  let reporter = new Reporter({});
  try {
    const commandLine = parseOptions(argv);
    const { options, words } = commandLine;
    const lines = helpOrVersion(options, words);
    if (lines) return reporter.outcome({ json: undefined, lines });
    reporter = new Reporter(options);
    refusePastedArguments(commandLine, process.env);
    if (options.continuous) {
      const { continuously } = await import("./continuous.ts");
      await continuously(options, (each, watch) => runTasks(commandLine, each, watch));
    }
    process.exitCode = await runTasks(commandLine, reporter);
  } catch (thrown) {
    const error = asWsError(thrown);
    reporter.failure(error);
    process.exitCode = /^(usage|manifest)\./.test(error.code) ? EXIT.misuse : EXIT.failed;
  }
}
