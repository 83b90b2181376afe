/** The packages of a library that an entry describes, beyond those of an install tree. */
import { join } from "node:path";
import { formatUsage } from "../../formats/cps.ts";
import { MANIFEST } from "../../manifest/file-names.ts";
import {
  type ConfigurationSet,
  nameIn,
  type Variant,
  variantName,
  variantsOf,
} from "../../model/configuration-set.ts";
import type { Usage } from "../../model/native.ts";
import type { Package } from "../../model/release.ts";
import type { Position } from "../../platform/error.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { isSharedObject } from "../usage/library-files.ts";
import { STATED_USAGE } from "../usage/shipped-usage.ts";

export function isLoadedAtRunTime(path: string): boolean {
  return isSharedObject(path) || /\.dll$/i.test(path);
}

/** The files lie at the module's top, unless the library exists only in some of the variants. */
export function packagesAsTheyAre(
  dir: string,
  set: ConfigurationSet,
  variants: readonly Variant[],
  position: Position,
): Package[] {
  const isCommon = variants.length === variantsOf(set.type).length;
  const topOf = (variant: Variant): string => (isCommon ? "" : `${variantName(variant)}/`);
  const named = (name: string): Package => ({
    ...{ name, configuration: name, position },
    ...{ fileSets: [], textFiles: new Map(), keepsLinks: true },
  });
  const imports = (variant: Variant | "common", to: string): Package => ({
    ...named(nameIn(set, "import", variant)),
    fileSets: [{ from: dir, to, include: ["**"], exclude: [MANIFEST], position }],
  });
  const loaded = filesBelow(dir).filter(
    (path) => !path.startsWith(".") && (isLoadedAtRunTime(path) || path.startsWith("bin/")),
  );
  const runtime = (variant: Variant): Package => ({
    ...named(nameIn(set, "runtime", variant)),
    files: loaded.map((path) => [topOf(variant) + path, join(dir, path)]),
  });
  return [
    ...(isCommon ? [imports("common", "")] : variants.map((it) => imports(it, variantName(it)))),
    ...(loaded.length > 0 ? variants.map(runtime) : []),
  ];
}

/** Puts the entry's `usage` beside the files that it speaks of. */
export function withUsage(pack: Package, usage: Usage | undefined): Package {
  if (!usage || !pack.name.startsWith("import_")) return pack;
  const top = pack.fileSets[0]?.to ?? pack.name.replace("import_", "");
  const path = top ? `${top}/${STATED_USAGE}` : STATED_USAGE;
  return { ...pack, textFiles: new Map([...pack.textFiles, [path, formatUsage(usage)]]) };
}
