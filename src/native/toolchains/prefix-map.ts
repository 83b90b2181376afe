import type { ToolchainKind } from "../../model/native.ts";

/** Has the compiler write `name` in place of `dir`, if it can be told to. */
export function prefixMapFlags(
  kind: ToolchainKind,
  scope: "debug" | "macro" | "file",
  dir: string,
  name = ".",
): string[] {
  // Clang ends the folder at the first `=`, and would garble every path that starts like it.
  if (kind === "msvc" || (kind === "clang" && dir.includes("="))) return [];
  return [`-f${scope}-prefix-map=${dir}=${name}`];
}
