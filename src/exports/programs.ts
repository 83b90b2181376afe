import { programFolders } from "../native/usage/program-folders.ts";
import type { ExportedDependency, VariantView } from "./export-model.ts";

/** For each dependency, the first of the usual folders for programs that it has. */
export function programDirsOf(offers: readonly ExportedDependency[], view: VariantView): string[] {
  return offers.flatMap(({ dir, prefix }) => {
    const places = dir ? programFolders(dir, prefix, view.variant) : [];
    return places.find((it) => view.context.files.isFolder(it)) ?? [];
  });
}
