/** Finds the workspace's modules that a build used although its project does not depend on them. */
import { basename, join } from "node:path";
import type { ExportModel } from "../../exports/export-model.ts";
import { readDynamicSection } from "../../formats/elf.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import { isFile } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { isWithin, portableRelative, realPath } from "../../platform/fs/paths.ts";
import type { Provider } from "../graph/dependency-locator.ts";
import type { Library } from "../graph/library.ts";
import { idOf } from "../graph/modules.ts";
import { installDir } from "../graph/output-folders.ts";
import type { ExternalBuild } from "./external-build.ts";
import { headersRead, linkedFiles } from "./files-read.ts";
import { isForOtherMachines } from "./tree/machines.ts";

function loadedNames(libraries: readonly Library[]): string[] {
  return libraries.flatMap(({ runtimeFiles, sonames }) =>
    runtimeFiles.map((file) => sonames?.get(file) ?? basename(file)),
  );
}

/** By the name of each library that the install tree needs and lacks, a binary that needs it. */
function neededByTree({ project, variant }: ExternalBuild): Map<string, string> {
  const tree = installDir(project, variant);
  const paths = filesBelow(tree).filter((it) => !isForOtherMachines(it) && isFile(join(tree, it)));
  const own = new Set(paths.map((it) => basename(it)));
  const needs = paths.flatMap((path) =>
    (readDynamicSection(join(tree, path))?.needed ?? []).map((name) => [name, path] as const),
  );
  return new Map(needs.filter(([name]) => !own.has(name)));
}

function lineDeclaring(user: Project, provider: Provider): string {
  const id = idOf(provider);
  if (provider.module || !provider.dir)
    return `packedDependencies: { dep/${id.name}: "${formatCoordinate(id)}" }`;
  if (provider.project?.thirdParty) {
    const path = portableRelative(user.dir, provider.project.thirdParty.path);
    return `thirdPartyDependencies: { ${path}: <the same entry> }`;
  }
  const path = portableRelative(user.dir, provider.dir);
  return provider.project
    ? `projectDependencies: { ${path}: }`
    : `sourceDependencies: { ${path}: <its repository> }`;
}

/** An error for each. `model` was made after the build. */
export function undeclaredUses(job: ExternalBuild, model: ExportModel): WsError[] {
  const { project } = job;
  const declared = model.locator.allBehind(project);
  const names = new Set([project.id, ...declared.map(idOf)].map(({ name }) => name));
  const others = model.providers.filter((it) => !names.has(idOf(it).name));
  if (others.length === 0) return [];
  const view = model.view(job.variant);
  const librariesOf = (provider: Provider): Library[] =>
    view.exportOf(provider).libraries.filter((it) => it.origin.module.name === idOf(provider).name);
  const needed = neededByTree(job);
  for (const name of loadedNames(declared.flatMap(librariesOf))) needed.delete(name);
  const [headers, isLinked] = [headersRead(job), linkedFiles(job)];
  const known = [project.dir, ...declared.flatMap(({ dir }) => dir ?? [])].map((it) =>
    realPath(it),
  );

  const evidenceOf = (provider: Provider): string | undefined => {
    const libraries = librariesOf(provider);
    const soname = loadedNames(libraries).find((it) => needed.has(it));
    if (soname) return `${needed.get(soname)} needs ${soname}`;
    const linked = libraries.flatMap((it) => it.linkFiles).find(isLinked);
    const dir = provider.project?.thirdParty ? view.exportOf(provider).dir : provider.dir;
    if (linked || !dir) return linked && `it links ${linked}`;
    const home = realPath(dir);
    const dirs = libraries.flatMap((it) => it.includeDirs).map((it) => realPath(it));
    const inner = known.filter((it) => isWithin(home, it));
    const isIn = (folders: readonly string[], file: string): boolean =>
      folders.some((it) => isWithin(it, file));
    const header = headers.find((it) => isWithin(home, it) && isIn(dirs, it) && !isIn(inner, it));
    return header && `it includes ${header}`;
  };
  return others.flatMap((provider) => {
    const evidence = evidenceOf(provider);
    if (!evidence) return [];
    const message = `${project.id.name} uses ${idOf(provider).name}, but does not depend on it`;
    return new WsError("package.undeclaredDependency", message, {
      details: [evidence],
      position: job.buildWith.position,
      hint: `add to its manifest: ${lineDeclaring(project, provider)}`,
    });
  });
}
