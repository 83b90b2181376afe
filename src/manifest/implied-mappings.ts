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
import { dependencyTools, joinSettings, type Native, namesDependency } from "../model/native.ts";

/**
 * `build` if only tests or `generate` use the dependency, and `passed on` if the module's users
 * must compile or link against it themselves.
 */
type Need = "build" | "private" | "passed on";

export function needFor({ components, buildWith }: Native, path: string): Need | undefined {
  // Nothing tells how another build system uses a dependency.
  if (buildWith) return "passed on";
  const needs = components.flatMap(({ kind, linkages, parts }) => {
    const { api, implementation, generate } = joinSettings(parts.map(({ settings }) => settings));
    const isUsedIn = (uses: typeof api): boolean =>
      uses.some(({ name }) => namesDependency(name, path));
    if (!isUsedIn([...api, ...implementation]))
      return isUsedIn(dependencyTools(generate)) ? "build" : [];
    const isOpen = kind === "library" && (isUsedIn(api) || linkages.some((it) => it !== "shared"));
    return kind === "test" ? "build" : isOpen ? "passed on" : "private";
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
