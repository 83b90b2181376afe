/**
 * A library of Gradle's C++ plugins as a module with a configuration set. Gradle publishes each
 * variant as a module of its own; here they become one, with its files in the usual layout.
 */
import {
  BUILT_IN_TYPES,
  configurationsOf,
  nameIn,
  type SetType,
  type Variant,
  variantName,
} from "../../model/configuration-set.ts";
import type { Coordinate } from "../../model/coordinate.ts";
import {
  type Artifact,
  type Dependency,
  type Descriptor,
  plainConfiguration,
  type Scoped,
} from "../../model/descriptor.ts";
import { canonicalArch, canonicalSystem } from "../../model/native.ts";
import { type GradleVariant, requestOf } from "./gradle-module.ts";

/** A variant, and the folder of the repository that its files lie in, if it is published. */
export interface LocatedVariant extends GradleVariant {
  readonly folder: string | undefined;
}

const attribute = ({ attributes }: GradleVariant, name: string): string | undefined =>
  attributes[`org.gradle.${name}`]?.toString();

/** Whether a C++ build can use it. A variant that only points elsewhere may not say. */
export function isCppVariant(variant: GradleVariant): boolean {
  const usage = attribute(variant, "usage");
  return usage === undefined || usage === "cplusplus-api" || usage.startsWith("native-");
}

/** Early versions of the plugins did not name the processor. */
function variantsFor(variant: GradleVariant): Variant[] {
  const arch = attribute(variant, "native.architecture");
  const platforms = arch
    ? [canonicalArch(arch).replace(/^x86$/, "Win32").replace(/\W/g, "")]
    : ["x64", "Win32"];
  const isOptimized =
    attribute(variant, "native.optimized") === "true" ||
    attribute(variant, "native.debuggable") === "false";
  const configuration = isOptimized ? "Release" : "Debug";
  return platforms.map((platform) => ({ platform, configuration }));
}

function folderFor(variant: GradleVariant, all: readonly GradleVariant[]): string {
  const os = attribute(variant, "native.operatingSystem");
  const [first = {}, second] = variantsFor(variant);
  const isStatic = (it: GradleVariant): boolean =>
    attribute(it, "native.linkage")?.toLowerCase() === "static";
  // On Windows a static library and an import library have the same name.
  const needsOwnFolder =
    isStatic(variant) &&
    all.some((it) => !isStatic(it) && attribute(it, "usage") === "native-link");
  const name = second ? first.configuration : variantName(first);
  const folders = ["lib", os && canonicalSystem(os), name, needsOwnFolder && "static"];
  return folders.filter(Boolean).join("/");
}

export function describeGradleLibrary(
  id: Coordinate,
  variants: readonly LocatedVariant[],
): Descriptor {
  const binaries = variants.filter((it) => attribute(it, "usage")?.startsWith("native-"));
  const platforms = [...new Set(binaries.flatMap(variantsFor).flatMap((it) => it.platform ?? []))];
  const usual = BUILT_IN_TYPES.get("DLL") as SetType;
  const set = { type: platforms.length > 0 ? { ...usual, platforms } : usual };
  const artifacts: (Artifact & Scoped)[] = [];
  const dependencies: Dependency[] = [];
  for (const variant of variants) {
    const usage = attribute(variant, "usage");
    if (usage !== "cplusplus-api" && !binaries.includes(variant)) continue;
    const stage = usage === "native-runtime" ? "runtime" : "import";
    const configurations =
      usage === "cplusplus-api"
        ? [nameIn(set, stage, "common")]
        : variantsFor(variant).map((it) => nameIn(set, stage, it));
    const into = usage === "cplusplus-api" ? "include" : folderFor(variant, binaries);
    for (const file of variant.files) {
      const [, name = file.name, ext = ""] = /^(.+)\.([^.]+)$/.exec(file.name) ?? [];
      const path = `${variant.folder}/${file.url}`;
      artifacts.push({ name, type: ext, ext, into, path, configurations });
    }
    const mappings = configurations.map((from) => ({ from, to: `${from}(default)` }));
    const plain = { transitive: true, changing: false, exclusions: [], artifacts: [] };
    dependencies.push(
      ...variant.dependencies.map((it) => ({ requested: requestOf(it), mappings, ...plain })),
    );
  }
  const own = configurationsOf(set).filter(({ visible }) => visible);
  const everything = { ...plainConfiguration("default"), extendsFrom: own.map(({ name }) => name) };
  return {
    id,
    status: "release",
    lacksVariants: variants.some(({ folder }) => folder === undefined) || undefined,
    configurations: [...own, everything],
    artifacts,
    dependencies,
    exclusions: [],
  };
}
