/** The imported targets of one platform, each with all its configurations. */

import type { BuildTarget } from "../native/graph/context.ts";
import { type Library, runtimeClosure } from "../native/graph/library.ts";
import { systemLibraryFlags } from "../native/toolchains/gnu/link.ts";
import { groupBy } from "../platform/collections.ts";
import { quoteForShell } from "../platform/process/quoting.ts";
import { cmakeName, cmakePath, indented, literal, quoted } from "./cmake-syntax.ts";
import { inLinkOrder, loaderFlags, runtimeDirsOf } from "./usage.ts";

interface LibraryVariant {
  readonly target: BuildTarget;
  readonly library: Library;
}

const OTHER_CONFIGURATIONS = ["RELWITHDEBINFO", "MINSIZEREL", "NOCONFIG"];

/** A name that cannot meet those that a module's own config files define. */
export function targetOf({ origin: { module, component }, flavor }: Library): string {
  return ["ws", module.group, module.name, component, flavor]
    .flatMap((it) => (it ? cmakeName(it) : []))
    .join("::");
}

function asOption(words: readonly string[]): string[] {
  return words.length > 0 ? [literal(`SHELL:${words.map(quoteForShell).join(" ")}`)] : [];
}

function usageOf(
  { library, target }: LibraryVariant,
  hasLocation: boolean,
): Record<string, string[]> {
  const isShared = library.linkage === "shared";
  const system = library.systemLibraries.map((name) =>
    name.endsWith(".framework") ? systemLibraryFlags(name).join(" ") : name,
  );
  const hidden = isShared ? runtimeDirsOf(library.implementation) : [];
  return {
    INTERFACE_INCLUDE_DIRECTORIES: library.includeDirs.map(cmakePath).map(literal),
    INTERFACE_COMPILE_DEFINITIONS: library.defines.map(literal),
    INTERFACE_COMPILE_OPTIONS: asOption(library.compileArgs),
    INTERFACE_LINK_LIBRARIES: [
      ...(hasLocation ? [] : inLinkOrder(library)).map(cmakePath).map(literal),
      ...library.api.map(targetOf),
      ...(isShared ? [] : library.implementation).map((it) => `$<LINK_ONLY:${targetOf(it)}>`),
      ...[...library.linkArgs, ...system].map(literal),
    ],
    INTERFACE_LINK_OPTIONS: loaderFlags(hidden, target.machine).flatMap(asOption),
  };
}

function locationOf({ library, target }: LibraryVariant): [string, string][] {
  const { linkFiles, runtimeFiles, linkage, languages } = library;
  const suffix = cmakeName(target.configuration).toUpperCase();
  const [file = ""] = linkFiles.map(cmakePath);
  const [dll] =
    linkage === "shared" && target.machine.os === "windows" ? runtimeFiles.map(cmakePath) : [];
  const properties: [string, string][] = [[`IMPORTED_LOCATION_${suffix}`, dll ?? file]];
  if (dll) properties.push([`IMPORTED_IMPLIB_${suffix}`, file]);
  if (linkage === "static" && languages.includes("cpp"))
    properties.push([`IMPORTED_LINK_INTERFACE_LANGUAGES_${suffix}`, "CXX"]);
  return properties;
}

function definitionOf(
  name: string,
  forms: readonly [LibraryVariant, ...LibraryVariant[]],
): string[] {
  // It also serves the configurations that the module knows nothing of.
  const usual = forms.find((it) => it.target.configuration === "Release") ?? forms[0];
  const { linkage } = usual.library;
  const hasLocation =
    linkage !== "headers" &&
    forms.every(({ library }) => library.linkFiles.length === 1 && library.linkage === linkage);
  const isIn = ({ target }: LibraryVariant): string =>
    `$<CONFIG:${cmakeName(target.configuration)}>`;
  const others = forms.filter((it) => it !== usual);
  const conditionOf = (form: LibraryVariant): string =>
    form === usual ? `$<NOT:$<OR:${others.map(isIn).join(",")}>>` : isIn(form);
  const usages = forms.map((form) => ({ form, usage: usageOf(form, hasLocation) }));
  const usage = Object.entries(usageOf(usual, hasLocation)).map(
    ([property, values]): [string, string] => {
      const isSame = usages.every((it) => it.usage[property]?.join() === values.join());
      const conditional = (): string[] =>
        usages.flatMap(
          ({ form, usage }) => usage[property]?.map((it) => `$<${conditionOf(form)}:${it}>`) ?? [],
        );
      return [property, (isSame ? values : conditional()).join(";")];
    },
  );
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
  const lines = properties.map(([key, value]) => `${key} ${quoted(value)}`);
  return [head, `set_target_properties(${name} PROPERTIES`, ...indented(lines), ")"];
}

export function targetLines(
  configurations: readonly { target: BuildTarget; libraries: readonly Library[] }[],
): string[] {
  const forms = configurations.flatMap(({ target, libraries }) => {
    const distinct = groupBy(runtimeClosure(libraries), targetOf);
    return [...distinct.values()].map(([library]) => ({ target, library }));
  });
  return [...groupBy(forms, ({ library }) => targetOf(library))].flatMap(([name, group]) =>
    definitionOf(name, group),
  );
}
