import { join } from "node:path";
import { type Variant, variantName } from "../../model/configuration-set.ts";

/** Where a dependency in `dir` may keep the programs of a variant, the likeliest first. */
export function programFolders(
  dir: string,
  prefix: string | undefined,
  variant: Variant,
): string[] {
  const { platform = "", configuration = "" } = variant;
  const name = variantName(variant);
  return [
    join(dir, "build", name, "bin"),
    prefix && prefix !== dir ? join(prefix, "bin") : join(dir, name, "bin"),
    join(dir, "bin", name),
    join(dir, "bin", platform, configuration),
    join(dir, "bin", configuration),
    join(dir, "bin"),
  ];
}
