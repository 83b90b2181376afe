/** Where in `.ws/` the files for other build systems lie. */
import { join } from "node:path";
import { stateDir } from "../workspace/state.ts";

export function cmakeDir(root: string): string {
  return join(stateDir(root), "cmake");
}

export function pkgConfigDir(root: string, variant: string): string {
  return join(stateDir(root), "pkgconfig", variant);
}
