// Ways to start `ws` other than with an empty stdin: from a pipe, on a terminal, under strace.
import { execFileSync } from "node:child_process";
import fs from "node:fs/promises";
import { expect } from "vitest";
import type { Result } from "./process.ts";
import type { Sandbox } from "./sandbox.ts";
import type { Tools } from "./tools.ts";
import type { Workspace } from "./workspace.ts";

/** The same workspace, with this text piped to each run. */
export function withInput(workspace: Workspace, text: string): Workspace {
  return workspace.with({ launcher: ["sh", "-c", 'printf %s "$0" | "$@"', text] });
}

interface Traced {
  workspace: Workspace;
  /** Each program that the last run started or tried to, at any depth, with all its arguments. */
  commands(): Promise<string[]>;
}

/** The same workspace, with a record of the programs that each run starts. */
export async function traced(sandbox: Sandbox, tools: Tools, untraced: Workspace): Promise<Traced> {
  const folder = await sandbox.folder("trace");
  const options = ["-f", "--seccomp-bpf", "-qq", "-e", "trace=execve", "-s", "100000"];
  const launcher = [tools.need("strace"), ...options, "-o", folder.path("calls")];
  return {
    workspace: untraced.with({ launcher }),
    async commands() {
      const calls = (await folder.read("calls")).match(/execve\(.*/g) ?? [];
      // The first is `ws` itself.
      return calls.slice(1);
    },
  };
}

interface Terminal {
  /** Waits for a prompt that appears after the last answer, and types these keys. */
  answer(prompt: RegExp, keys: string): Promise<void>;
  /** Its `stdout` is all that the terminal showed. */
  result: Promise<Result>;
}

/** Starts `ws` on a pseudo-terminal. */
export async function onTerminal(
  sandbox: Sandbox,
  tools: Tools,
  workspace: Workspace,
  args: string[],
): Promise<Terminal> {
  const script = tools.need("script");
  const pipe = (await sandbox.folder("terminal")).path("keyboard");
  execFileSync("mkfifo", [pipe]);
  const keyboard = await fs.open(pipe, "r+");
  sandbox.defer(() => keyboard.close());

  const command = `stty cols 120 rows 40; exec $(printf '%q ' "$@")`;
  const launcher = ["bash", "-c", `exec '${script}' -qec "${command}" /dev/null < "$0"`, pipe];
  const env = { SHELL: "/bin/bash", TERM: "xterm" };
  const { output, result } = workspace.with({ launcher, env }).spawn(...args);
  let seen = 0;
  async function answer(prompt: RegExp, keys: string): Promise<void> {
    await expect.poll(() => output.stdout.slice(seen)).toMatch(prompt);
    seen = output.stdout.length;
    await keyboard.write(keys);
  }
  return { answer, result };
}
