/** The imported targets of one platform, each with all its configurations. */

import { basename } from "node:path";
import { usesElf } from "../model/native.ts";
import type { BuildTarget } from "../native/graph/context.ts";
import {
  emptyLibrary,
  type Library,
  loadedDirectly,
  runtimeClosure,
} from "../native/graph/library.ts";
import { wholeArchivesOf } from "../native/graph/whole-archives.ts";
import { systemLibraryFlags } from "../native/toolchains/gnu/link.ts";
import { isSharedObject, linkName } from "../native/usage/library-files.ts";
import { distinctBy, groupBy } from "../platform/collections.ts";
import { quoteForShell } from "../platform/process/quoting.ts";
import { branches, cmakeName, cmakePath, escaped, indented, literal } from "./cmake-syntax.ts";
import { byPlatform, includeSibling, isBuilt, VARIANT_FILE } from "./cmake-variant.ts";
import type { VariantExports, VariantView } from "./export-model.ts";
import { asWholeArchive, inLinkOrder, linkerFlag } from "./usage.ts";

export const TARGETS_FILE = "ws-targets.cmake";

export interface LibraryVariant {
  readonly view: VariantView;
  readonly target: BuildTarget;
  readonly library: Library;
}

/** One library in each configuration that has it. */
export type Forms = readonly [LibraryVariant, ...LibraryVariant[]];

const OTHER_CONFIGURATIONS = ["RELWITHDEBINFO", "MINSIZEREL", "NOCONFIG"];

/** WS_CONFIGURATION counts for more than the build type. */
const MAP_CONFIGURATION = `
function(_ws_map_configuration target)
  if(WS_CONFIGURATION)
    get_target_property(known \${target} IMPORTED_CONFIGURATIONS)
    string(TOUPPER "\${_ws_configuration}" wanted)
    foreach(type NOCONFIG \${CMAKE_BUILD_TYPE} \${CMAKE_CONFIGURATION_TYPES})
      string(TOUPPER "\${type}" type)
      set_property(TARGET \${target} PROPERTY MAP_IMPORTED_CONFIG_\${type} \${wanted} \${known})
    endforeach()
  endif()
endfunction()`;

/** A name that cannot meet those that a module's own config files define. */
export function targetOf({ origin: { module, component }, flavor }: Library): string {
  return ["ws", module.group, module.name, component, flavor]
    .flatMap((it) => (it ? cmakeName(it) : []))
    .join("::");
}

function asOption(words: readonly string[]): string[] {
  return words.length > 0 ? [literal(`SHELL:${words.map(quoteForShell).join(" ")}`)] : [];
}

function compileOptions({ compileArgs, languageArgs }: Library): string[] {
  const only = (language: string, args: readonly string[] = []): string[] =>
    asOption(args).map((it) => `$<$<COMPILE_LANGUAGE:${language}>:${it}>`);
  return [
    ...asOption(compileArgs),
    ...only("C", languageArgs?.c),
    ...only("CXX", languageArgs?.cpp),
  ];
}

function compileFeature(standard: string): string[] {
  const [, isCpp, year] = /^(?:c|gnu)(\+\+)?(\d\d)$/.exec(standard) ?? [];
  const names: Record<string, string> = { "03": "98", "89": "90", "18": "17" };
  return year ? [`${isCpp ? "cxx" : "c"}_std_${names[year] ?? year}`] : [];
}

