/** The `usage` that a module was published with, for the users that state none. */
import { isAbsolute, posix } from "node:path";
import { readUsage } from "../../formats/cps.ts";
import type { Usage } from "../../model/native.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { ModuleFolder } from "./usual-layout.ts";

/** Below the folder from which its paths lead. */
export const STATED_USAGE = "lib/ws/usage.json";

export function shippedUsage({ dir, prefix = dir, context }: ModuleFolder): Usage | undefined {
  const [file] = context.files.matching(prefix, STATED_USAGE);
  if (!file) return undefined;
  const usage = readUsage(String(context.inputs.file(file)), file);
  const fromTop = (path: string): string =>
    isAbsolute(path) ? path : posix.join(portableRelative(dir, prefix), path);
  const { includeDirs, libraries } = usage;
  return { ...usage, includeDirs: includeDirs?.map(fromTop), libraries: libraries?.map(fromTop) };
}
