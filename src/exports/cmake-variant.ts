/** How CMake code chooses among the variants: by `_ws_platform` and `_ws_configuration`. */
import { HOST_PLATFORM, type System } from "../model/native.ts";
import { tripleOf } from "../native/toolchains/gnu/tools.ts";
import { groupBy } from "../platform/collections.ts";
import { branches, cmakeName, quoted, withPolicies } from "./cmake-syntax.ts";
import type { PlatformTools } from "./cross-tools.ts";
import type { VariantExports, VariantView } from "./export-model.ts";

export const VARIANT_FILE = "ws-variant.cmake";

export const CMAKE_SYSTEM_NAMES: Readonly<Record<System, string>> = {
  linux: "Linux",
  windows: "Windows",
  macos: "Darwin",
  freebsd: "FreeBSD",
  none: "Generic",
};

interface InVariant {
  readonly view: VariantView;
}

export function includeSibling(file: string): string {
  return `include("\${CMAKE_CURRENT_LIST_DIR}/${file}")`;
}

export function onPlatform(platform: string): string {
  return `_ws_platform STREQUAL ${quoted(platform.toLowerCase())}`;
}

export function inConfiguration(configuration: string): string {
  return `_ws_configuration STREQUAL ${quoted(configuration)}`;
}

/** A generator expression that tells whether the configuration is the one being built. */
export function isBuilt(configuration: string): string {
  return `\${_ws_is_${cmakeName(configuration)}}`;
}

export function byPlatform<T extends InVariant>(
  items: readonly T[],
  linesOf: (group: [T, ...T[]]) => string[],
  otherwise: string[] = [],
): string[] {
  const groups = groupBy(items, ({ view }) => view.context.target.platform);
  return branches([
    ...[...groups].map(([platform, group]) => [onPlatform(platform), linesOf(group)] as const),
    [undefined, otherwise],
  ]);
}

/** The items are of one platform, and one for each configuration. */
export function byConfiguration<T extends InVariant>(
  items: readonly T[],
  linesOf: (item: T) => string[],
): string[] {
  return branches(
    items.map((it) => [inConfiguration(it.view.context.target.configuration), linesOf(it)]),
  );
}

/** Whether a toolchain file of the user's own names this platform's machine. */
function isTargeted({ machine }: PlatformTools): string {
  const processors = new Set([machine.arch, tripleOf(machine).split("-")[0] ?? ""]);
  if (machine.arch === "x64") processors.add("amd64");
  const isNamed = [...processors].map((it) => `_ws_processor STREQUAL ${quoted(it)}`).join(" OR ");
  return `CMAKE_SYSTEM_NAME STREQUAL "${CMAKE_SYSTEM_NAMES[machine.os]}" AND (${isNamed})`;
}

function platformChoice(platforms: readonly PlatformTools[]): string[] {
  const from = (variable: string): [string, string[]] => [
    variable,
    [`string(TOLOWER "\${${variable}}" _ws_platform)`],
  ];
  const choose = (name: string): string[] => [`set(_ws_platform ${quoted(name.toLowerCase())})`];
  return [
    'string(TOLOWER "${CMAKE_SYSTEM_PROCESSOR}" _ws_processor)',
    ...branches([
      from("WS_PLATFORM"),
      from("CMAKE_VS_PLATFORM_NAME"),
      from("CMAKE_GENERATOR_PLATFORM"),
      ...platforms
        .filter(({ isCross }) => isCross)
        .map((it) => [isTargeted(it), choose(it.platform)] as const),
      ["CMAKE_SIZEOF_VOID_P EQUAL 4", choose("Win32")],
      [undefined, choose(HOST_PLATFORM)],
    ]),
  ];
}

/** Of one platform's variants, the one for a build that names no configuration. */
export function usualVariant(
  group: readonly [VariantExports, ...VariantExports[]],
): VariantExports {
  const named = (name: string): VariantExports =>
    group.find(({ view }) => view.context.target.configuration === name) ?? group[0];
  const [release, debug] = [named("Release"), named("Debug")];
  const problems = ({ offers }: VariantExports): number => offers.filter((it) => it.problem).length;
  return problems(debug) < problems(release) ? debug : release;
}

function configurationChoice(all: readonly VariantExports[]): string[] {
  const configurations = [...new Set(all.map(({ view }) => view.context.target.configuration))];
  const usual = byPlatform(all, (group) => [
    `set(_ws_asked ${quoted(usualVariant(group).view.context.target.configuration.toLowerCase())})`,
  ]);
  const unknown = `ws: there is no configuration \${WS_CONFIGURATION}; WS_CONFIGURATION may be `;
  return [
    ...branches([
      ["WS_CONFIGURATION", ['string(TOLOWER "${WS_CONFIGURATION}" _ws_asked)']],
      ["CMAKE_CONFIGURATION_TYPES OR NOT CMAKE_BUILD_TYPE", ['set(_ws_asked "")', ...usual]],
      [undefined, ['string(TOLOWER "${CMAKE_BUILD_TYPE}" _ws_asked)']],
    ]),
    ...branches([
      ...configurations.map((it): [string, string[]] => [
        `_ws_asked STREQUAL ${quoted(it.toLowerCase())}`,
        [`set(_ws_configuration ${quoted(it)})`],
      ]),
      [
        "WS_CONFIGURATION",
        [`message(FATAL_ERROR "${unknown}" ${quoted(configurations.join(", "))})`],
      ],
      [undefined, ["set(_ws_configuration Release)"]],
    ]),
    ...configurations.flatMap((it) => {
      const set = (value: string): string[] => [`set(_ws_is_${cmakeName(it)} "${value}")`];
      return branches([
        ["NOT WS_CONFIGURATION", set(`$<CONFIG:${cmakeName(it)}>`)],
        [inConfiguration(it), set("1")],
        [undefined, set("0")],
      ]);
    }),
  ];
}

export function formatVariantChoice(
  platforms: readonly PlatformTools[],
  all: readonly VariantExports[],
): string[] {
  return withPolicies([...platformChoice(platforms), ...configurationChoice(all)]);
}
