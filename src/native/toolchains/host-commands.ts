/** The few file operations that build steps need, in the host's own commands. */

const WINDOWS = process.platform === "win32";

export function removeCommand(file: string): string[] {
  return WINDOWS ? ["cmd", "/c", "if", "exist", file, "del", "/f", "/q", file] : ["rm", "-f", file];
}

export function copyCommand(from: string, to: string): string[] {
  return WINDOWS ? ["cmd", "/c", "copy", "/y", from, to] : ["cp", "-f", from, to];
}
