/** A dependency's `configuration` and `configurationSet` keys, as plain pairs of names. */
import { BUILD, mapToSet } from "../model/configuration-set.ts";
import type { Mapping } from "../model/descriptor.ts";
import { distinctMappings, type MappingClause, mappingsIn } from "../model/mapping.ts";
import { matchesWildcard } from "../model/wildcard.ts";
import type { Position } from "../platform/error.ts";
import { suggest } from "../platform/text/wording.ts";
import type { ProjectConfigurations } from "./configurations.ts";
import type { MappingKeys } from "./schema/dependencies.ts";
import type { TreePath } from "./tree.ts";
import type { ValidatedFile } from "./validated-file.ts";

type SetMapping = NonNullable<MappingKeys["configurationSet"]>[number];

/** Undefined if the entry has neither key. */
export function readMappings(
  source: ValidatedFile<unknown>,
  configurations: ProjectConfigurations,
  entry: MappingKeys,
  path: TreePath,
): Mapping[] | undefined {
  const ownNames = (pattern: string, position: Position): string[] => {
    if (!pattern.includes("*")) return configurations.require(pattern, position) ? [pattern] : [];
    if (configurations.names.length === 0) configurations.use("default");
    const matches = configurations.names.filter((name) => matchesWildcard(pattern, name));
    if (matches.length === 0) {
      const message = `"${pattern}" matches none of this project's configurations`;
      source.addProblem(position, message, suggest(pattern, configurations.names));
    }
    return matches;
  };

  const fromClause = ({ from, to }: MappingClause, position: Position): Mapping[] =>
    mappingsIn({ from: from.flatMap((pattern) => ownNames(pattern, position)), to });

  const fromSet = (mapping: SetMapping, at: (key: string) => Position): Mapping[] | undefined => {
    const { from: either, fromConfiguration } = mapping;
    const name = either ?? fromConfiguration;
    if (name === undefined || (either !== undefined && fromConfiguration !== undefined)) {
      const message = "a configurationSet needs exactly one of from and fromConfiguration";
      return source.addProblem(at("fromConfiguration"), message, "write it as in `from: main`");
    }
    const set = either === undefined ? undefined : configurations.sets.get(either);
    const type = configurations.type(mapping.to, at("to"));
    if (either === undefined && !configurations.require(name, at("fromConfiguration"))) {
      return undefined;
    }
    if (!set && !configurations.use(name)) {
      const message = `"${name}" is neither a configuration set nor a configuration`;
      const known = [...configurations.sets.keys(), ...configurations.names];
      const hint = known.length > 0 ? suggest(name, known) : "add it to configurationSets";
      return source.addProblem(at("from"), message, hint);
    }
    if (mapping.export && set?.type.kind === "EXE") {
      const message = `the set "${name}" is an EXE, which has no headers to export`;
      return source.addProblem(at("export"), message, "remove export, or use a DLL type");
    }
    if (!type) return undefined;
    const target = { type, prefix: mapping.prefix };
    const mappings = mapToSet(set ?? name, target, mapping.export ?? false);
    if (mappings.some(({ from }) => from === BUILD.name)) configurations.use(BUILD.name);
    if (mappings.length > 0) return mappings;
    const message = `the set "${name}" and ${mapping.to} have no variant in common`;
    return source.addProblem(at("to"), message, "map them one by one with `configuration`");
  };

  if (!entry.configuration && !entry.configurationSet) return undefined;
  return distinctMappings([
    ...(entry.configurationSet ?? []).flatMap(
      (mapping, index) =>
        fromSet(mapping, (key) => source.valueAt(...path, "configurationSet", index, key)) ?? [],
    ),
    ...(entry.configuration ?? []).flatMap((clauses, index) =>
      clauses.flatMap((each) => fromClause(each, source.valueAt(...path, "configuration", index))),
    ),
  ]);
}
