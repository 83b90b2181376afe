/** Where in `.ws/` the files for other build systems lie. */
import { join } from "node:path";
import { type Variant, variantName } from "../model/configuration-set.ts";
import { stateDir } from "../workspace/state.ts";

export function cmakeDir(root: string): string {
  return join(stateDir(root), "cmake");
}

export function pkgConfigDir(root: string, variant: Variant): string {
  return join(stateDir(root), "pkgconfig", variantName(variant));
}
