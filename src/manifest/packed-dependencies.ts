import type { ModuleId, Notation } from "../model/coordinate.ts";
import type { Artifact, Exclusion, Mapping, Scoped } from "../model/descriptor.ts";
import type { PackedDependency } from "../model/project.ts";
import type { Checked } from "./checked.ts";
import type { Configurations } from "./configurations.ts";
import { readMappings } from "./mappings.ts";
import type { Manifest } from "./schema/manifest.ts";

export function exclusionsOf(modules: readonly ModuleId[] = [], configuration = "*"): Exclusion[] {
  return modules.map((module) => ({ ...module, configurations: [configuration] }));
}

/** The one artifact that `:classifier` or `@ext` asks for. */
function namedArtifacts({ coordinate, classifier, ext }: Notation): (Artifact & Scoped)[] {
  if (!classifier && !ext) return [];
  const type = ext ?? "jar";
  return [{ name: coordinate.name, type, ext: type, classifier, configurations: ["*"] }];
}

export function readPackedDependencies(
  source: Checked<Manifest>,
  configurations: Configurations,
): PackedDependency[] {
  const defaults = source.data.packedDependenciesDefault ?? {};
  const everyPublic = (): Mapping[] => {
    configurations.use("default");
    return [{ from: "default", to: "*" }];
  };
  return [...(source.data.packedDependencies ?? [])].map(([path, written]) => {
    const entry = "dependency" in written ? written : { dependency: written };
    const at = ["packedDependencies", path];
    return {
      declaration: { path: path.replaceAll("\\", "/"), position: source.keyAt(...at) },
      requested: entry.dependency.coordinate,
      mappings:
        configurations.complete(readMappings(source, configurations, entry, at), path) ??
        everyPublic(),
      // As in Gradle, `@ext` asks for one file and nothing else.
      transitive: entry.transitive ?? defaults.transitive ?? !entry.dependency.ext,
      changing: entry.changing ?? defaults.changing ?? false,
      exclusions: exclusionsOf([...(defaults.exclude ?? []), ...(entry.exclude ?? [])]),
      artifacts: namedArtifacts(entry.dependency),
      options: {
        unpackToCache: entry.unpackToCache ?? defaults.unpackToCache ?? true,
        readonly: entry.readonly ?? defaults.readonly ?? true,
        applyUpToDateChecks: entry.applyUpToDateChecks ?? defaults.applyUpToDateChecks ?? false,
        encoding: entry.encoding ?? defaults.encoding,
      },
      noCreateLinkToCache: entry.noCreateLinkToCache ?? defaults.noCreateLinkToCache ?? false,
      usage: entry.usage,
    };
  });
}
