import { join } from "node:path";
import type { ExportedDependency, VariantView } from "./export-model.ts";

/** For each dependency, the first of the usual folders for programs that it has. */
export function programDirsOf(offers: readonly ExportedDependency[], view: VariantView): string[] {
  const { files, target } = view.context;
  return offers.flatMap(({ dir, prefix }) => {
    if (!dir) return [];
    const places = [
      join(dir, "build", view.name, "bin"),
      prefix && prefix !== dir ? join(prefix, "bin") : join(dir, view.name, "bin"),
      join(dir, "bin", view.name),
      join(dir, "bin", target.platform, target.configuration),
      join(dir, "bin", target.configuration),
      join(dir, "bin"),
    ];
    return places.find((it) => files.isFolder(it)) ?? [];
  });
}
