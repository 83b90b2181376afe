/**
 * Removes what a component once made and makes no more. An old header could still be included, and
 * an old shared library would be loaded in the place of the system's.
 */
import { join, relative } from "node:path";
import { groupBy } from "../../platform/collections.ts";
import { keyOf } from "../../platform/digest.ts";
import { readVersioned, remove, writeIfChanged } from "../../platform/fs/files.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import { buildStateDir } from "../../workspace/outputs.ts";
import type { NinjaGenerator } from "../ninja/generator.ts";

/** By component and linkage, its files below one `build/<variant>`. */
interface MadeFiles {
  readonly version: 1;
  readonly owners: readonly (readonly [name: string, linkage: string, files: readonly string[]])[];
}

/** A component that this plan leaves out keeps its files, as long as it is declared. */
export function removeFormerOutputs(root: string, { binaries, steps }: NinjaGenerator): void {
  for (const [dir, planned] of groupBy(binaries.all, (it) => it.dir)) {
    const file = join(buildStateDir(root), "made", `${keyOf(relative(root, dir))}.json`);
    const before = readVersioned<MadeFiles>(file, 1)?.owners ?? [];
    const components = planned[0].project.native?.components ?? [];
    const isDeclared = (name: string, linkage: string): boolean =>
      components.some(
        (it) =>
          it.name === name &&
          (it.kind === "library"
            ? it.linkages.some((each) => each === linkage)
            : linkage === "executable"),
      );
    const isPlanned = (name: string, linkage: string): boolean =>
      planned.some((it) => it.component.name === name && it.linkage === linkage);
    const owners: MadeFiles["owners"] = [
      ...before.filter(([name, linkage]) => isDeclared(name, linkage) && !isPlanned(name, linkage)),
      ...planned.map((it) => {
        const files = [...steps.productsOf(it).targets, ...it.library.generated];
        return [it.component.name, it.linkage, files.map((each) => relative(dir, each))] as const;
      }),
    ];
    const kept = new Set(owners.flatMap(([, , files]) => files));
    for (const path of before.flatMap(([, , files]) => files))
      if (!kept.has(path) && isWithin(dir, join(dir, path))) remove(join(dir, path));
    writeIfChanged(file, JSON.stringify({ version: 1, owners }));
  }
}
