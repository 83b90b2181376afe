/** The config files by which `find_package` finds each dependency. */
import { groupBy } from "../platform/collections.ts";
import { COMPLETION_FILE } from "./cmake-completion.ts";
import { PROBLEMS_FILE, problemVariable } from "./cmake-problems.ts";
import {
  byShippedFile,
  forwardTo,
  includeFile,
  type ShippedConfigFile,
  versionFileOf,
} from "./cmake-shipped.ts";
import { branches, cmakeName, quoted } from "./cmake-syntax.ts";
import { perConfiguration, TARGETS_FILE, targetOf } from "./cmake-targets.ts";
import { byPlatform, includeSibling, VARIANT_FILE } from "./cmake-variant.ts";
import type { ExportedDependency, VariantExports, VariantView } from "./export-model.ts";

interface OfferInVariant {
  readonly view: VariantView;
  readonly offer: ExportedDependency;
}

const PACKAGE = "${CMAKE_FIND_PACKAGE_NAME}";

/**
 * A version file that refuses would send CMake on to the system's copy. So it accepts, and leaves
 * the refusal to the config file, after which the search ends.
 */
const DEFER_REFUSAL = `
set_property(GLOBAL PROPERTY _ws_refusal "")
if(PACKAGE_VERSION_UNSUITABLE
    OR (\${PACKAGE_FIND_NAME}_FIND_VERSION_EXACT AND NOT PACKAGE_VERSION_EXACT)
    OR NOT (PACKAGE_FIND_VERSION_COUNT EQUAL 0 OR PACKAGE_VERSION_COMPATIBLE
      OR PACKAGE_VERSION_EXACT))
  set_property(GLOBAL PROPERTY _ws_refusal "the workspace has \${PACKAGE_FIND_NAME} \\
\${PACKAGE_VERSION}, which does not suit the request for \${PACKAGE_FIND_VERSION_COMPLETE}")
  set(PACKAGE_VERSION_UNSUITABLE FALSE)
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
  set(PACKAGE_VERSION_EXACT TRUE)
endif()`;

/** Such as FindCURL, which first tries a config file and would expect upstream's targets in it. */
const YIELD_TO_FIND_MODULE = `
get_property(_ws_has_toolchain GLOBAL PROPERTY _ws_has_toolchain)
if(_ws_has_toolchain AND ${PACKAGE}_FIND_MODULE
    AND EXISTS "\${CMAKE_ROOT}/Modules/Find${PACKAGE}.cmake")
  set(${PACKAGE}_FOUND FALSE)
  return()
endif()`;

function notFound(quotedReason: string): string[] {
  return [
    `set(${PACKAGE}_FOUND FALSE)`,
    `set(${PACKAGE}_NOT_FOUND_MESSAGE ${quotedReason})`,
    "return()",
  ];
}

/** A multi-config build goes on with another configuration's files, but not in silence. */
function warnings(group: readonly OfferInVariant[]): string[] {
  return group.flatMap(({ view, offer: { problem } }) => {
    const types = '";${CMAKE_CONFIGURATION_TYPES};"';
    const isBuilt = `${types} MATCHES ";${cmakeName(view.context.target.configuration)};"`;
    if (!problem) return [];
    const warning = `message(WARNING ${quoted(`ws: ${problem.message}`)})`;
    return branches([[`NOT WS_CONFIGURATION AND ${isBuilt}`, [warning]]]);
  });
}

function preamble(name: string, offered: readonly OfferInVariant[]): string[] {
  const problem = problemVariable(name);
  const same = offered.filter(({ offer }) => offer.name === name);
  return [
    includeSibling(COMPLETION_FILE),
    includeSibling(PROBLEMS_FILE),
    "get_property(_ws_refusal GLOBAL PROPERTY _ws_refusal)",
    ...branches([
      [`DEFINED ${problem}`, notFound(`"\${${problem}}"`)],
      ["_ws_refusal", notFound('"${_ws_refusal}"')],
    ]),
    ...(same.some(({ offer }) => offer.problem) ? byPlatform(same, warnings) : []),
    includeSibling(TARGETS_FILE),
  ];
}

