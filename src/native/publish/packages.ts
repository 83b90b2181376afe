/**
 * The packages that follow from a project's components:
 *
 *   include/                         the public headers
 *   <variant>/include/               those that only this variant has
 *   <variant>/bin, <variant>/lib     as in build/<variant>
 *   <variant>/lib/swift/<library>/   its Swift module
 *   <variant>/lib/cps/<name>.cps     how to use it
 */

import { basename, join, posix } from "node:path";
import {
  BUILD,
  type ConfigurationSet,
  mainSetOf,
  nameIn,
  type Stage,
  type Variant,
  variantName,
} from "../../model/configuration-set.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import { isPublished, namesDependency } from "../../model/native.ts";
import { declaredDependencies, type Project } from "../../model/project.ts";
import type { Package } from "../../model/release.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { type Position, WsError } from "../../platform/error.ts";
import { isWithin, portableRelative } from "../../platform/fs/paths.ts";
import { asSources, HEADER } from "../graph/layout.ts";
import { type Binary, type Library, runtimeClosure } from "../graph/library.ts";
import type { Planned } from "../plan/builder.ts";
import { headersOf } from "../toolchains/swift/module-map.ts";
import { specificationOf } from "./cps.ts";
import { asPublished } from "./unpublished.ts";

/** A package that is still being filled. */
interface DraftPackage extends Package {
  readonly files: [string, string][];
  readonly needs: [string, string][];
  readonly textFiles: Map<string, string>;
  readonly links: Map<string, string>;
}

function headersIn(dir: string, binaries: readonly Binary[], { generator }: Planned): string[] {
  const owners = binaries.filter((it) => it.generatedDir === dir);
  const generated = [...new Set(owners.flatMap((it) => it.library.generated))];
  const files = owners.length > 0 ? generated : generator.context.files.matching(dir, "**");
  // A folder that holds sources too is no list of what to publish.
  const isMixed = asSources(files).length > 0 || dir === binaries[0]?.project.dir;
  return files.filter((file) => !isMixed || HEADER.test(file));
}

/**
 * The manifest passes on only the runtime of what a shared library hides. The users of a Swift
 * module need its imports too, and only the sources tell that there is one.
 */
function importedBySwift(
  project: Project,
  binaries: readonly Binary[],
  variant: Variant,
): [path: string, configuration: string][] {
  const libraries = binaries.filter(({ linkage }) => linkage !== "executable");
  const uses = libraries.flatMap((it) => (it.library.swift ? it.settings.implementation : []));
  return declaredDependencies(project).flatMap(({ declaration: { path }, mappings }) => {
    if (!uses.some(({ name }) => namesDependency(name, posix.normalize(path)))) return [];
    const built = mappings.filter(({ from }) => from === BUILD.name).map(({ to }) => to);
    const alike = built.filter((to) => to.endsWith(`_${variantName(variant)}`));
    return (alike.length > 0 ? alike : built).map((to): [string, string] => [
      path,
      to === "*" ? `import_${variantName(variant)}(*)` : to,
    ]);
  });
}

export function publishedSetOf(project: Project, position: Position): ConfigurationSet {
  const set = mainSetOf(project.configurationSets);
  if (set) return set;
  const message = `${project.id.name} has no set "main" to publish its components in`;
  throw new WsError("manifest.native", message, {
    position,
    hint: "rename one of its configurationSets to main",
  });
}