/** CMake puts link directories into a program's run path, and takes them out when it installs. */
function linkOptions({ library, target, view }: LibraryVariant): Record<string, string[]> {
  const { linkage, api, implementation, runtimeFiles } = library;
  const needs = linkage === "shared" || runtimeFiles.length > 0 ? [...api, ...implementation] : [];
  const direct = loadedDirectly([library]).map((file) => `-l:${basename(file)}`);
  const hasRunPath = usesElf(target.machine) || target.machine.os === "macos";
  const isFoundByCmake = direct.length === 0 && !library.sonames?.size;
  const dirs = hasRunPath ? view.runtimeDirsOf(isFoundByCmake ? needs : [library]) : [];
  const options: string[][] = [];
  if (usesElf(target.machine) && dirs.length > 0) {
    options.push(linkerFlag("--disable-new-dtags"));
    options.push(...dirs.map((dir) => linkerFlag("-rpath-link", dir)));
    for (const name of direct)
      options.push(linkerFlag("--push-state", "--no-as-needed", name, "--pop-state"));
  }
  // Options stand before all libraries, where no object of the archive has been taken yet.
  for (const file of wholeArchivesOf([library]))
    options.push([asWholeArchive(cmakePath(file), target.machine)]);
  return {
    INTERFACE_LINK_DIRECTORIES: dirs.map(cmakePath).map(literal),
    INTERFACE_LINK_OPTIONS: options.flatMap(asOption),
  };
}

function usageOf(form: LibraryVariant, hasLocation: boolean): Record<string, string[]> {
  const { library } = form;
  const { machine } = form.target;
  const isShared = library.linkage === "shared";
  const system = library.systemLibraries.map((name) =>
    name.endsWith(".framework") ? systemLibraryFlags(name).join(" ") : name,
  );
  return {
    INTERFACE_INCLUDE_DIRECTORIES: library.includeDirs.map(cmakePath).map(literal),
    INTERFACE_COMPILE_DEFINITIONS: library.defines.map(literal),
    INTERFACE_COMPILE_OPTIONS: compileOptions(library),
    INTERFACE_COMPILE_FEATURES: library.standards?.flatMap(compileFeature) ?? [],
    INTERFACE_LINK_LIBRARIES: [
      ...(library.wholeArchives ?? []).map((file) =>
        literal(asWholeArchive(cmakePath(file), machine)),
      ),
      ...(hasLocation ? [] : inLinkOrder(library)).map(cmakePath).map(literal),
      ...library.api.map(targetOf),
      ...(isShared ? [] : library.implementation).map((it) => `$<LINK_ONLY:${targetOf(it)}>`),
      ...[...library.linkArgs, ...system].map(literal),
    ],
    ...linkOptions(form),
  };
}

function locationOf({ library, target }: LibraryVariant): [string, string][] {
  const { linkFiles, runtimeFiles, linkage, languages } = library;
  const suffix = cmakeName(target.configuration).toUpperCase();
  const [file = ""] = linkFiles.map(cmakePath);
  const [dll] =
    linkage === "shared" && target.machine.os === "windows" ? runtimeFiles.map(cmakePath) : [];
  const properties: [string, string][] = [[`IMPORTED_LOCATION_${suffix}`, escaped(dll ?? file)]];
  if (dll) properties.push([`IMPORTED_IMPLIB_${suffix}`, escaped(file)]);
  if (linkage === "static" && languages.includes("cpp"))
    properties.push([`IMPORTED_LINK_INTERFACE_LANGUAGES_${suffix}`, "CXX"]);
  return properties;
}

/** It also serves the configurations that the module knows nothing of. */
function usualOf<T extends { readonly target: BuildTarget }>(forms: readonly [T, ...T[]]): T {
  return forms.find((it) => it.target.configuration === "Release") ?? forms[0];
}

/** The text of a quoted argument that gives each configuration its own list. */
export function perConfiguration<T extends { readonly target: BuildTarget }>(
  forms: readonly [T, ...T[]],
  valuesOf: (form: T) => readonly string[],
): string {
  const usual = usualOf(forms);
  const isIn = ({ target }: T): string => isBuilt(target.configuration);
  const others = forms.filter((it) => it !== usual);
  const conditionOf = (form: T): string =>
    form === usual ? `$<NOT:$<OR:${others.map(isIn).join(",")}>>` : isIn(form);
  if (others.every((it) => valuesOf(it).join() === valuesOf(usual).join()))
    return escaped(valuesOf(usual).join(";"));
  return forms
    .flatMap((form) => valuesOf(form).map((it) => `$<${conditionOf(form)}:${escaped(it)}>`))
    .join(";");
}

