/** Questions to the user. There are none unless both input and stderr are a terminal. */
import type { Ask, Terminal } from "../platform/process/terminal.ts";
import type { Reporter } from "./reporter.ts";

const ask: Ask = async (question, echo) => {
  const { createInterface } = await import("node:readline");
  const hidden = echo === "hidden";
  const lines = createInterface({
    input: process.stdin,
    output: hidden ? undefined : process.stderr,
    terminal: true,
  });
  if (hidden) process.stderr.write(question);
  const answer = await new Promise<string>((resolve) => {
    lines.on("SIGINT", () => process.kill(process.pid, "SIGINT"));
    lines.on("close", () => resolve("")).question(question, resolve);
  });
  lines.close();
  if (hidden) process.stderr.write("\n");
  return answer;
};

export function openTerminal(reporter: Reporter): Terminal | undefined {
  const { isatty } = process.getBuiltinModule("node:tty");
  if (!isatty(0) || !isatty(2) || process.env.CI) return undefined;
  let turn: Promise<unknown> = Promise.resolve();
  return {
    lend(work) {
      const result = turn.then(() => reporter.paused(() => work(ask)));
      turn = result.catch(() => {});
      return result;
    },
  };
}
