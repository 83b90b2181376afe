/** Runs a program such as make, whose children would outlive it when it is ended. */
import { withoutHookVariables } from "./hook-variables.ts";
import { type Completion, type Invocation, runProcess } from "./run.ts";

/** Kills the process group when its input closes, which it also does when ws is killed. */
const WATCHDOG = [
  "exec 3<&0 </dev/null",
  "{ read -r _ <&3; kill -s KILL 0; } >/dev/null 2>&1 &",
  'exec "$@" 3<&-',
].join("\n");

/** As `runProcess`, but all that the program started ends with it, or with ws. Not on Windows. */
export async function runProcessGroup(
  invocation: Pick<Invocation, "command" | "cwd" | "env" | "timeout" | "log">,
): Promise<Completion> {
  if (process.platform === "win32") return runProcess(invocation);
  const { command, cwd, env, timeout, log = "pipe" } = invocation;
  const { spawn } = process.getBuiltinModule("node:child_process");
  const options = { cwd, env: withoutHookVariables(env), detached: true };
  const child = spawn("/bin/sh", ["-c", WATCHDOG, "sh", ...command], {
    ...options,
    stdio: ["pipe", log, log],
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name]?.setEncoding("utf8").on("data", (text: string) => {
      output[name] += text;
    });
  }
  let timedOut = false;
  const end = (): void => {
    timedOut = true;
    child.stdin?.destroy();
  };
  const timer = timeout === undefined ? undefined : setTimeout(end, timeout);
  child.on("exit", () => {
    clearTimeout(timer);
    child.stdin?.destroy();
  });
  const { signals } = process.getBuiltinModule("node:os").constants;
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (exitCode, signal) => {
      const code = exitCode ?? 128 + signals[signal ?? "SIGKILL"];
      resolve({ code, signal: signal ?? undefined, timedOut, ...output });
    });
  });
}