function publicTargets(group: readonly OfferInVariant[]): string[] {
  const [first, ...others] = group
    .filter(({ offer }) => !offer.problem)
    .map(({ offer, view }) => ({ offer, target: view.context.target }));
  if (!first) return [];
  const name = cmakeName(first.offer.name);
  const libraries = [...others, first].flatMap(({ offer }) => offer.libraries);
  const aliases = new Map(
    libraries.map((it) => [cmakeName(it.origin.component ?? name), targetOf(it)]),
  );
  const standingFor = (target: string, members: string): string[] => [
    `add_library(${target} INTERFACE IMPORTED)`,
    `set_property(TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES "${members}")`,
  ];
  const whole = `${name}::${name}`;
  const members = perConfiguration([first, ...others], ({ offer }) =>
    offer.namesakes.map(targetOf),
  );
  if (aliases.get(name) !== members) aliases.delete(name);
  const lines = [
    ...[...aliases].map(([alias, target]) => `add_library(${name}::${alias} ALIAS ${target})`),
    ...(aliases.has(name) ? [] : standingFor(whole, members)),
  ];
  // Another module's config file names them as its own find module did, such as Ogg::ogg.
  const asSpelled = new Map([[PACKAGE, whole], ...aliases, [name, whole]]);
  return [
    ...branches([[`NOT TARGET ${whole}`, lines]]),
    YIELD_TO_FIND_MODULE,
    ...[...asSpelled].flatMap(([alias, target]) =>
      branches([[`NOT TARGET ${PACKAGE}::${alias}`, standingFor(`${PACKAGE}::${alias}`, target)]]),
    ),
    `set(${PACKAGE}_LIBRARIES ${whole})`,
  ];
}

/** Any later version with the same first number will do, as will one within a range. */
function formatVersion(version: string): string[] {
  const compatible = ["set(PACKAGE_VERSION_COMPATIBLE TRUE)"];
  const isTooOld = "PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION";
  const isExact = "PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION";
  const isAtEnd =
    'PACKAGE_FIND_VERSION_RANGE_MAX STREQUAL "INCLUDE" AND ' +
    "PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION_MAX";
  const isInRange = `PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION_MAX OR (${isAtEnd})`;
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

function shippedVersion(shipped: ShippedConfigFile): string[] {
  const own = versionFileOf(shipped);
  return own ? [includeFile(own)] : formatVersion(shipped.offer.version);
}

/** A module without config files is also found by the names of its .pc files. */
function byPkgConfigNames({ view, offer }: OfferInVariant): (OfferInVariant & { of: string })[] {
  return offer.pkgConfigs.map(({ name, version, libraries }) => ({
    view,
    of: offer.name,
    offer: { ...offer, name, version, libraries: [], defaults: libraries, namesakes: libraries },
  }));
}

/** By file name. Of two with one name, the later is nearer to what the module itself says. */
export function packageFiles(
  all: readonly VariantExports[],
  shipped: readonly ShippedConfigFile[],
): Map<string, string[]> {
  const files = new Map<string, string[]>();
  const offered = all.flatMap(({ view, offers }) => offers.map((offer) => ({ view, offer })));
  const put = (name: string, module: string, config: string[], version: string[]): void => {
    files.set(`${name}-config.cmake`, [...preamble(module, offered), ...config]);
    files.set(`${name}-config-version.cmake`, [...version, DEFER_REFUSAL]);
  };
  const nameOf = ({ offer }: OfferInVariant): string => offer.name.toLowerCase();
  const elsewhere = notFound(
    '"ws has it for other platforms only; set WS_PLATFORM to one of them"',
  );
  const withConfigFiles = new Set(shipped.map(nameOf));
  const renamed = offered
    .filter((it) => !withConfigFiles.has(nameOf(it)))
    .flatMap(byPkgConfigNames);
  for (const [name, group] of groupBy(renamed, nameOf)) {
    const [{ of, offer }] = group;
    put(name, of, byPlatform(group, publicTargets, elsewhere), formatVersion(offer.version));
  }
  for (const [name, group] of groupBy(offered, nameOf)) {
    const [{ offer }] = group;
    put(name, offer.name, byPlatform(group, publicTargets), formatVersion(offer.version));
  }
  for (const [name, group] of groupBy(shipped, (it) => it.name)) {
    const [{ offer }] = group;
    const versions = byPlatform(group, (it) => byShippedFile(it, shippedVersion));
    const version = [includeSibling(VARIANT_FILE), ...versions];
    put(name, offer.name, byPlatform(group, forwardTo, elsewhere), version);
  }
  return files;
}
