/** The config files that modules ship, and the code that hands `find_package` on to them. */
import { basename, dirname } from "node:path";
import { distinctBy } from "../platform/collections.ts";
import { branches, cmakePath, quoted } from "./cmake-syntax.ts";
import { inConfiguration } from "./cmake-variant.ts";
import type { ExportedDependency, VariantExports, VariantView } from "./export-model.ts";

/** A config file that a module ships, in one configuration. */
export interface ShippedConfigFile {
  readonly view: VariantView;
  readonly offer: ExportedDependency;
  readonly file: string;
  /** Of the package, in lower case. */
  readonly name: string;
}

type Configurations = readonly [ShippedConfigFile, ...ShippedConfigFile[]];

const CONFIG = /(Config|-config)\.cmake$/;

export const CONFIG_PLACES = [
  "lib/cmake/*/*",
  "lib64/cmake/*/*",
  "lib/*/cmake/*/*",
  "lib/*/cmake/*",
  "lib/*/*",
  "share/cmake/*/*",
  "share/*/cmake/*",
  "share/*/*",
  "cmake/*",
];

function findShipped(offer: ExportedDependency, view: VariantView): ShippedConfigFile[] {
  const prefixes = new Set([offer.prefix, offer.dir].flatMap((it) => it ?? []));
  const files = [...prefixes].flatMap((prefix) =>
    CONFIG_PLACES.flatMap((it) => view.context.files.matching(prefix, `${it}onfig.cmake`)),
  );
  return files
    .filter((file) => CONFIG.test(file))
    .map((file) => ({ view, offer, file, name: basename(file).replace(CONFIG, "").toLowerCase() }));
}

/** Of all these variants. */
export function shippedConfigFiles(all: readonly VariantExports[]): ShippedConfigFile[] {
  return all.flatMap(({ view, offers }) => offers.flatMap((it) => findShipped(it, view)));
}

export function includeFile(file: string): string {
  return `include(${quoted(cmakePath(file))})`;
}

function configurationOf({ view }: ShippedConfigFile): string {
  return view.context.target.configuration;
}

function usualAndOthers(shipped: Configurations): [ShippedConfigFile, ShippedConfigFile[]] {
  const usual = shipped.find((it) => configurationOf(it) === "Release") ?? shipped[0];
  return [usual, distinctBy(shipped, configurationOf).filter(({ file }) => file !== usual.file)];
}

/** The lines for the chosen configuration's file. All are of one platform. */
export function byShippedFile(
  shipped: Configurations,
  linesOf: (it: ShippedConfigFile) => string[],
): string[] {
  const [usual, others] = usualAndOthers(shipped);
  return branches([
    ...others.map((it) => [inConfiguration(configurationOf(it)), linesOf(it)] as const),
    [undefined, linesOf(usual)],
  ]);
}

export function versionFileOf({ file, view }: ShippedConfigFile): string | undefined {
  return ["Version", "-version"]
    .map((it) => file.replace(/\.cmake$/, `${it}.cmake`))
    .find((it) => view.context.inputs.exists(it));
}

/**
 * Each configuration is an install tree of its own. So a multi-config build includes one, and adds
 * the locations of the others' libraries.
 */
export function forwardTo(shipped: Configurations): string[] {
  const [usual, others] = usualAndOthers(shipped);
  const locations = others.flatMap((it) => {
    const prefix = it.file.replace(/^(.*)[/\\](lib|lib64|share)[/\\].*$/, "$1");
    const pattern = `*-${configurationOf(it).toLowerCase()}.cmake`;
    return [
      `set(_IMPORT_PREFIX ${quoted(cmakePath(prefix))})`,
      ...it.view.context.files.matching(dirname(it.file), pattern).map(includeFile),
    ];
  });
  const afterwards = ["_IMPORT_PREFIX", "_IMPORT_CHECK_TARGETS", "_cmake_import_check_targets"].map(
    (it) => `unset(${it})`,
  );
  const multiConfig = branches([["CMAKE_CONFIGURATION_TYPES", [...locations, ...afterwards]]]);
  return byShippedFile(shipped, (it) => [
    includeFile(it.file),
    ...(it === usual && others.length > 0 ? multiConfig : []),
  ]);
}
