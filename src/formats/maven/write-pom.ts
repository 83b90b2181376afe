/**
 * The POM of a ws module. A POM cannot hold configurations, so the Ivy descriptor lies beside it,
 * and a property says so.
 */
import { formatCoordinate, type ModuleId } from "../../model/coordinate.ts";
import {
  type Artifact,
  appliesIn,
  type Dependency,
  type Descriptor,
  hierarchyOf,
} from "../../model/descriptor.ts";
import type { License } from "../../model/release.ts";
import { element, formatXml, leaf, type XmlNode } from "../xml-writer.ts";

export const DESCRIPTOR_PROPERTY = "ws.descriptor";

/** By a dependency's coordinate, the file that Maven would call its main artifact. A ws module has none. */
export type MainFiles = ReadonlyMap<string, Artifact>;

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

/** What only private configurations need is left out. */
function dependencyElement(
  dependency: Dependency,
  owner: Descriptor,
  mainFiles: MainFiles,
): XmlNode | undefined {
  const { requested, mappings, artifacts } = dependency;
  const from = mappings
    .map((it) => it.from)
    .filter((name) => owner.configurations.some((it) => it.name === name && it.visible));
  if (from.length === 0) return undefined;
  const file = artifacts[0] ?? mainFiles.get(formatCoordinate(requested));
  const excluded = exclusionsOf(dependency, owner, from);
  return element("dependency", {}, [
    leaf("groupId", requested.group),
    leaf("artifactId", requested.name),
    leaf("version", requested.version),
    leaf("type", file?.ext ?? "pom"),
    leaf("classifier", file?.classifier),
    leaf(
      "scope",
      from.every((name) => /(^|_)(runtime|debugging)(_|$)/.test(name)) ? "runtime" : "compile",
    ),
    excluded.length > 0 &&
      element(
        "exclusions",
        {},
        excluded.map((it) =>
          element("exclusion", {}, [leaf("groupId", it.group), leaf("artifactId", it.name)]),
        ),
      ),
  ]);
}

export function formatPom(
  descriptor: Descriptor,
  mainFiles: MainFiles,
  description: string | undefined,
  licenses: readonly License[],
): string {
  const { id, dependencies } = descriptor;
  return formatXml(
    element("project", { xmlns: "http://maven.apache.org/POM/4.0.0" }, [
      leaf("modelVersion", "4.0.0"),
      leaf("groupId", id.group),
      leaf("artifactId", id.name),
      leaf("version", id.version),
      leaf("packaging", "pom"),
      leaf("description", description),
      licenses.length > 0 &&
        element(
          "licenses",
          {},
          licenses.map(({ name, url }) =>
            element("license", {}, [leaf("name", name), leaf("url", url)]),
          ),
        ),
      element("properties", {}, [leaf(DESCRIPTOR_PROPERTY, "ivy")]),
      element(
        "dependencies",
        {},
        dependencies.map((it) => dependencyElement(it, descriptor, mainFiles)),
      ),
    ]),
  );
}
