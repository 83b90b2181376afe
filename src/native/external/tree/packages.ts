/** The packages that follow from what is in a project's install trees. */
import { lstatSync, readlinkSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { readSectionNames } from "../../../formats/elf.ts";
import {
  type ConfigurationSet,
  nameIn,
  type Stage,
  type Variant,
  variantName,
} from "../../../model/configuration-set.ts";
import type { Project } from "../../../model/project.ts";
import type { Package } from "../../../model/release.ts";
import { groupBy } from "../../../platform/collections.ts";
import type { Position } from "../../../platform/error.ts";
import { isFolder, remove } from "../../../platform/fs/files.ts";
import { filesBelow } from "../../../platform/fs/mirror.ts";
import { portableRelative, realPath } from "../../../platform/fs/paths.ts";
import { installDir, variantDir } from "../../graph/output-folders.ts";
import type { Toolchain } from "../../toolchains/toolchain.ts";
import { RECORDED_USAGE } from "../../usage/cps-files.ts";
import { isSharedObject } from "../../usage/library-files.ts";
import { isForOtherMachines } from "./machines.ts";
import { needsSplitting, splitSymbols } from "./split-symbols.ts";

/** A file or link, by its place in the tree and the place of what is packed for it. */
interface TreeEntry {
  readonly path: string;
  readonly origin: string;
  readonly stages: Set<Stage>;
}

const SYMBOLS = /\.(pdb|debug)$|\.dSYM\//i;
const FOR_BUILDING = /^(include\/|share\/(cmake|pkgconfig|aclocal)\/)|\.(a|lib|cmake|pc|cps)$/;

/** Where the binaries of a tree are copied to, without their debug information. */
export function strippedDir(project: Project, variant: Variant): string {
  if (project.thirdParty) return join(project.dir, ".stripped", variantName(variant));
  return join(variantDir(project, variant), "stripped");
}

function stagesOf(path: string, file: string): Stage[] {
  if (path === RECORDED_USAGE) return ["import", "runtime"];
  if (SYMBOLS.test(path)) return ["debugging"];
  if (FOR_BUILDING.test(path)) return ["import"];
  // CMake's config files refuse to load while a library or program that they name is missing.
  const isBinary =
    isSharedObject(path) ||
    /^(s?bin|libexec)\/|\.(o|obj|exe)$/.test(path) ||
    (!isForOtherMachines(path) && lstatSync(file).isFile() && readSectionNames(file));
  return isBinary ? ["import", "runtime"] : ["runtime"];
}

/** A link to a file brings that file into its packages. One to a folder goes with what is in it. */
function joinLinksToTargets(tree: string, entries: readonly TreeEntry[]): void {
  const byPath = new Map(entries.map((it) => [it.path, it]));
  const top = realPath(tree);
  const targetOf = ({ origin }: TreeEntry): string => {
    const target = resolve(realPath(dirname(origin)), readlinkSync(origin));
    return portableRelative(top, join(realPath(dirname(target)), basename(target)));
  };
  const isLink = ({ origin }: TreeEntry): boolean => lstatSync(origin).isSymbolicLink();
  const add = (entry: TreeEntry, stage: Stage): void => {
    if (entry.stages.has(stage)) return;
    entry.stages.add(stage);
    const target = isLink(entry) && byPath.get(targetOf(entry));
    if (target) add(target, stage);
  };
  for (const link of entries.filter(isLink)) {
    const folder = isFolder(link.origin) && portableRelative(top, realPath(link.origin));
    const inside = entries.filter(
      ({ path }) => folder && path.startsWith(`${folder}/`) && !SYMBOLS.test(path),
    );
    const stages = (inside.length > 0 ? inside : [link]).flatMap((it) => [...it.stages]);
    link.stages.clear();
    for (const stage of stages) add(link, stage);
  }
}

function entriesOf(
  project: Project,
  variant: Variant,
  toolchain: Toolchain | undefined,
  env: NodeJS.ProcessEnv,
): TreeEntry[] {
  const [tree, stripped] = [installDir(project, variant), strippedDir(project, variant)];
  remove(stripped);
  const entries = filesBelow(tree).flatMap((path) => {
    const file = join(tree, path);
    const isSplit =
      toolchain &&
      !SYMBOLS.test(path) &&
      lstatSync(file).isFile() &&
      needsSplitting(file, path, toolchain);
    if (!isSplit) return { path, origin: file };
    const parts = splitSymbols(file, join(stripped, path), toolchain, env);
    return parts.map((origin) => ({ path: portableRelative(stripped, origin), origin }));
  });
  const staged = entries.map((it) => ({ ...it, stages: new Set(stagesOf(it.path, it.origin)) }));
  joinLinksToTargets(tree, staged);
  return staged;
}

/** Without a toolchain, binaries keep their debug information. */
export function installedPackages(
  project: Project,
  set: ConfigurationSet,
  built: readonly { variant: Variant; toolchain: Toolchain | undefined }[],
  position: Position,
  env: NodeJS.ProcessEnv,
): Package[] {
  const files = built.flatMap(({ variant, toolchain }) =>
    entriesOf(project, variant, toolchain, env).flatMap(({ path, origin, stages }) =>
      [...stages].map((stage) => ({
        name: nameIn(set, stage, variant),
        file: [`${variantName(variant)}/${path}`, origin] as const,
      })),
    ),
  );
  return [...groupBy(files, ({ name }) => name)].map(([name, group]) => ({
    ...{ name, configuration: name, position },
    fileSets: [],
    files: group.map(({ file }) => file),
    keepsLinks: true,
    textFiles: new Map(),
  }));
}
