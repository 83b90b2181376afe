/** The files for CMake, pkg-config, Meson and MSBuild that a fetch keeps in `.ws/`. */

import { join } from "node:path";
import { type Variant, variantName } from "../model/configuration-set.ts";
import type { Project } from "../model/project.ts";
import { runtimeClosure } from "../native/graph/library.ts";
import { workspaceNative } from "../native/plan/variants.ts";
import { distinctBy } from "../platform/collections.ts";
import { type Folders, mirror } from "../platform/fs/mirror.ts";
import { slug } from "../platform/fs/paths.ts";
import { stateDir } from "../workspace/state.ts";
import { cmakeFiles } from "./cmake.ts";
import { platformTools } from "./cross-tools.ts";
import type { ExportModel, VariantExports } from "./export-model.ts";
import { formatMachineFile } from "./meson.ts";
import { formatChooser, formatSheet } from "./msbuild.ts";
import { pkgConfigFiles } from "./pkg-config.ts";
import { sonameLinks } from "./usage.ts";

/** Relative to `.ws/msbuild`. Each project has sheets of its own, since none must link itself. */
function sheetFolder(root: string, project: Project): string {
  return project.dir === root ? "" : slug(project.id.name, 80);
}

export function sheetOf(root: string, project: Project, variant: Variant): string {
  const name = `${variantName(variant)}.props`;
  return join(stateDir(root), "msbuild", sheetFolder(root, project), name);
}

function sheets(
  { workspace, locator }: ExportModel,
  all: readonly VariantExports[],
): [string, string][] {
  const root = workspace.root.dir;
  const projects = workspace.projects.filter(
    ({ dir, native, thirdParty }) => dir === root || !(thirdParty || native?.components.length),
  );
  return projects.flatMap((project): [string, string][] => {
    const folder = sheetFolder(root, project);
    const variants = all.map(({ view }) => ({
      ...view.context.target,
      view,
      file: `${view.name}.props`,
    }));
    const providers = locator.allDeclaredBy(project);
    return [
      [join(folder, "ws.props"), formatChooser(distinctBy(variants, (it) => variantName(it)))],
      ...variants.map(({ view, file }): [string, string] => [
        join(folder, file),
        formatSheet(view.exportsOf(providers)),
      ]),
    ];
  });
}

function exportedFiles(model: ExportModel): Folders {
  const { providers, variants } = model;
  const all = variants.map((variant): VariantExports => {
    const view = model.view(variant);
    const offers = view.exportsOf(providers);
    return { view, offers: distinctBy(offers, ({ name }) => name.toLowerCase()) };
  });
  const root = model.workspace.root.dir;
  const named = all.map(({ view }) => view.context.target.platform);
  const platforms = platformTools(workspaceNative(model.locator.projects), named, root);
  const ofFirstFlavor = all.filter(({ view }) => view.flavor === variants[0]?.flavor);
  return {
    cmake: cmakeFiles(ofFirstFlavor, platforms, root),
    pkgconfig: all.flatMap((variant) =>
      pkgConfigFiles(variant, root, "any", all).map(
        ([name, text]) => [join(variant.view.name, name), text] as const,
      ),
    ),
    meson: platforms.flatMap((tools) =>
      all
        .filter(({ view }) => view.context.target.platform === tools.platform)
        .map(({ view }) => [`${view.name}.ini`, formatMachineFile(view, tools, root)] as const),
    ),
    sonames: all.flatMap(({ view, offers }) =>
      runtimeClosure(offers.flatMap((it) => it.libraries))
        .flatMap(sonameLinks)
        .map(([name, link]) => [join(view.name, name), link] as const),
    ),
    msbuild: sheets(model, all),
  };
}

/** Returns the names of the folders in `.ws/`. */
export function writeExports(model: ExportModel): string[] {
  const folders = exportedFiles(model);
  mirror(stateDir(model.workspace.root.dir), folders);
  return Object.keys(folders);
}