/** `folderOf` names the folder that holds a variant's `bin` and `lib`. */
export function derivePackages(
  project: Project,
  planned: readonly Planned[],
  folderOf: (variant: Variant) => string = variantName,
): Package[] {
  const position = project.native?.components[0]?.position;
  if (!position) return [];
  const set = publishedSetOf(project, position);
  const packages = new Map<string, DraftPackage>();
  const packageFor = (stage: Stage, variant: Variant | "common"): DraftPackage => {
    const keepsFlavor = variant === "common" || set.type.flavors.length > 0;
    const name = nameIn(set, stage, keepsFlavor ? variant : { ...variant, flavor: undefined });
    return getOrCreate(packages, name, () => ({
      name,
      configuration: name,
      fileSets: [],
      files: [],
      needs: [],
      textFiles: new Map(),
      links: new Map(),
      position,
    }));
  };
  const builds = planned.map((each) => {
    const { generator, variant } = each;
    const binaries = generator.binaries.of(
      project,
      variant.flavor,
      ["library", "executable"],
      isPublished,
    );
    const libraries = binaries
      .filter(({ linkage }) => linkage !== "executable")
      .map(({ library }) => library);
    const isPrebuilt = ({ origin }: Library): boolean =>
      origin.module === project.id && origin.usage !== undefined;
    const prebuilt = runtimeClosure(libraries).filter(isPrebuilt);
    const includeDirs = [...libraries, ...prebuilt].flatMap((it) => it.includeDirs);
    return { ...each, binaries, prebuilt, includeDirs };
  });
  for (const build of builds) {
    const { variant, generator, binaries, prebuilt } = build;
    const { target, files } = generator.context;
    const top = folderOf(variant);
    const isCommon = (dir: string): boolean =>
      builds.every(({ includeDirs }) => includeDirs.includes(dir));
    const isGenerated = (dir: string): boolean => binaries.some((it) => it.generatedDir === dir);
    const includeOf = (dir: string): string =>
      isCommon(dir) && !isGenerated(dir) ? "include" : `${top}/include`;
    const placeOf = (file: string): string => {
      const home = binaries.find(({ dir }) => isWithin(dir, file))?.dir;
      return `${top}/${home ? portableRelative(home, file) : `${/\.dll$/i.test(file) ? "bin" : "lib"}/${basename(file)}`}`;
    };
    const add = (stage: Stage, file: string, origin = file): void =>
      void packageFor(stage, variant).files.push([placeOf(file), origin]);
    for (const dir of new Set(build.includeDirs)) {
      const pack = packageFor("import", includeOf(dir) === "include" ? "common" : variant);
      for (const file of headersIn(dir, binaries, build))
        pack.files.push([`${includeOf(dir)}/${portableRelative(dir, file)}`, file]);
    }
    for (const binary of binaries) {
      const { stripped, symbols, interfaces, portable } = generator.steps.productsOf(binary);
      const { output = "", library } = binary;
      for (const file of [...library.linkFiles, ...interfaces])
        add("import", file, file === output ? (stripped ?? portable) : file);
      for (const link of library.versionLinks ?? [])
        for (const stage of ["import", "runtime"] as const)
          packageFor(stage, variant).links.set(placeOf(link), basename(output));
      if (stripped) add("runtime", output, stripped);
      const symbolsDir = join(stripped ?? "", "..");
      for (const file of symbols)
        add("debugging", join(output, "..", portableRelative(symbolsDir, file)), file);
    }
    for (const { linkFiles, runtimeFiles } of prebuilt) {
      for (const file of linkFiles) add("import", file);
      for (const file of runtimeFiles) add("runtime", file);
    }
    // A user that needs only to run a library must still learn what that needs in turn.
    const described = binaries.map((it) => asPublished(it, generator.binaries.all));
    const specification = specificationOf(project, described, prebuilt, {
      top,
      machine: target.machine,
      includeOf,
      placeOf,
      headersOf: (library) => {
        const isOthers = (dir: string): boolean => !library.includeDirs.includes(dir);
        if (library.swift?.mixed === false || !build.includeDirs.some(isOthers)) return undefined;
        return headersOf(library, files).flatMap((file) => {
          const dir = library.includeDirs.find((it) => isWithin(it, file));
          return dir ? `${includeOf(dir)}/${portableRelative(dir, file)}` : [];
        });
      },
      carriesUsage: (module) =>
        generator.locator.projects.some(
          ({ id, supplied }) => supplied && formatCoordinate(id) === formatCoordinate(module),
        ),
      swiftVersion: () => target.toolchain.swiftVersion?.(),
    });
    const cpsFile = `${top}/lib/cps/${project.id.name}.cps`;
    if (binaries.some(({ linkage }) => linkage !== "executable")) {
      const imports = packageFor("import", variant);
      imports.needs.push(...importedBySwift(project, binaries, variant));
      imports.textFiles.set(cpsFile, specification);
    }
    packageFor("runtime", variant).textFiles.set(cpsFile, specification);
  }
  return [...packages.values()];
}
