/** The run-time libraries of Swift that a program needs on a machine without the compiler. */
import { join } from "node:path";
import { WsError } from "../../../platform/error.ts";
import { lstatIfExists } from "../../../platform/fs/files.ts";
import { realPath } from "../../../platform/fs/paths.ts";
import { runSync } from "../../../platform/process/programs.ts";

function neededBy(binary: string, env: NodeJS.ProcessEnv): string[] {
  const { ok, stdout, stderr } = runSync(["readelf", "--dynamic", binary], { ...env, LC_ALL: "C" });
  if (ok) return [...stdout.matchAll(/\(NEEDED\).*?\[(.+)\]/g)].map(([, name = ""]) => name);
  throw new WsError("native.toolchain", `cannot tell which libraries ${binary} needs`, {
    details: [stderr.trim()],
    hint: "install readelf: Debian's package is binutils",
  });
}

/** Those files of `dirs` that the binaries load, directly or not, by their path in an install. */
export function loadedFrom(
  dirs: readonly string[],
  binaries: readonly string[],
  env: NodeJS.ProcessEnv,
): Map<string, string> {
  const found = new Map<string, string>();
  const visit = (binary: string): void => {
    for (const name of neededBy(binary, env)) {
      const file = dirs.map((dir) => join(dir, name)).find((it) => lstatIfExists(it));
      if (!file || found.has(`lib/${name}`)) continue;
      found.set(`lib/${name}`, realPath(file));
      visit(file);
    }
  };
  if (dirs.length > 0) binaries.forEach(visit);
  return found;
}
