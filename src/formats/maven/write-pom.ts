/**
 * The POM of a ws module. A POM cannot hold configurations, so the Ivy descriptor lies beside it,
 * and a property says so.
 */

import {
  type Coordinate,
  formatCoordinate,
  type ModuleId,
  moduleKey,
} from "../../model/coordinate.ts";
import {
  type Artifact,
  appliesIn,
  type Dependency,
  type Descriptor,
  hierarchyOf,
  publicNames,
} from "../../model/descriptor.ts";
import type { License } from "../../model/release.ts";
import { matchesWildcard } from "../../model/wildcard.ts";
import { distinctBy, groupBy } from "../../platform/collections.ts";
import { branch, element, formatXml, leaf, type XmlNode } from "../xml-writer.ts";
import { identityElements } from "./metadata.ts";

export const DESCRIPTOR_PROPERTY = "ws.descriptor";

/**
 * By a dependency's coordinate, what Maven would call its main artifact, and the module that has it
 * after any relocation. A ws module has none.
 */
export type MainFiles = ReadonlyMap<string, { readonly id: Coordinate; readonly ext: string }>;

export function ivyCompanion(name: string): Artifact {
  return { name, type: "xml", ext: "xml", classifier: "ivy" };
}

/** In Maven, the package `import_common` of `zlib` is `zlib` with that classifier. */
export function classified(artifact: Artifact, module: string): Artifact {
  if (!artifact.name.startsWith(`${module}-`)) return artifact;
  return { ...artifact, name: module, classifier: artifact.name.slice(module.length + 1) };
}

/** Maven knows no exclusions of a whole module, so each dependency gets those that hold for it. */
export function exclusionsOf(
  { exclusions, transitive }: Dependency,
  owner: Descriptor,
  usedIn: readonly string[],
): readonly ModuleId[] {
  if (!transitive) return [{ group: "*", name: "*" }];
  const general = owner.exclusions.filter((rule) =>
    usedIn.every((name) => appliesIn(rule, hierarchyOf(owner.configurations, name))),
  );
  return [...exclusions, ...general];
}

/** One dependency, in Maven's terms. */
interface MavenDependency {
  readonly id: Coordinate;
  readonly type: string;
  readonly classifier: string | undefined;
  readonly isForRuntime: boolean;
  readonly excluded: readonly ModuleId[];
}

/** The public configurations that are `name` or, if that is private, extend it. */
function publicUsersOf(name: string, owner: Descriptor): string[] {
  const visible = publicNames(owner);
  if (visible.includes(name)) return [name];
  return visible.filter((it) => hierarchyOf(owner.configurations, it).includes(name));
}

/** What only private configurations need is left out. */
function mavenDependencyOf(
  dependency: Dependency,
  owner: Descriptor,
  mainFiles: MainFiles,
): MavenDependency[] {
  const { requested, mappings } = dependency;
  const [named] = dependency.artifacts;
  const usedIn = mappings.flatMap(({ from }) => publicUsersOf(from, owner));
  if (usedIn.length === 0) return [];
  const main = named ? undefined : mainFiles.get(formatCoordinate(requested));
  return [
    {
      id: main?.id ?? requested,
      type: (named ?? main)?.ext ?? "pom",
      classifier: named?.classifier,
      isForRuntime: usedIn.every((name) => /(^|_)(runtime|debugging)(_|$)/.test(name)),
      excluded: exclusionsOf(dependency, owner, usedIn),
    },
  ];
}

/** Maven keeps only the last of equal dependencies, so one must ask for what all do together. */
function dependencyElement(needs: readonly [MavenDependency, ...MavenDependency[]]): XmlNode {
  const { id, type, classifier } = needs.at(-1) ?? needs[0];
  const covers = (rule: ModuleId, other: ModuleId): boolean =>
    matchesWildcard(rule.group, other.group) && matchesWildcard(rule.name, other.name);
  const all = needs.flatMap((it) => it.excluded);
  const excluded = distinctBy(all, moduleKey)
    .filter((candidate) => needs.every((it) => it.excluded.some((rule) => covers(rule, candidate))))
    .map((it) => branch("exclusion", identityElements(it)));
  return branch("dependency", [
    ...identityElements(id),
    leaf("type", type),
    leaf("classifier", classifier),
    leaf("scope", needs.every((it) => it.isForRuntime) ? "runtime" : "compile"),
    excluded.length > 0 && branch("exclusions", excluded),
  ]);
}

export function formatPom(
  descriptor: Descriptor,
  mainFiles: MainFiles,
  description: string | undefined,
  licenses: readonly License[],
): string {
  const { id, dependencies } = descriptor;
  const licenseElement = ({ name, url }: License): XmlNode =>
    branch("license", [leaf("name", name), leaf("url", url)]);
  const needs = groupBy(
    dependencies.flatMap((it) => mavenDependencyOf(it, descriptor, mainFiles)),
    (it) => [moduleKey(it.id), it.type, it.classifier].join(":"),
  );
  return formatXml(
    element("project", { xmlns: "http://maven.apache.org/POM/4.0.0" }, [
      leaf("modelVersion", "4.0.0"),
      ...identityElements(id),
      leaf("packaging", "pom"),
      leaf("description", description),
      licenses.length > 0 && branch("licenses", licenses.map(licenseElement)),
      branch("properties", [leaf(DESCRIPTOR_PROPERTY, "ivy")]),
      branch("dependencies", [...needs.values()].map(dependencyElement)),
    ]),
  );
}
