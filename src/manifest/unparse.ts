/** Parts of a project as a manifest would state them. Defaults are left out. */

import { type Coordinate, formatCoordinate, moduleKey } from "../model/coordinate.ts";
import type { Exclusion, Mapping } from "../model/descriptor.ts";
import type { PackedDependency, Project, ProjectDependency } from "../model/project.ts";
import { plainRepository, type RepositorySpec } from "../model/repository-spec.ts";
import {
  type DependencyRule,
  isProjectReference,
  type ProjectReference,
  type Replacement,
  type StatedRules,
} from "../model/rules.ts";
import { distinctBy, groupBy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import { literal } from "./properties.ts";

/** Without empty values, and with text that no longer looks like a property. */
export function asManifestData(value: unknown): unknown {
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

export function unparseEdgeOptions({ transitive, exclusions }: ProjectDependency): object {
  return { transitive: unless(transitive, true), exclude: unparseExclusions(exclusions) };
}

export function unparsePackedOptions(entry: PackedDependency): object {
  const { options, changing } = entry;
  return {
    unpackToCache: unless(options.unpackToCache, true),
    readonly: unless(options.readonly, true),
    unpackTars: unless(options.unpackTars, false),
    encoding: options.encoding,
    changing: unless(changing, false),
    ...unparseEdgeOptions(entry),
  };
}

/** The `dependency` and `artifacts` keys that take the same files of the module `id`. */
export function unparseRequest(
  id: Coordinate,
  { artifacts, transitive }: Pick<PackedDependency, "artifacts" | "transitive">,
): object {
  const [only] = artifacts;
  const dependency = formatCoordinate(id);
  // `@ext` would also leave out the module's dependencies.
  const isShort = artifacts.length === 1 && !transitive;
  if (isShort && only?.name === id.name && only.type === only.ext && !only.url) {
    return {
      dependency: `${dependency}${only.classifier ? `:${only.classifier}` : ""}@${only.ext}`,
    };
  }
  return {
    dependency,
    artifacts: artifacts.map(({ name, type, ext, classifier, url }) => {
      return { name: unless(name, id.name), type, ext: unless(ext, type), classifier, url };
    }),
  };
}

/** How the manifest that is being written names a project. */
export type ProjectSpelling = (
  reference: ProjectReference,
) => string | { readonly project: string };

/** The root's list and a project's own become one, which must mean the same. */
function joinedList({ eachDependency = [] }: StatedRules): DependencyRule<Replacement>[] {
  const lists = eachDependency
    .map((list) => list.slice(0, list.findLastIndex(({ use }) => use) + 1))
    .filter((list) => list.length > 0);
  const earlier = lists.slice(0, -1).flat();
  const stop = earlier.find(({ use }) => !use);
  if (!stop) return lists.flat();
  const message = "the root's eachDependency and the project's own cannot be written as one list";
  throw new WsError("manifest.invalid", message, {
    hint: `give the rule for ${formatCoordinate(stop.match)} a use, or set inherit: false`,
  });
}

function unparseRules(rules: StatedRules, spell: ProjectSpelling): object {
  const target = (to: Replacement): unknown =>
    isProjectReference(to) ? spell(to) : formatCoordinate(to);
  const substitutions = rules.substitutions.map(({ from, to }) => {
    return [moduleKey(from) + (from.version ? `:${from.version}` : ""), target(to)] as const;
  });
  return {
    force: rules.force.map(formatCoordinate),
    substitute: Object.fromEntries(distinctBy(substitutions, ([key]) => key)),
    eachDependency: joinedList(rules).map(({ match, use }) => ({
      match: formatCoordinate(match),
      use: use && target(use),
    })),
  };
}

export function unparseSettings({ rules, exclusions }: Project, spell: ProjectSpelling): object {
  return {
    defaultFailOnVersionConflict: unless(rules.failOnVersionConflict, true),
    ...unparseRules(rules, spell),
    exclude: unparseExclusions(exclusions),
  };
}

/** Null, which is written as an empty value, if the configuration has no rules of its own. */
export function unparseConfigurationRules(
  { configurationRules }: Project,
  name: string,
  spell: ProjectSpelling,
): object | null {
  const rules = configurationRules.get(name);
  if (!rules) return null;
  const stated = {
    ...unparseRules(rules, spell),
    failOnVersionConflict: rules.failOnVersionConflict,
  };
  return asManifestData(stated) ? stated : null;
}
