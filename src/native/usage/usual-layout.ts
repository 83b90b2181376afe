/** Where a module that does not say so keeps its headers and libraries. */
import { basename, dirname, join } from "node:path";
import { fillAxes } from "../../model/configuration-set.ts";
import type { Linkage } from "../../model/native.ts";
import { distinctBy, getOrCreate, groupBy } from "../../platform/collections.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { GraphContext } from "../graph/context.ts";
import { tripleOf } from "../toolchains/gnu/tools.ts";
import { isSharedObject, linkName, linksDynamically, withoutLinkage } from "./library-files.ts";
import { dynamicSectionOf } from "./runtime-files.ts";
import { acceptedConfigurations, namesVariant, variantFolders } from "./variant-prefix.ts";

/** A module's files, as one variant looks at them. */
export interface ModuleFolder {
  readonly dir: string;
  /** See `topFolder`. */
  readonly top: string;
  /** See `variantPrefix`. */
  readonly prefix: string | undefined;
  readonly flavor: string | undefined;
  readonly context: GraphContext;
}

const INCLUDE_FOLDERS = [
  "include",
  "inc",
  "public",
  "headers",
  "src/main/public",
  "src/main/headers",
  "src",
  ".",
];
const LIBRARY_FOLDERS = [
  "<Platform>_<Configuration>",
  "<Platform>/<Configuration>",
  "<Configuration>",
  "<Platform>",
].flatMap((variant) => [`lib/<System>/${variant}`, `lib/${variant}`, `${variant}/lib`]);

const LINKABLE = /\.(a|lib|so(\.\d+)*|dylib|tbd|o|obj)$/i;

const foundLibraries = new WeakMap<ModuleFolder, readonly string[]>();

/** Such a file is there for the loader, and is linked only if there is nothing else. */
export function isVersioned(file: string): boolean {
  return /\.so\.\d/.test(basename(file));
}

/** A path with the axes filled in: for the configuration itself, then for the one it is like. */
export function withAxes(text: string, { flavor, context: { target } }: ModuleFolder): string[] {
  const path = text.replaceAll("\\", "/").replaceAll("<System>", target.machine.os);
  const filled = acceptedConfigurations(target).map((configuration) =>
    fillAxes(path, { platform: target.platform, configuration, flavor }),
  );
  return [...new Set(filled)];
}

export function usualIncludeDirs({ dir, top, prefix = top, context }: ModuleFolder): string[] {
  const { files } = context;
  const hasHeaders = (folder: string): boolean =>
    (basename(folder) === "include" && files.isFolder(folder)) ||
    files
      .matching(folder, folder === dir ? "*" : "**")
      .some((file) => /\.(h|hh|hpp|hxx)$/.test(file));
  const own = join(prefix, "include");
  const usual = INCLUDE_FOLDERS.map((it) => join(dir, it));
  if (top === dir) return [[own, ...usual].find(hasHeaders) ?? []].flat();
  // An #include may also spell the top folder out.
  return [...[own].filter(hasHeaders), usual.find(hasHeaders) ?? dir];
}

/** The files in a folder that can be linked, under all their names. */
export function librariesIn(dir: string, folder: string, { files }: GraphContext): string[] {
  return files.matching(dir, `${folder}/*`).filter((it) => LINKABLE.test(it) && files.isFile(it));
}

/** Those of the first of the usual folders that holds any. */
export function usualLibraries(module: ModuleFolder): readonly string[] {
  return getOrCreate(foundLibraries, module, () => findLibraries(module));
}

function findLibraries(module: ModuleFolder): string[] {
  const { top: dir, prefix = dir, context } = module;
  const [processor] = tripleOf(context.target.machine).split("-");
  const own = prefix === dir ? [] : ["lib", "lib64"].map((it) => `${basename(prefix)}/${it}`);
  const filled = LIBRARY_FOLDERS.map((it) => withAxes(it, module));
  const exact = filled.flatMap((it) => it.slice(0, 1));
  const alike = filled.flatMap((it) => it.slice(1));
  let versionedOnly: string[] = [];
  for (const folder of [...exact, ...own, ...alike, "lib64", "lib", `lib/${processor}-*`, "."]) {
    const found = librariesIn(dir, folder, context);
    if (!found.every(isVersioned)) return found;
    if (versionedOnly.length === 0) versionedOnly = found;
  }
  return versionedOnly;
}

/** The folders in which a module has libraries or headers, for variants other than this one. */
export function otherVariants({ top: dir, prefix, context }: ModuleFolder): string[] {
  const { files, target } = context;
  if (prefix !== undefined && prefix !== dir) return [];
  const tops = variantFolders(dir, context).filter(
    (it) => files.isFolder(join(dir, it, "include")) || librariesIn(dir, `${it}/lib*`, context)[0],
  );
  if (tops.length > 0) return tops;
  const below = ["lib/*", "lib/*/*", "lib/*/*/*"].flatMap((it) => librariesIn(dir, it, context));
  const folders = new Set(below.map((file) => portableRelative(dir, dirname(file))));
  return [...folders].filter((it) => namesVariant(it, target));
}

/** One form of each library: the one that is preferred, or else the other. */
export function inOneLinkage(
  found: readonly string[],
  preferred: Linkage,
  context: GraphContext,
): string[] {
  const isPreferred = (file: string): boolean =>
    linksDynamically(file) === (preferred !== "static");
  const plain = found.filter((file) => !isVersioned(file));
  const forms = groupBy(plain.length > 0 ? plain : found, (file) => withoutLinkage(linkName(file)));
  const chosen = [...forms.values()].flatMap((group) =>
    group.length > 1 && group.some(isPreferred) ? group.filter(isPreferred) : group,
  );
  const sonameOf = (file: string): string =>
    (isSharedObject(file) && dynamicSectionOf(file, context)?.soname) || file;
  return chosen.length > 1 ? distinctBy(chosen, sonameOf) : chosen;
}
