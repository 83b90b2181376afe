/** Describes one variant of a project by the Common Package Specification. */

import { posix } from "node:path";
import {
  CPS_VERSION,
  type Cps,
  type CpsComponent,
  cpsPlatform,
  PREFIX,
} from "../../formats/cps.ts";
import type { Coordinate } from "../../model/coordinate.ts";
import { type Machine, moduleName } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import {
  type Binary,
  type Library,
  linkClosure,
  needsSwift,
  runtimeClosure,
} from "../graph/library.ts";
import { definitionsOf } from "../usage/flags.ts";

/** Where things lie in the published module. */
export interface PublishedLayout {
  readonly top: string;
  readonly machine: Machine;
  includeOf(dir: string): string;
  placeOf(file: string): string;
  /** Those of a library's headers that Swift may import, if they lie among those of others. */
  headersOf(library: Library): readonly string[] | undefined;
  swiftVersion(): string | undefined;
  /** Whether a dependency is published with its `usage`, whose paths are then its own affair. */
  carriesUsage(module: Coordinate): boolean;
}

const TYPES = {
  shared: "dylib",
  static: "archive",
  headers: "interface",
  executable: "executable",
} as const;

const some = <T>(items: readonly T[]): T[] | undefined =>
  items.length > 0 ? [...new Set(items)] : undefined;

export function specificationOf(
  project: Project,
  binaries: readonly Binary[],
  prebuilt: readonly Library[],
  layout: PublishedLayout,
): string {
  const requires: NonNullable<Cps["requires"]> = {};
  const flavor = binaries[0]?.variant.flavor;
  const referenceTo = ({ origin, flavor: its }: Library): string => {
    const { module, component = module.name, usage } = origin;
    if (module !== project.id)
      requires[module.name] = {
        version: module.version,
        x_ws_usage: origin.isPrebuilt || layout.carriesUsage(module) ? undefined : usage,
      };
    return `${module === project.id ? "" : module.name}:${component}${its && its !== flavor ? `@${its}` : ""}`;
  };
  const located = (file: string): string => posix.join(PREFIX, layout.placeOf(file));
  const describe = (library: Library): CpsComponent => {
    const { swift } = library;
    const hidden = library.linkage === "shared" ? [] : library.implementation;
    // Swift's compiler must find all that a module imported, even what is linked into it.
    const needed = swift
      ? library.implementation
      : linkClosure(library.implementation).filter((it) => it.runtimeFiles.length > 0);
    const loaded = library.linkage === "shared" ? needed : [];
    return {
      type: TYPES[library.linkage],
      includes: some(library.includeDirs.map((dir) => posix.join(PREFIX, layout.includeOf(dir)))),
      definitions: library.defines.length > 0 ? { "*": definitionsOf(library.defines) } : undefined,
      link_libraries: some(library.systemLibraries),
      link_languages:
        library.linkage === "static"
          ? some(library.languages.filter((it) => it !== "asm" && it !== "rc"))
          : undefined,
      requires: some(library.api.map(referenceTo)),
      link_requires: some(hidden.map(referenceTo)),
      x_ws_whole_requires:
        library.linkage === "shared" ? undefined : some(library.linksWhole?.map(referenceTo) ?? []),
      dyld_requires: some(loaded.map(referenceTo)),
      // Whoever installs it must add Swift's run time, though the archives in it are not named.
      x_ws_runtime_languages:
        library.linkage === "shared" && !swift && runtimeClosure([library]).some(needsSwift)
          ? ["swift"]
          : undefined,
      x_ws_module: library.module === moduleName(library.name) ? undefined : library.module,
      x_ws_headers: layout.headersOf(library)?.map((path) => `${PREFIX}/${path}`),
      x_ws_swift: swift && {
        location: located(swift.file),
        compiler: layout.swiftVersion(),
        mixed: swift.mixed,
      },
    };
  };
  const components: Record<string, CpsComponent> = {};
  for (const { library, output, linkage, component } of binaries) {
    const linked = library.versionLinks?.at(-1) ?? library.linkFiles[0];
    components[library.origin.component ?? ""] = {
      ...(linkage === "executable" ? { type: TYPES.executable } : describe(library)),
      location: output && located(output),
      link_location: linked && linked !== output ? located(linked) : undefined,
      x_ws_name: library.origin.component === component.name ? undefined : component.name,
    };
  }
  for (const library of prebuilt) {
    components[library.name] = {
      ...describe(library),
      type: TYPES.headers,
      link_libraries: some([...library.linkFiles.map(located), ...library.systemLibraries]),
      x_ws_runtime_files: some(library.runtimeFiles.map(located)),
      x_ws_pkg_config: some(library.origin.usage?.pkgConfig ?? []),
    };
  }
  const libraries = binaries.filter((it) => it.linkage !== "executable");
  const cps: Cps = {
    name: project.id.name,
    cps_version: CPS_VERSION,
    cps_path: posix.join(PREFIX, layout.top, "lib/cps"),
    version: project.id.version,
    platform: cpsPlatform(layout.machine),
    requires,
    default_components: [...new Set(libraries.map((it) => it.component.name))],
    components,
  };
  return `${JSON.stringify(cps, undefined, 2)}\n`;
}
