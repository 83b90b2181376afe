/** The few file operations that build steps need, in the host's own commands. */
import { basename } from "node:path";

const WINDOWS = process.platform === "win32";

export function removeCommand(file: string): string[] {
  return WINDOWS ? ["cmd", "/c", "if", "exist", file, "del", "/f", "/q", file] : ["rm", "-f", file];
}

/** `link` lies beside `file`. On Windows, where links need a privilege, it is a copy. */
export function linkCommands(file: string, link: string): string[][] {
  return WINDOWS ? copyCommands(file, link) : [["ln", "-sf", basename(file), link]];
}

/**
 * On Windows a copy may be as read-only as its original, and keeps the original's time. macOS
 * remembers a file's signature, and kills a program whose library was overwritten in place.
 */
export function copyCommands(from: string, to: string): string[][] {
  if (process.platform === "darwin") return [removeCommand(to), ["cp", from, to]];
  if (!WINDOWS) return [["cp", "-f", from, to]];
  return [removeCommand(to), ["cmd", "/c", "copy", "/y", from, to]];
}
