/** Which variants a workspace has, and which of them a command means. */
import { mainSetOf, type Variant, variantsOf } from "../../model/configuration-set.ts";
import { type BuildType, HOST_PLATFORM, type Native } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import { suggest } from "../../platform/text/wording.ts";
import { platformsOf } from "../toolchains/platforms.ts";

export interface VariantFilter {
  readonly configuration?: string;
  readonly platform?: string;
  readonly flavor?: string;
  readonly allVariants?: boolean;
  readonly toolchain?: string;
}

/** The settings for the whole graph. The root's win, and only the root names programs to run. */
export function workspaceNative(
  projects: readonly Project[],
): Omit<Native, "components" | "prebuilt"> {
  const all = projects.flatMap(({ native }) => native ?? []);
  const root = projects[0]?.native;
  const buildTypes = new Map<string, BuildType>();
  for (const [name, type] of all.flatMap((it) => [...it.buildTypes]))
    if (!buildTypes.has(name)) buildTypes.set(name, type);
  return {
    flavors: [...new Set(all.flatMap(({ flavors }) => flavors))],
    platforms: root?.platforms ?? new Map(),
    toolchains: root?.toolchains ?? new Map(),
    launcher: root?.launcher,
    remoteCache: root?.remoteCache,
    buildTypes,
  };
}

/** The variants that a project is published in: those of its set, each in all its flavors. */
export function variantsOfProject({ configurationSets, native }: Project): Variant[] {
  const type = mainSetOf(configurationSets)?.type;
  const or = (values: readonly string[] = [], usual: readonly string[]): readonly string[] =>
    values.length > 0 ? values : usual;
  const platforms = or(type?.platforms, [HOST_PLATFORM]);
  const configurations = or(type?.configurations, ["Debug", "Release"]).filter(
    (name) => native?.buildTypes.get(name)?.publish !== false,
  );
  const flavors = or(type?.flavors, native?.flavors ?? []);
  return variantsOf({ kind: "DLL", platforms, configurations, flavors });
}

/** Every variant that the root names, and the host's. */
export function variantsOfWorkspace(root: Project, projects: readonly Project[]): Variant[] {
  const { platforms, buildTypes, flavors } = workspaceNative(projects);
  const ofSet = variantsOfProject(root);
  const named = (axis: "platform" | "configuration"): string[] =>
    ofSet.flatMap((it) => it[axis] ?? []);
  return variantsOf({
    kind: "DLL",
    platforms: [...new Set([HOST_PLATFORM, ...named("platform"), ...platforms.keys()])],
    configurations: [
      ...new Set(["Debug", "Release", ...named("configuration"), ...buildTypes.keys()]),
    ],
    flavors,
  });
}

export function selectVariants(
  projects: readonly Project[],
  focus: Project,
  selection: VariantFilter,
): Variant[] {
  const native = workspaceNative(projects);
  const axis = (
    option: "platform" | "configuration" | "flavor",
    known: readonly string[],
  ): string | undefined => {
    const asked = selection[option];
    const value =
      known.find((it) => it === asked) ??
      known.find((it) => it.toLowerCase() === asked?.toLowerCase());
    if (asked === undefined || value) return value;
    throw new WsError("usage.option", `there is no ${option} "${asked}"`, {
      hint: suggest(asked, known),
    });
  };
  const ofSet = variantsOfProject(focus);
  const declared = [
    ...new Set([...ofSet.flatMap((it) => it.platform ?? []), ...native.platforms.keys()]),
  ];
  const platform = axis("platform", [...new Set([...platformsOf(native).keys(), ...declared])]);
  const configuration = axis(
    "configuration",
    native.buildTypes.size > 0
      ? [...native.buildTypes.keys()]
      : ofSet.flatMap((it) => it.configuration ?? []),
  );
  const flavor = axis("flavor", native.flavors);
  if (!selection.allVariants) {
    return [
      {
        platform: platform ?? HOST_PLATFORM,
        configuration: configuration ?? "Debug",
        flavor: flavor ?? native.flavors[0],
      },
    ];
  }
  return variantsOf({
    kind: "DLL",
    platforms: platform ? [platform] : declared,
    configurations: configuration ? [configuration] : [...native.buildTypes.keys()],
    flavors: flavor ? [flavor] : native.flavors,
  });
}
