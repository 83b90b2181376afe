/**
 * What native components use, they need mapped: to be built, and so that whoever uses the published
 * module gets it too. These mappings are added to those that a dependency states.
 */
import { posix } from "node:path";
import {
  BUILD,
  type ConfigurationSet,
  mainSetOf,
  nameIn,
  type Stage,
  variantName,
  variantsOf,
} from "../model/configuration-set.ts";
import type { Mapping } from "../model/descriptor.ts";
import { distinctMappings } from "../model/mapping.ts";
import {
  type Component,
  type ComponentSettings,
  type Conditional,
  dependencyTools,
  isPublished,
  joinSettings,
  type LibraryReference,
  type Native,
  namesDependency,
} from "../model/native.ts";

/**
 * `build` if only tests, `generate` or what is not published use the dependency, and `passed on`
 * if the module's users must compile or link against it themselves.
 */
type Need = "build" | "private" | "passed on";

function allSettingsOf(parts: readonly Conditional[]): ComponentSettings {
  return joinSettings(parts.map(({ settings }) => settings));
}

/** What it uses in a release. An unpublished library that it keeps to itself adds to that. */
function publishedUses(
  component: Component,
  { components, buildTypes }: Native,
): Pick<ComponentSettings, "api" | "implementation"> {
  const mayBePublished = (configurations: readonly string[] | undefined): boolean =>
    configurations?.some((it) => buildTypes.get(it)?.publish !== false) ?? true;
  const settingsOf = ({ parts }: Component): ComponentSettings =>
    allSettingsOf(parts.filter(({ conditions }) => mayBePublished(conditions.configuration)));
  const { kind, limits } = component;
  if (kind === "test" || !isPublished(component) || !mayBePublished(limits.configuration))
    return { api: [], implementation: [] };
  const { api, implementation } = settingsOf(component);
  const hidden = new Set(implementation);
  for (const { name } of hidden) {
    const used = components.find((it) => it.name === name && !isPublished(it));
    const its = used && settingsOf(used);
    for (const use of its ? [...its.api, ...its.implementation] : []) hidden.add(use);
  }
  return { api, implementation: [...hidden] };
}

export function needFor(native: Native, path: string): Need | undefined {
  // Nothing tells how another build system uses a dependency.
  if (native.buildWith) return "passed on";
  const isUsedIn = (uses: readonly LibraryReference[]): boolean =>
    uses.some(({ name }) => namesDependency(name, path));
  const needs = native.components.flatMap((component) => {
    const { kind, linkages, parts } = component;
    const { api, implementation } = publishedUses(component, native);
    if (!isUsedIn([...api, ...implementation])) {
      const all = allSettingsOf(parts);
      const uses = [...all.api, ...all.implementation, ...dependencyTools(all.generate)];
      return isUsedIn(uses) ? "build" : [];
    }
    const isOpen = kind === "library" && (isUsedIn(api) || linkages.some((it) => it !== "shared"));
    return isOpen ? "passed on" : "private";
  });
  return (["passed on", "private", "build"] as const).find((need) => needs.includes(need));
}

export function withImpliedMappings(
  stated: readonly Mapping[] | undefined,
  path: string,
  native: Native | undefined,
  sets: ReadonlyMap<string, ConfigurationSet>,
): readonly Mapping[] | undefined {
  const set = mainSetOf(sets);
  const need = native && needFor(native, posix.normalize(path));
  return need && set ? impliedMappings(need, stated, set) : stated;
}

export function impliedMappings(
  need: Need,
  stated: readonly Mapping[] | undefined,
  set: ConfigurationSet,
): readonly Mapping[] {
  const variants = variantsOf(set.type);
  if (stated) {
    const imports = need === "passed on" ? stated.filter(({ from }) => from === BUILD.name) : [];
    const exported = imports.flatMap(({ to }) => {
      const alike = variants.filter((variant) => to.endsWith(`_${variantName(variant)}`));
      const users = alike.length > 0 ? alike : variants;
      return users.map((variant) => ({ from: nameIn(set, "import", variant), to }));
    });
    return distinctMappings([...stated, ...exported]);
  }
  const stages: Stage[] =
    need === "build" ? [] : need === "private" ? ["runtime"] : ["import", "runtime"];
  // A module that has no such configuration is taken whole.
  const alike = stages.flatMap((stage) =>
    variants.map((variant) => ({
      from: nameIn(set, stage, variant),
      to: `${stage}_${variantName(variant)}(*)`,
    })),
  );
  return [{ from: BUILD.name, to: "*" }, ...alike];
}
