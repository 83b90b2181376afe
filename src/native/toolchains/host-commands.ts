/** The few file operations that build steps need, in the host's own commands. */

const WINDOWS = process.platform === "win32";

export function removeCommand(file: string): string[] {
  return WINDOWS ? ["cmd", "/c", "if", "exist", file, "del", "/f", "/q", file] : ["rm", "-f", file];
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
