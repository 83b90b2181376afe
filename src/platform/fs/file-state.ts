/**
 * The one definition of "this file changed", which is git's: a file is unchanged while its size and
 * times are. If they have moved and its content was read, the content decides.
 */
import { readFileSync, statSync } from "node:fs";

/**
 * Size, times and inode, through links. Null if there is no such file. The time of change moves
 * with any write, even one that keeps the size and restores the date. The inode tells apart two
 * files that were written at once, when a link goes from one to the other.
 */
export function fileState(path: string): string | null {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs} ${stats.ino}` : null;
  } catch {
    return null;
  }
}

/** In milliseconds; 0 if there is no such file. */
export function changeTimeOf(state: string | null): number {
  return Number(state?.split(" ")[2] ?? 0);
}

/** What is kept in place of text that may be a secret. Most runs never load the hashing. */
export function digestOfText(text: string | Buffer): string {
  return process.getBuiltinModule("node:crypto").hash("sha256", text);
}

export function hasChanged(path: string, state: string | null, digest?: string): boolean {
  const now = fileState(path);
  if (digest === undefined || now === null) return now !== state;
  // A disk that keeps whole seconds cannot tell two quick edits apart.
  if (now === state && changeTimeOf(now) % 1000 !== 0) return false;
  try {
    return digestOfText(readFileSync(path)) !== digest;
  } catch {
    return true;
  }
}
