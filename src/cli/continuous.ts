/** `--continuous`: runs the tasks, waits for one of their inputs to change, and starts over. */
import { Watch } from "../native/plan/watch.ts";
import { asWsError, WsError } from "../platform/error.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import { findRoot } from "../workspace/find-root.ts";
import { onInterrupt } from "./exit.ts";
import type { CommandLineOptions } from "./options.ts";
import { Reporter } from "./reporter.ts";
import { settingsFrom } from "./settings.ts";

/** `round` gives the exit code of a program that it ran. Only a signal or a misuse ends this. */
export async function continuously(
  options: CommandLineOptions,
  round: (reporter: Reporter, watch: Watch) => Promise<number>,
): Promise<never> {
  const { startDir, dryRun } = settingsFrom(options, process.env);
  if (dryRun) {
    throw new WsError("usage.option", "a dry run cannot be continuous", {
      hint: "leave out --dry-run or --continuous",
    });
  }
  const root = findRoot(startDir) ?? startDir;
  for (let last: Watch | undefined; ; ) {
    const watch = new Watch(root, last);
    const reporter = new Reporter(options);
    const tell = (message: string): void => reporter.emit({ type: "notice", message });
    try {
      const code = await round(reporter, watch);
      if (code !== 0) tell(`the program exited with ${code}`);
    } catch (thrown) {
      const error = asWsError(thrown);
      reporter.stop();
      // No edit mends the command line.
      if (!last && error.code.startsWith("usage.")) throw error;
      if (error.code !== "test.failed") watch.noteFailure(error);
      reporter.failure(error);
    }
    const disarm = onInterrupt();
    if (!watch.isOutdated) tell("Waiting for changes; Ctrl-C stops");
    tell(`Changed: ${portableRelative(startDir, await watch.change())}`);
    disarm();
    last = watch;
  }
}
