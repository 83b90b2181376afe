/** Paths that start with `~`. A shell expands those only in some places, and never in a file. */
import { homedir } from "node:os";
import { type Position, WsError } from "../error.ts";

const OWN_HOME = /^~(?=[/\\]|$)/;
/** `~notes.txt` and `~$report.docx` are names of files. */
const OTHER_HOME = /^~(\w[\w-]*$|\w[\w.-]*[/\\])/;

export function startsAtHome(path: string): boolean {
  return OWN_HOME.test(path) || OTHER_HOME.test(path);
}

/** Replaces a leading `~`. Undefined for `~user`, which only a shell can look up. */
export function tryExpandHome(path: string): string | undefined {
  return OTHER_HOME.test(path) ? undefined : path.replace(OWN_HOME, homedir);
}

export function otherHomeHint(path: string): string {
  return `only ~ and ~/ are expanded: spell the folder out, or write ./${path} if that is its name`;
}

/** Like `tryExpandHome`, but refuses `~user`. `position` is where a manifest gives the path. */
export function expandHome(path: string, position?: Position): string {
  const expanded = tryExpandHome(path);
  if (expanded !== undefined) return expanded;
  const message = `"${path}" starts with a user's name`;
  const code = position ? "manifest.invalid" : "usage.folder";
  throw new WsError(code, message, { position, hint: otherHomeHint(path) });
}
