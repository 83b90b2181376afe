/** Files that were meant for ws, and that it does not read because their names are a little off. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Emit, Warning } from "../platform/events.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import { MANIFEST, USER_CONFIG, USER_MANIFEST } from "./file-names.ts";

/** Notepad appends .txt, and a user who cannot see the extension types it again. */
const ENDING = String.raw`(\.ya?ml)+(\.txt)? *`;

const NEAR_MISSES: Readonly<Record<string, RegExp>> = {
  [MANIFEST]: new RegExp(String.raw`^\.?ws${ENDING}$`, "i"),
  [USER_MANIFEST]: new RegExp(
    String.raw`^\.?((ws[._-]?(users?|local)|user[._-]ws)${ENDING}|ws\.ya?ml\.(user|local))$`,
    "i",
  ),
  [USER_CONFIG]: new RegExp(`^config${ENDING}$`, "i"),
};

function namesIn(dir: string): string[] {
  try {
    return readdirSync(dir).sort();
  } catch {
    // The files in a folder can be read without the right to list it.
    return [];
  }
}

/** The files in `dir` that look meant to be the file `right`. */
export function misnamedIn(dir: string, right: string): string[] {
  const names = namesIn(dir);
  // A disk that ignores case finds WS.yaml under the right name.
  const isFoundAnyway = (name: string): boolean =>
    name.toLowerCase() === right && !names.includes(right) && existsSync(join(dir, right));
  return names
    .filter((name) => name !== right && NEAR_MISSES[right]?.test(name) && !isFoundAnyway(name))
    .map((name) => join(dir, name));
}

export function misnamedWarnings(dir: string, right: string): Warning[] {
  return misnamedIn(dir, right).map((file) => ({
    message: `${file} is ignored: ws reads only ${right}`,
    hint: existsSync(join(dir, right))
      ? `move what it says into ${right}, and remove it`
      : `rename it to ${right}`,
  }));
}

export function warnOfMisnamed(
  dir: string,
  rightNames: readonly string[],
  { inputs, emit }: { readonly inputs?: Inputs; readonly emit: Emit },
): void {
  for (const right of rightNames) {
    // Only the likeliest slips are watched for: a listing would change with every new file.
    const likely = [right.replace(/yaml$/, "yml"), `${right}.txt`].map((it) => join(dir, it));
    for (const file of [...likely, ...misnamedIn(dir, right)]) inputs?.exists(file);
    for (const warning of misnamedWarnings(dir, right)) emit({ type: "warning", ...warning });
  }
}
