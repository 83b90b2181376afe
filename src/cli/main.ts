/** The command: parses the arguments, runs the tasks in order, and turns the end into a code. */
import { BUILD } from "../platform/build.ts";
import { asWsError, errorCode } from "../platform/error.ts";
import { Session } from "../workspace/session.ts";
import type { Outcome } from "./command.ts";
import { type Options, parseOptions } from "./options.ts";
import { helpLines, taskHelpLines } from "./render/help.ts";
import { Reporter } from "./reporter.ts";
import { findCommand, selectTasks } from "./select-tasks.ts";
import { settingsFrom } from "./settings.ts";
import { AREAS, COMMANDS } from "./task-table.ts";

const EXIT = { done: 0, failed: 1, misuse: 2, SIGINT: 130, SIGTERM: 143 } as const;

/** The answer to `--version`, `--help` or no task at all. */
function information(options: Options, words: readonly string[]): Outcome["lines"] | undefined {
  if (options.version) return () => [BUILD.version];
  const [first, second] = words;
  if (first !== undefined && first !== "help" && !options.help) return undefined;
  const topic = first === "help" ? second : first;
  if (topic === undefined) return (paint) => helpLines(AREAS, paint);
  return (paint) => taskHelpLines(findCommand(topic, COMMANDS), paint);
}

async function runTasks(words: string[], options: Options, reporter: Reporter): Promise<void> {
  const tasks = selectTasks(words, options, COMMANDS);
  const session = new Session(settingsFrom(options, process.env), reporter.emit);
  // Every change is made by one rename, so stopping at any moment is safe.
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.once(signal, () => {
      reporter.stop();
      session.dispose();
      process.stderr.write("interrupted\n");
      process.exit(EXIT[signal]);
    });
  }
  try {
    for (const { command, args } of tasks) {
      const outcome = await command.run({ session, args, options });
      reporter.outcome(outcome);
      if (outcome.failure) throw outcome.failure;
    }
  } finally {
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
    const { options, words } = parseOptions(argv);
    const lines = information(options, words);
    if (lines) return reporter.outcome({ json: undefined, lines });
    reporter = new Reporter(options);
    await runTasks(words, options, reporter);
    process.exitCode = EXIT.done;
  } catch (thrown) {
    const error = asWsError(thrown);
    reporter.failure(error);
    process.exitCode = /^(usage|manifest)\./.test(error.code) ? EXIT.misuse : EXIT.failed;
  }
}
