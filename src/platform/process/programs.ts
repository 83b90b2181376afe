/** Finding programs, and asking them quick questions. */
import { accessSync, constants } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { isFolder } from "../fs/files.ts";
import type { Inputs } from "../fs/inputs.ts";
import { startHeartbeatThread } from "../fs/lock.ts";
import { withoutHookVariables } from "./hook-variables.ts";
import { launchOf } from "./launch.ts";

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return !isFolder(file);
  } catch {
    return false;
  }
}

/** A folder that is not there yet counts: a program may appear in it. */
function isSearchable(folder: string): boolean {
  try {
    accessSync(folder, constants.X_OK);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ENOENT";
  }
}

/** Looks on PATH, unless the name is a path. Each place tried becomes an input. */
export function findProgram(name: string, inputs: Inputs): string | undefined {
  const endings =
    process.platform === "win32" && !/\.\w{3}$/.test(name) ? [".exe", ".cmd", ".bat"] : [""];
  const folders = /[/\\]/.test(name)
    ? [""]
    : (inputs.variable("PATH") ?? "").split(delimiter).filter(Boolean);
  const places = folders.flatMap((folder) => endings.map((ending) => join(folder, name + ending)));
  const isThere = (file: string): boolean => isSearchable(dirname(file)) && inputs.exists(file);
  return places.find((file) => isThere(file) && isProgram(file));
}

export interface ProgramOutput {
  readonly ok: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** For programs that answer at once, such as `gcc --version`. */
export function runSync(
  command: readonly string[],
  env: NodeJS.ProcessEnv,
  cwd?: string,
  encoding: "utf8" | "latin1" = "utf8",
): ProgramOutput {
  startHeartbeatThread();
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const options = { env: withoutHookVariables(env), cwd, encoding, input: "", maxBuffer: 1 << 29 };
  const { program, args, options: how } = launchOf(command);
  const { status, stdout, stderr, error } = spawnSync(program, args, { ...options, ...how });
  return { ok: status === 0, stdout: stdout ?? "", stderr: stderr || (error?.message ?? "") };
}
