import { resolve } from "node:path";
import { expandHome } from "../platform/fs/home.ts";

/** What the user chose for one run. */
export interface Settings {
  /** Absolute: where to look for the workspace. */
  readonly startDir: string;
  readonly home: string;
  readonly properties: Readonly<Record<string, string>>;
  readonly env: NodeJS.ProcessEnv;
  readonly offline: boolean;
  readonly locked: boolean;
  readonly refresh: boolean;
  readonly dryRun: boolean;
  readonly maxWorkers: number;
  /** Clones mostly wait, so by default more run at once than there are cores. */
  readonly maxClones: number;
  /** Compilers at a time, if the user chose a number. */
  readonly maxJobs: number | undefined;
  /** For the programs that write to the terminal themselves. */
  readonly verbosity: "quiet" | "normal" | "info";
}

export function homeFrom(option: string | undefined, env: NodeJS.ProcessEnv): string {
  return resolve(expandHome(option || env.WS_HOME || "~/.ws"));
}
