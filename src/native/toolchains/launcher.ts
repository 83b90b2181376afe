/** Compiler caches and distributors, which run in front of the compiler. */

import { basename } from "node:path";
import type { Native } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { expandHome } from "../../platform/fs/home.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import { findProgram } from "../../platform/process/programs.ts";

export interface Launcher {
  readonly command: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** Whether results are shared between workspaces, so that none may hold a workspace's path. */
  readonly caches: boolean;
}

export function findLauncher(
  native: Pick<Native, "launcher" | "remoteCache"> | undefined,
  root: string,
  inputs: Inputs,
): Launcher {
  const named = inputs.variable("WS_LAUNCHER")?.split(/\s+/).filter(Boolean) ?? native?.launcher;
  const installed = (): string[] =>
    ["ccache", "sccache"].filter((name) => findProgram(name, inputs)).slice(0, 1);
  const [name, ...rest] = (named ?? installed()).filter((word) => word !== "none");
  if (name === undefined) return { command: [], env: {}, caches: false };
  const program = findProgram(expandHome(name), inputs);
  if (!program) {
    throw new WsError("native.launcher", `the launcher ${name} is not installed`, {
      hint: "install it, or set WS_LAUNCHER=none",
    });
  }
  const tool = basename(program, ".exe");
  if (tool !== "ccache")
    return { command: [program, ...rest], env: {}, caches: tool === "sccache" };
  const env = {
    // ccache takes a $ for the start of a variable. Without a base, results are only not shared.
    ...(root.includes("$") ? {} : { CCACHE_BASEDIR: root }),
    ...(native?.remoteCache ? { CCACHE_REMOTE_STORAGE: native.remoteCache } : {}),
    // ccache must see the compiler itself, and hands a miss on to distcc or icecc.
    ...(rest.length > 0 ? { CCACHE_PREFIX: rest.join(" ") } : {}),
  };
  return { command: [program], env, caches: true };
}
