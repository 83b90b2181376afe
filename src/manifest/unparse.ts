/** Parts of a project as a manifest would state them. Defaults are left out. */
import { formatCoordinate, moduleKey } from "../model/coordinate.ts";
import type { Exclusion, Mapping } from "../model/descriptor.ts";
import type { PackedDependency, Project } from "../model/project.ts";
import { plainRepository, type RepositorySpec } from "../model/repository-spec.ts";
import { groupBy } from "../platform/collections.ts";

/** Without empty values, and with text that no longer looks like a property. */
export function asManifestData(value: unknown): unknown {
  const literal = (text: string): string => text.replaceAll("${", () => "$${");
  if (typeof value === "string") return literal(value);
  if (Array.isArray(value)) return value.length > 0 ? value.map(asManifestData) : undefined;
  if (typeof value !== "object" || value === null) return value;
  const entries = Object.entries(value).map(([key, item]) => [literal(key), asManifestData(item)]);
  const kept = entries.filter(([, item]) => item !== undefined);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

const unless = <T>(value: T, usual: T): T | undefined =>
  String(value) === String(usual) ? undefined : value;

export function unparseRepository(spec: RepositorySpec): object {
  const usual = plainRepository(spec.kind, spec.location);
  return {
    [spec.kind]: spec.location,
    credentials: spec.credentials,
    checksums: unless(spec.checksums, usual.checksums),
    ivyPattern: unless(spec.ivyPatterns, usual.ivyPatterns),
    artifactPattern: unless(spec.artifactPatterns, usual.artifactPatterns),
  };
}

export function unparseMappings(mappings: readonly Mapping[]): string[] {
  return [...groupBy(mappings, ({ from }) => from)].map(
    ([from, group]) => `${from}->${group.map(({ to }) => to)}`,
  );
}

function unparseExclusions(exclusions: readonly Exclusion[]): string[] {
  return exclusions.filter(({ configurations }) => configurations.includes("*")).map(moduleKey);
}

export function unparsePackedOptions({
  options,
  transitive,
  changing,
  exclusions,
}: PackedDependency): object {
  return {
    unpackToCache: unless(options.unpackToCache, true),
    readonly: unless(options.readonly, true),
    encoding: options.encoding,
    transitive: unless(transitive, true),
    changing: unless(changing, false),
    exclude: unparseExclusions(exclusions),
  };
}

export function unparseSettings({ rules, exclusions }: Project): object {
  const substitutions = rules.substitutions.map(({ from, to }) => {
    return [moduleKey(from) + (from.version ? `:${from.version}` : ""), formatCoordinate(to)];
  });
  return {
    defaultFailOnVersionConflict: unless(rules.failOnVersionConflict, true),
    force: rules.force.map(formatCoordinate),
    exclude: unparseExclusions(exclusions),
    substitute: Object.fromEntries(substitutions),
  };
}
