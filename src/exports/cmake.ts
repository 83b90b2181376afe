/** The files by which `find_package` finds each dependency. */
import { basename, dirname, join } from "node:path";
import { distinctBy, groupBy } from "../platform/collections.ts";
import { branches, cmakeName, cmakePath, quoted } from "./cmake-syntax.ts";
import { targetLines, targetOf } from "./cmake-targets.ts";
import { formatToolchain, TOOLCHAIN_FILE } from "./cmake-toolchain.ts";
import { byPlatform, formatVariantChoice, includeSibling, VARIANT_FILE } from "./cmake-variant.ts";
import type { PlatformTools } from "./cross-tools.ts";
import type { ExportedDependency, VariantExports, VariantView } from "./export-model.ts";

/** A config file that a module ships, in one configuration. */
interface ShippedConfigFile {
  readonly view: VariantView;
  readonly file: string;
}

const TARGETS_FILE = "ws-targets.cmake";
const HEAD = "# Written by ws at each fetch.";
const CONFIG = /(Config|-config)\.cmake$/;

export const CONFIG_PLACES = [
  "lib/cmake/*/*",
  "lib64/cmake/*/*",
  "share/cmake/*/*",
  "share/*/cmake/*",
  "share/*/*",
  "cmake/*",
];

function notFound(why: string): string[] {
  return [
    "set(${CMAKE_FIND_PACKAGE_NAME}_FOUND FALSE)",
    `set(\${CMAKE_FIND_PACKAGE_NAME}_NOT_FOUND_MESSAGE ${quoted(why)})`,
  ];
}

function formatTargets(all: readonly VariantExports[]): string[] {
  const libraries = (group: readonly VariantExports[]): string[] =>
    targetLines(
      group.map(({ view, offers }) => ({
        target: view.context.target,
        libraries: offers.flatMap((it) => it.libraries),
      })),
    );
  return [
    includeSibling(VARIANT_FILE),
    ...branches([["TARGET ws::defined", ["return()"]]]),
    "add_library(ws::defined INTERFACE IMPORTED)",
    ...byPlatform(all, libraries, []),
  ];
}

function publicTargets(offers: readonly ExportedDependency[]): string[] {
  const offer = offers.find(({ problem }) => !problem);
  if (!offer) return notFound(offers[0]?.problem ?? "");
  const name = cmakeName(offer.name);
  const aliases = new Map(
    offer.libraries.map((it) => [cmakeName(it.origin.component ?? offer.name), targetOf(it)]),
  );
  const whole = [
    `add_library(${name}::${name} INTERFACE IMPORTED)`,
    `set_target_properties(${name}::${name} PROPERTIES INTERFACE_LINK_LIBRARIES "${offer.defaults.map(targetOf).join(";")}")`,
  ];
  const lines = [
    ...[...aliases].map(([alias, target]) => `add_library(${name}::${alias} ALIAS ${target})`),
    ...(aliases.has(name) ? [] : whole),
  ];
  return branches([[`NOT TARGET ${name}::${name}`, lines]]);
}

/** Any later version with the same first number will do, as will one within a range. */
function formatVersion(version: string): string[] {
  const compatible = ["set(PACKAGE_VERSION_COMPATIBLE TRUE)"];
  const isTooOld = "PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION";
  const isExact = "PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION";
  const isInRange =
    'PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION_MAX OR (PACKAGE_FIND_VERSION_RANGE_MAX STREQUAL "INCLUDE" AND PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION_MAX)';
  return [
    `set(PACKAGE_VERSION ${quoted(version)})`,
    'string(REGEX MATCH "^[0-9]+" _ws_major "${PACKAGE_VERSION}")',
    ...branches([
      [isTooOld, ["set(PACKAGE_VERSION_COMPATIBLE FALSE)"]],
      ["PACKAGE_FIND_VERSION_RANGE", branches([[isInRange, compatible]])],
      ["_ws_major EQUAL PACKAGE_FIND_VERSION_MAJOR", compatible],
    ]),
    ...branches([[isExact, ["set(PACKAGE_VERSION_EXACT TRUE)"]]]),
  ];
}

