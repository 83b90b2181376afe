/** `force`, `substitute` and `eachDependency`, of a project and of its configurations. */
import type { Coordinate } from "../model/coordinate.ts";
import {
  joinRules,
  type Replacement,
  type ResolutionRules,
  type StatedRules,
  type Substitution,
} from "../model/rules.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { RuleKeys } from "./schema/rules.ts";
import type { TreePath } from "./tree.ts";
import { pathFrom, type ValidatedFile } from "./validated-file.ts";

function readStated(source: ValidatedFile<Manifest>, entry: RuleKeys, at: TreePath): StatedRules {
  const replacement = (to: Coordinate | { project: string }, ...path: TreePath): Replacement => {
    if (!("project" in to)) return to;
    const position = source.valueAt(...at, ...path, "project");
    return { dir: pathFrom(position, to.project), position };
  };
  const substitutions = [...(entry.substitute ?? [])].flatMap(
    ([key, to]): Substitution<Replacement>[] => {
      const [group, name, version, ...surplus] = key.split(":");
      if (group && name && surplus.length === 0) {
        return [{ from: { group, name, version }, to: replacement(to, "substitute", key) }];
      }
      const hint = "write group:name or group:name:version";
      source.addProblem(source.keyAt(...at, "substitute", key), `"${key}" is not a module`, hint);
      return [];
    },
  );
  const rules = (entry.eachDependency ?? []).map(({ match, use }, index) => ({
    match,
    use: use && replacement(use, "eachDependency", index, "use"),
  }));
  const eachDependency = rules.length > 0 ? [rules] : [];
  return { force: entry.force ?? [], substitutions, eachDependency };
}

/** The root's rules come before a project's own. */
export function readProjectRules(
  source: ValidatedFile<Manifest>,
  inherited: ResolutionRules<Replacement>,
): ResolutionRules<Replacement> {
  const settings = source.data.dependenciesSettings ?? {};
  return joinRules(
    settings.inherit === false ? { force: [], substitutions: [] } : inherited,
    readStated(source, settings, ["dependenciesSettings"]),
    settings.defaultFailOnVersionConflict ?? inherited.failOnVersionConflict,
  );
}

/** Only of the configurations that have any. */
export function readConfigurationRules(source: ValidatedFile<Manifest>): Map<string, StatedRules> {
  const rules = new Map<string, StatedRules>();
  for (const [name, entry = {}] of source.data.configurations ?? []) {
    const { force, substitute, eachDependency, failOnVersionConflict } = entry;
    const hasRules = force?.length || substitute?.size || eachDependency?.length;
    if (!hasRules && failOnVersionConflict === undefined) continue;
    const stated = readStated(source, entry, ["configurations", name]);
    rules.set(name, { ...stated, failOnVersionConflict });
  }
  return rules;
}