function definitionOf(name: string, forms: Forms): string[] {
  const usual = usualOf(forms);
  const { linkage } = usual.library;
  const hasLocation =
    linkage !== "headers" &&
    forms.every(
      ({ library: it }) => it.linkFiles.length === 1 && it.linkage === linkage && !it.wholeArchives,
    );
  const usages = new Map(forms.map((form) => [form, usageOf(form, hasLocation)]));
  const usage = Object.keys(usages.get(usual) ?? {}).map((property): [string, string] => [
    property,
    perConfiguration(forms, (form) => usages.get(form)?.[property] ?? []),
  ]);
  const known = [usual, ...forms].map(({ target }) =>
    cmakeName(target.configuration).toUpperCase(),
  );
  const location: [string, string][] = [
    ["IMPORTED_CONFIGURATIONS", [...new Set(known)].join(";")],
    ...forms.flatMap(locationOf),
    ...OTHER_CONFIGURATIONS.filter((it) => !known.includes(it)).map((it): [string, string] => [
      `MAP_IMPORTED_CONFIG_${it}`,
      known[0] ?? "",
    ]),
  ];
  const properties = [...(hasLocation ? location : []), ...usage].filter(([, value]) => value);
  const head = `add_library(${name} ${hasLocation ? linkage.toUpperCase() : "INTERFACE"} IMPORTED)`;
  if (properties.length === 0) return [head];
  return [
    head,
    `set_target_properties(${name} PROPERTIES`,
    ...indented(properties.map(([key, value]) => `${key} "${value}"`)),
    ")",
    ...(hasLocation ? [`_ws_map_configuration(${name})`] : []),
  ];
}

/** By the name of its target, each library of one platform. The default ones come first. */
export function librariesByTarget(variants: readonly VariantExports[]): Map<string, Forms> {
  const forms = variants.flatMap(({ view, offers }) => {
    const offered = offers.flatMap((it) => [
      ...it.defaults,
      ...it.namesakes,
      ...it.libraries,
      ...it.pkgConfigs.flatMap(({ libraries }) => libraries),
    ]);
    const libraries = distinctBy([...offered, ...runtimeClosure(offered)], targetOf);
    return libraries.map((library) => ({ view, target: view.context.target, library }));
  });
  return groupBy(forms, ({ library }) => targetOf(library));
}

/** The targets that each stand for one link file: the library's own, unless it has several. */
export function fileTargets(name: string, forms: Forms): Map<string, Forms> {
  if (forms.every(({ library }) => library.linkFiles.length <= 1)) return new Map([[name, forms]]);
  const stemsOf = ({ library }: LibraryVariant): string[] => library.linkFiles.map(linkName);
  const usualStems = stemsOf(usualOf(forms));
  const files = forms.flatMap((form) =>
    form.library.linkFiles.map((file) => {
      const { library } = form;
      const stem = linkName(file);
      const plain = stem.replace(/[-_]?d$/, "");
      const hasPostfix = usualStems.includes(plain) && !usualStems.includes(stem);
      const isShared = isSharedObject(file);
      const part: Library = {
        ...emptyLibrary(library.name, library.origin),
        linkage: isShared ? "shared" : "static",
        linkFiles: [file],
        api: [library],
      };
      const key = `${name}::${cmakeName(hasPostfix ? plain : stem)}.${part.linkage}`;
      return { ...form, key, library: part };
    }),
  );
  return groupBy(files, ({ key }) => key);
}

function targetLines(variants: readonly VariantExports[]): string[] {
  return [...librariesByTarget(variants)].flatMap(([name, forms]) =>
    [...new Map([[name, forms], ...fileTargets(name, forms)])].flatMap((it) => definitionOf(...it)),
  );
}

export function formatTargets(all: readonly VariantExports[]): string[] {
  return [
    includeSibling(VARIANT_FILE),
    ...branches([["TARGET ws::defined", ["return()"]]]),
    "add_library(ws::defined INTERFACE IMPORTED)",
    MAP_CONFIGURATION,
    ...byPlatform(all, targetLines),
  ];
}