function shippedBy({ dir }: ExportedDependency, view: VariantView): ShippedConfigFile[] {
  const prefixes = dir ? [join(dir, view.name), dir] : [];
  const files = prefixes.flatMap((prefix) =>
    CONFIG_PLACES.flatMap((it) => view.context.files.matching(prefix, `${it}onfig.cmake`)),
  );
  return files.filter((file) => CONFIG.test(file)).map((file) => ({ view, file }));
}

/**
 * Each configuration is an install tree of its own. So a multi-config build includes one, and adds
 * the locations of the others' libraries.
 */
function forwardTo(shipped: readonly [ShippedConfigFile, ...ShippedConfigFile[]]): string[] {
  const configurationOf = ({ view }: ShippedConfigFile): string =>
    view.context.target.configuration;
  const usual = shipped.find((it) => configurationOf(it) === "Release") ?? shipped[0];
  const others = distinctBy(shipped, configurationOf).filter(({ file }) => file !== usual.file);
  const include = (file: string): string => `include(${quoted(cmakePath(file))})`;
  const locations = others.flatMap((it) => [
    `set(_IMPORT_PREFIX ${quoted(cmakePath(it.file.replace(/^(.*)[/\\](lib|lib64|share)[/\\].*$/, "$1")))})`,
    ...it.view.context.files
      .matching(dirname(it.file), `*-${configurationOf(it).toLowerCase()}.cmake`)
      .map(include),
  ]);
  const afterwards = ["_IMPORT_PREFIX", "_IMPORT_CHECK_TARGETS", "_cmake_import_check_targets"].map(
    (it) => `unset(${it})`,
  );
  const multiConfig = branches([["CMAKE_CONFIGURATION_TYPES", [...locations, ...afterwards]]]);
  const isBuildType = (it: ShippedConfigFile): string =>
    `CMAKE_BUILD_TYPE STREQUAL ${quoted(configurationOf(it))}`;
  return branches([
    ...others.map((it) => [isBuildType(it), [include(it.file)]] as const),
    [undefined, [include(usual.file), ...(others.length > 0 ? multiConfig : [])]],
  ]);
}

/** By file name. */
export function cmakeFiles(
  all: readonly VariantExports[],
  platforms: readonly PlatformTools[],
  pkgConfigDir: string,
): Map<string, string> {
  const files = new Map<string, string[]>([
    [TARGETS_FILE, formatTargets(all)],
    [VARIANT_FILE, formatVariantChoice(platforms, all)],
    [TOOLCHAIN_FILE, formatToolchain(all, platforms, pkgConfigDir)],
  ]);
  const put = (name: string, config: string[], version: string[]): void => {
    files.set(`${name}-config.cmake`, [
      `include("\${CMAKE_CURRENT_LIST_DIR}/${TARGETS_FILE}")`,
      ...config,
    ]);
    files.set(`${name}-config-version.cmake`, version);
  };
  const elsewhere = notFound("ws has it for other platforms only; set WS_PLATFORM to one of them");
  const offered = all.flatMap(({ view, offers }) => offers.map((offer) => ({ view, offer })));
  for (const [name, group] of groupBy(offered, ({ offer }) => offer.name.toLowerCase())) {
    const targetsOf = (some: typeof group): string[] => publicTargets(some.map((it) => it.offer));
    put(name, byPlatform(group, targetsOf, elsewhere), formatVersion(group[0].offer.version));
  }
  const shipped = offered.flatMap(({ offer, view }) =>
    shippedBy(offer, view).map((it) => ({ ...it, offer })),
  );
  for (const [name, group] of groupBy(shipped, ({ file }) =>
    basename(file).replace(CONFIG, "").toLowerCase(),
  )) {
    const [{ file, view, offer }] = group;
    const [own] = ["Version", "-version"]
      .map((it) => file.replace(/\.cmake$/, `${it}.cmake`))
      .filter((it) => view.context.inputs.exists(it));
    const version = own ? [`include(${quoted(cmakePath(own))})`] : formatVersion(offer.version);
    put(name, byPlatform(group, forwardTo, elsewhere), version);
  }
  return new Map([...files].map(([name, lines]) => [name, [HEAD, ...lines, ""].join("\n")]));
}
