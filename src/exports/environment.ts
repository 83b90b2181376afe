/** The search paths that the programs and the builds of one variant need. */
import type { Variant } from "../model/configuration-set.ts";
import type { Project } from "../model/project.ts";
import type { ExportModel } from "./export-model.ts";
import { cmakeDir, pkgConfigDir } from "./folders.ts";
import { programDirsOf } from "./programs.ts";
import { runtimeDirsOf } from "./usage.ts";

/** By variable, the folders to put in front. */
export type SearchPaths = Readonly<Record<string, readonly string[]>>;

export function searchPaths(model: ExportModel, variant: Variant, project: Project): SearchPaths {
  const view = model.view(variant);
  const root = model.workspace.root.dir;
  const { machine } = view.context.target;
  const self = { module: undefined, dir: project.dir, project };
  const offers = [...(project.native ? [self] : []), ...model.providers].map((it) =>
    view.exportOf(it),
  );
  const programs = programDirsOf(offers, view);
  const libraries = runtimeDirsOf(offers.flatMap((it) => it.libraries));
  const loader = machine.os === "macos" ? "DYLD_LIBRARY_PATH" : "LD_LIBRARY_PATH";
  const paths = {
    ...(machine.os === "windows"
      ? { PATH: [...new Set([...programs, ...libraries])] }
      : { PATH: [...new Set(programs)], [loader]: libraries }),
    PKG_CONFIG_PATH: [pkgConfigDir(root, view.variant)],
    CMAKE_PREFIX_PATH: [cmakeDir(root)],
  };
  return Object.fromEntries(Object.entries(paths).filter(([, dirs]) => dirs.length > 0));
}
