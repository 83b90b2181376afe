import { spawn } from "node:child_process";
import { mkdirSync } from "node:fs";
import { constants } from "node:os";
import type { Sandbox } from "./sandbox.ts";

/** Variables to set. `undefined` unsets one. */
export type Environment = Record<string, string | undefined>;

export interface Result {
  /** As a shell reports it: a process that a signal ended has 128 plus that signal's number. */
  code: number;
  stdout: string;
  stderr: string;
}

export interface RunningProcess {
  pid: number;
  /** What it has printed so far. */
  output: { stdout: string; stderr: string };
  kill(signal: NodeJS.Signals): void;
  result: Promise<Result>;
}

/** Settings of the person who runs the tests, which must not reach the programs under test. */
const personalSettings = [
  /^(WS|GIT|HG|SVN|XDG|DBUS|GRADLE|VITEST|npm)_/i,
  /_proxy$/i,
  /^(NETRC|NO_COLOR|FORCE_COLOR|CI|BUILD_NUMBER|BUILD_URL)$/,
  /^NODE_(EXTRA_CA_CERTS|TLS_REJECT_UNAUTHORIZED|OPTIONS|ENV|PATH)$/,
];

/** Starts a program with a home folder in the sandbox. It is killed if it outlives the test. */
export function startProcess(
  sandbox: Sandbox,
  [command = "", ...args]: string[],
  { cwd = sandbox.dir, env = {} }: { cwd?: string; env?: Environment } = {},
): RunningProcess {
  const child = spawn(command, args, {
    cwd,
    env: { ...isolatedEnvironment(sandbox), ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text: string) => {
      output[stream] += text;
    });
  }
  const result = new Promise<Result>((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (code, signal) => {
      resolve({ code: code ?? 128 + (signal ? constants.signals[signal] : 0), ...output });
    });
  });
  sandbox.defer(() => child.kill("SIGKILL") && result);
  return { pid: child.pid ?? 0, output, kill: (signal) => child.kill(signal), result };
}

/** Fails the test, showing the output, unless the program ended with that exit code. */
export function requireExitCode(expected: number, command: string[], result: Result): Result {
  if (result.code === expected) return result;
  const summary = `\`${command.join(" ")}\` exited with ${result.code}, not ${expected}`;
  throw new Error(`${summary}\n--- stdout\n${result.stdout}--- stderr\n${result.stderr}`);
}

function isolatedEnvironment(sandbox: Sandbox): Environment {
  const home = sandbox.path("user");
  mkdirSync(home, { recursive: true });
  const inherited = Object.entries(process.env).filter(
    ([name]) => !personalSettings.some((pattern) => pattern.test(name)),
  );
  // Without an address, D-Bus would find the key chain of whoever runs the tests.
  const DBUS_SESSION_BUS_ADDRESS = `unix:path=${sandbox.path("no-bus")}`;
  return {
    ...Object.fromEntries(inherited),
    HOME: home,
    USERPROFILE: home,
    DBUS_SESSION_BUS_ADDRESS,
  };
}
