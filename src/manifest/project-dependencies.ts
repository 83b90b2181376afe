import { namesDependency } from "../model/native.ts";
import type { ProjectDependency } from "../model/project.ts";
import type { ProjectConfigurations } from "./configurations.ts";
import { readMappings } from "./mappings.ts";
import { declarationsIn, exclusionsOf } from "./packed-dependencies.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { ValidatedFile } from "./validated-file.ts";

export function readProjectDependencies(
  source: ValidatedFile<Manifest>,
  configurations: ProjectConfigurations,
): ProjectDependency[] {
  const { thirdPartyDependencies = [], sourceDependencies = [] } = source.data;
  // What an entry `uses` is a library, and need have no configuration called default.
  const used = [...thirdPartyDependencies, ...sourceDependencies].flatMap(([, entry]) =>
    typeof entry === "string" ? [] : (entry.uses ?? []),
  );
  return [...(source.data.projectDependencies ?? [])].flatMap(([path, entries = [{}]]) =>
    declarationsIn(source, "projectDependencies", path, entries).map(
      ({ written, at, declaration }) => ({
        declaration,
        mappings:
          configurations.complete(readMappings(source, configurations, written, at), path) ??
          configurations.fromDefault(
            used.some((it) => namesDependency(it, path)) ? "*" : "default",
          ),
        transitive: written.transitive ?? true,
        exclusions: exclusionsOf(written.exclude),
      }),
    ),
  );
}
