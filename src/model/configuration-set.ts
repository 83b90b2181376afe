/**
 * Configuration sets: families of configurations named `[prefix_]stage_<variant>`, and the rules
 * by which one family maps to another.
 */
import { type Configuration, type Mapping, plainConfiguration } from "./descriptor.ts";
import { distinctMappings } from "./mapping.ts";

export type SetKind = "LIB" | "DLL" | "EXE" | "WEB_LIB";
export type Stage = "import" | "runtime" | "debugging";

/** An axis without values is left out of the names. */
export interface SetType {
  readonly kind: SetKind;
  readonly platforms: readonly string[];
  readonly configurations: readonly string[];
  readonly flavors: readonly string[];
}

export interface ConfigurationSet {
  readonly type: SetType;
  readonly prefix?: string;
}

/** One value on each axis that a type has. */
export interface Variant {
  readonly platform?: string;
  readonly configuration?: string;
  readonly flavor?: string;
}

/** The private configuration that all sets share, for what is needed only to build. */
export const BUILD: Configuration = { ...plainConfiguration("build"), visible: false };

export const STAGES: readonly Stage[] = ["import", "runtime", "debugging"];

function nativeTypes(kind: SetKind): [string, SetType][] {
  const all: SetType = {
    kind,
    platforms: ["x64", "Win32"],
    configurations: ["Release", "Debug"],
    flavors: [],
  };
  return [
    [kind, all],
    [`${kind}_64`, { ...all, platforms: ["x64"] }],
    [`${kind}_RELEASE`, { ...all, configurations: ["Release"] }],
    [`${kind}_64_RELEASE`, { ...all, platforms: ["x64"], configurations: ["Release"] }],
  ];
}

export const BUILT_IN_TYPES: ReadonlyMap<string, SetType> = new Map([
  ...(["LIB", "DLL", "EXE"] as const).flatMap(nativeTypes),
  [
    "WEB_LIB",
    { kind: "WEB_LIB", platforms: [], configurations: ["Release", "Debug"], flavors: [] },
  ],
]);

export function variantsOf(type: SetType): Variant[] {
  const axis = (values: readonly string[]): readonly (string | undefined)[] =>
    values.length > 0 ? values : [undefined];
  return axis(type.platforms).flatMap((platform) =>
    axis(type.configurations).flatMap((configuration) =>
      axis(type.flavors).map((flavor) => ({ platform, configuration, flavor })),
    ),
  );
}

export function variantName({ platform, configuration, flavor }: Variant): string {
  return [platform, configuration, flavor].filter(Boolean).join("_");
}

export function nameIn(set: ConfigurationSet, stage: Stage, variant: Variant | "common"): string {
  const ending = variant === "common" ? variant : variantName(variant);
  return [set.prefix, stage, ending].filter(Boolean).join("_");
}

export function configurationsOf(set: ConfigurationSet): Configuration[] {
  const ofStage = (stage: Stage): Configuration[] => {
    const hasCommon = stage === "import" || set.type.kind === "WEB_LIB";
    const common = hasCommon ? [nameIn(set, stage, "common")] : [];
    const specific = variantsOf(set.type).map((variant) => ({
      ...plainConfiguration(nameIn(set, stage, variant)),
      extendsFrom: common,
    }));
    return [...common.map(plainConfiguration), ...specific];
  };
  return [BUILD, ...STAGES.flatMap(ofStage)];
}

/** Two variants are alike if they agree on every axis that both have. */
export function areAlike(a: Variant, b: Variant): boolean {
  const axes = ["platform", "configuration", "flavor"] as const;
  return axes.every((axis) => !a[axis] || !b[axis] || a[axis] === b[axis]);
}

/**
 * The mappings from a set, or from one configuration, to a dependency's set. Imports go to the
 * private `build` unless this module's users need them too: because it exports them, or because
 * both are static libraries, which the final link must name.
 */
export function mapToSet(
  source: ConfigurationSet | string,
  target: ConfigurationSet,
  exported: boolean,
): Mapping[] {
  const bothStatic =
    typeof source !== "string" && source.type.kind === "LIB" && target.type.kind === "LIB";
  const sourcesOf = (stage: Stage, wanted: Variant): string[] => {
    const alike =
      typeof source === "string"
        ? [source]
        : variantsOf(source.type)
            .filter((variant) => areAlike(variant, wanted))
            .map((variant) => nameIn(source, stage, variant));
    return stage !== "import" || exported || bothStatic ? alike : alike.map(() => BUILD.name);
  };
  const stages = STAGES.filter((stage) => stage !== "import" || target.type.kind !== "EXE");
  return distinctMappings(
    stages.flatMap((stage) =>
      variantsOf(target.type).flatMap((variant) =>
        sourcesOf(stage, variant).map((from) => ({ from, to: nameIn(target, stage, variant) })),
      ),
    ),
  );
}

/** Replaces `<Platform>`, `<Configuration>` and `<Flavor>`, as far as `scope` mentions them too. */
export function fillAxes(text: string, variant: Variant, scope = text): string {
  return text.replace(/<(Platform|Configuration|Flavor)>/g, (token, axis: string) => {
    return (scope.includes(token) && variant[axis.toLowerCase() as keyof Variant]) || token;
  });
}

/** The set that describes the module itself: `main`, or the only one. */
export function mainSetOf(
  sets: ReadonlyMap<string, ConfigurationSet>,
): ConfigurationSet | undefined {
  return sets.get("main") ?? (sets.size === 1 ? [...sets.values()][0] : undefined);
}
