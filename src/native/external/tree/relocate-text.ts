/** Makes the files that name their install prefix find it from where they lie. */
import { posix } from "node:path";
import { type CmakeContext, cmakeContextAt } from "./cmake-text.ts";
import type { PathPattern } from "./path-pattern.ts";
import { type ShellContext, shellContextAt } from "./shell-text.ts";
import type { TextKind } from "./text-file.ts";

/** `path` is the file's place in the tree. What cannot be rewritten is left as it is. */
type Relocate = (text: string, path: string, prefix: PathPattern) => string;

function wayUp(path: string): string {
  return "/..".repeat(path.split("/").length - 1);
}

const relocatePkgConfig: Relocate = (text, path, prefix) =>
  prefix.replace(text, () => `\${pcfiledir}${wayUp(path)}`);

/** A macro is expanded in its caller's file, and cannot tell where it came from. */
const CMAKE_FOLDERS: Partial<Record<CmakeContext, string>> = {
  file: "${CMAKE_CURRENT_LIST_DIR}",
  function: "${CMAKE_CURRENT_FUNCTION_LIST_DIR}",
};

const relocateCmake: Relocate = (text, path, prefix) =>
  prefix.replace(text, (start) => {
    const folder = CMAKE_FOLDERS[cmakeContextAt(text, start)];
    return folder && folder + wayUp(path);
  });

const relocateCps: Relocate = (text, path, prefix) => {
  const member = /"prefix"\s*:\s*"((?:\\.|[^"\\])*)"/;
  const place = `"cps_path": ${JSON.stringify(posix.join("@prefix@", posix.dirname(path)))}`;
  const relocated = text.replace(member, (whole, value: string) =>
    /^\/?$/.test(prefix.replace(value, () => "")) ? place : whole,
  );
  // Only at the start of a value does @prefix@ mean anything.
  return prefix.replace(relocated, (start) =>
    relocated[start - 1] === '"' ? "@prefix@" : undefined,
  );
};

const SHELL_PREFIXES: Partial<Record<ShellContext, string>> = {
  plain: '"${ws_prefix}"',
  "double quotes": "${ws_prefix}",
  "single quotes": `'"\${ws_prefix}"'`,
};

const relocateShell: Relocate = (text, path, prefix) => {
  const relocated = prefix.replace(text, (start) => SHELL_PREFIXES[shellContextAt(text, start)]);
  if (relocated === text) return text;
  const script = '$(readlink -f -- "$0" 2>/dev/null || printf %s "$0")';
  const definition = `ws_prefix=$(CDPATH= cd -- "$(dirname -- "${script}")${wayUp(path)}" && pwd)`;
  return relocated.replace("\n", () => `\n${definition}\n`);
};

export const RELOCATORS: Partial<Record<TextKind, Relocate>> = {
  "pkg-config": relocatePkgConfig,
  cmake: relocateCmake,
  cps: relocateCps,
  shell: relocateShell,
};
