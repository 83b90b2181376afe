/** Runs other programs. Arguments are passed as an array, and no shell ever sees them. */
import { messageOf, WsError } from "../error.ts";
import { withoutHookVariables } from "./hook-variables.ts";

export interface Invocation {
  readonly command: readonly string[];
  readonly cwd?: string;
  /** The whole environment. What a hook of git or hg has set in it is left out. */
  readonly env: NodeJS.ProcessEnv;
  /** Without it the program reads an empty input. */
  readonly input?: string;
  /** Shows the output instead of collecting it. `stderr` keeps stdout free for a result. */
  readonly show?: "all" | "stderr";
  /** Collects the output exactly: as Latin-1 (a character for each byte), with its last newline. */
  readonly raw?: boolean;
  /** An open file that gets the output instead. */
  readonly log?: number;
  readonly timeout?: number;
  /** Ends the program: by SIGTERM, and by force if it is still there after five seconds. */
  readonly stop?: AbortSignal;
}

export interface Completion {
  /** For a program that a signal ended, 128 and the signal's number, as a shell has it. */
  readonly code: number;
  readonly signal: string | undefined;
  readonly timedOut: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** Fails only if the program cannot be started, with the code `process.missing`. */
export async function runProcess(invocation: Invocation): Promise<Completion> {
  const {
    command: [program = "", ...args],
    cwd,
    env,
    input,
    show,
    log,
    timeout,
  } = invocation;
  const { execa } = await import("execa");
  const result = await execa(program, args, {
    cwd,
    env: withoutHookVariables(env),
    extendEnv: false,
    encoding: invocation.raw ? "latin1" : "utf8",
    stripFinalNewline: !invocation.raw,
    reject: false,
    timeout,
    cancelSignal: invocation.stop,
    maxBuffer: 500_000_000,
    ...(input === undefined ? { stdin: show ? "inherit" : "ignore" } : { input }),
    stdout: show === undefined ? "pipe" : show === "all" ? "inherit" : 2,
    stderr: show === undefined ? "pipe" : "inherit",
    ...(log === undefined ? {} : { stdout: log as 1, stderr: log as 2 }),
  });
  const { exitCode, signal, timedOut, stdout = "", stderr = "" } = result;
  if (exitCode === undefined && signal === undefined) {
    const why = result.code === "ENOENT" ? "it was not found" : messageOf(result.cause);
    throw new WsError("process.missing", `cannot run ${program}: ${why}`, {
      hint: "check its name, and that it is installed and on PATH",
      cause: result.cause,
    });
  }
  const { signals } = process.getBuiltinModule("node:os").constants;
  const code = exitCode ?? 128 + signals[signal ?? "SIGKILL"];
  return { code, signal, timedOut, stdout: String(stdout), stderr: String(stderr) };
}
