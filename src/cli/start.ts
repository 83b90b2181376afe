/**
 * The first code to run. A plain fetch with nothing to do, the commonest run of all, ends here
 * without loading the rest. Anything else, and any doubt, goes on to `main`.
 */

import { existsSync, writeSync } from "node:fs";
import { resolve } from "node:path";
import { stampOf } from "../fetch/stamp.ts";
import { FETCH_TASK_NAMES, MANIFEST } from "../manifest/file-names.ts";
import { misnamedIn } from "../manifest/misnamed-files.ts";
import { expandHome } from "../platform/fs/home.ts";
import { homeFrom } from "../session/settings.ts";
import { currentDir, findRoot, foldersBelow } from "../workspace/find-root.ts";
import { loadMain } from "./load-main.ts";
import { upToDateLine } from "./render/up-to-date.ts";

const QUIET = ["-q", "--quiet"];
const WITHOUT_EFFECT = ["-o", "--offline", "--locked"];

function hasNothingToDo(argv: readonly string[]): boolean {
  const rest = [...argv];
  const take = (...flags: string[]): string | undefined => {
    const index = rest.findIndex((word) => flags.includes(word));
    return index < 0 || index === rest.length - 1 ? undefined : rest.splice(index, 2)[1];
  };
  const { env } = process;
  const [dir = ".", home] = [take("-p", "--project-dir"), take("-g", "--home")];
  const words = rest.filter((word) => !QUIET.includes(word) && !WITHOUT_EFFECT.includes(word));
  if (words.length !== 1 || !FETCH_TASK_NAMES.includes(words[0] ?? "")) return false;
  const start = resolve(currentDir(env), expandHome(dir));
  const root = existsSync(start) ? findRoot(start) : undefined;
  const stamp =
    root && stampOf(root, { home: homeFrom(home, env), properties: {} }).read(env)?.value;
  if (!stamp || stamp.warnings.length > 0) return false;
  if (rest.includes("--locked") && !stamp.isReproducible) return false;
  if (foldersBelow(root, start).some((it) => misnamedIn(it, MANIFEST).length > 0)) return false;
  if (!rest.some((word) => QUIET.includes(word))) writeSync(1, `${upToDateLine(stamp.modules)}\n`);
  return true;
}

const argv = process.argv.slice(2);
let done = false;
try {
  done = hasNothingToDo(argv);
} catch {
  // `main` meets the same problem, and can explain it.
}
if (!done) void loadMain().main(argv);
