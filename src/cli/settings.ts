import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { WsError } from "../platform/error.ts";
import { expandHome } from "../platform/fs/home.ts";
import { homeFrom, type Settings } from "../session/settings.ts";
import { currentDir } from "../workspace/find-root.ts";
import type { CommandLineOptions } from "./options.ts";

function parseProperty(flag: string, prefix: string, assignment: string): [string, string] {
  const [name = "", ...value] = assignment.split("=");
  if (name) return [prefix + name, value.join("=")];
  throw new WsError("usage.option", `${flag} lacks the property's name`, {
    hint: `write ${flag}name=value`,
  });
}

export function settingsFrom(options: CommandLineOptions, env: NodeJS.ProcessEnv): Settings {
  const { maxWorkers = String(availableParallelism()) } = options;
  if (!/^[1-9]\d{0,3}$/.test(maxWorkers)) {
    throw new WsError("usage.option", `--max-workers cannot be "${maxWorkers}"`, {
      hint: "give it a whole number above 0",
    });
  }
  if (options.offline && options.refreshDependencies) {
    throw new WsError("usage.option", "--offline forbids what --refresh-dependencies asks for", {
      hint: "leave out one of them",
    });
  }
  return {
    startDir: resolve(currentDir(env), expandHome(options.projectDir ?? ".")),
    home: homeFrom(options.home, env),
    properties: Object.fromEntries([
      ...(options.property ?? []).map((it) => parseProperty("-P", "", it)),
      ...(options.systemProp ?? []).map((it) => parseProperty("-D", "systemProp.", it)),
    ]),
    env,
    offline: options.offline ?? false,
    locked: options.locked ?? false,
    refresh: options.refreshDependencies ?? false,
    dryRun: options.dryRun ?? false,
    maxWorkers: Number(maxWorkers),
    maxJobs: options.maxWorkers ? Number(maxWorkers) : undefined,
    verbosity: options.info ? "info" : options.quiet ? "quiet" : "normal",
    maxClones: Math.max(Number(maxWorkers), options.maxWorkers ? 1 : 8),
  };
}
