/** The `.module` file of a ws module. Each public configuration becomes a variant. */
import { formatCoordinate } from "../../model/coordinate.ts";
import {
  type Artifact,
  artifactsIn,
  type Dependency,
  type Descriptor,
  fileNameOf,
  hierarchyOf,
  publicNames,
} from "../../model/descriptor.ts";
import type { Digests } from "../../platform/digest.ts";
import { exclusionsOf, type MainFiles } from "./write-pom.ts";

const ATTRIBUTE = "ws.configuration";

/** One entry for each configuration that is asked for. Other tools' modules have none. */
function entriesFor(
  dependency: Dependency,
  owner: Descriptor,
  configuration: string,
  mainFiles: MainFiles,
): object[] {
  const { requested, mappings, artifacts } = dependency;
  const hierarchy = hierarchyOf(owner.configurations, configuration);
  const isForeign = mainFiles.has(formatCoordinate(requested));
  const targets = mappings
    .filter(({ from }) => hierarchy.includes(from))
    .map(({ to }) => (isForeign ? "*" : to.replace(/\(.*/, "")));
  const excludes = exclusionsOf(dependency, owner, [configuration]).map(({ group, name }) => ({
    group,
    module: name,
  }));
  const [artifactSelector] = artifacts.map(({ name, type, ext, classifier }) => ({
    name,
    type,
    extension: ext,
    classifier,
  }));
  return [...new Set(targets)].map((target) => ({
    group: requested.group,
    module: requested.name,
    version: { requires: requested.version },
    attributes: target === "*" ? undefined : { [ATTRIBUTE]: target },
    excludes: excludes.length > 0 ? excludes : undefined,
    thirdPartyCompatibility: artifactSelector && { artifactSelector },
  }));
}

export function formatGradleModule(
  descriptor: Descriptor,
  mainFiles: MainFiles,
  fileOf: (artifact: Artifact) => Digests & { readonly url: string },
): string {
  const { id, status, configurations, dependencies } = descriptor;
  const variants = publicNames(descriptor).map((name) => ({
    name,
    attributes: { [ATTRIBUTE]: name },
    dependencies: dependencies.flatMap((it) => entriesFor(it, descriptor, name, mainFiles)),
    files: artifactsIn(descriptor, hierarchyOf(configurations, name)).map((artifact) => {
      const { url, size, sha1, sha256 } = fileOf(artifact);
      return { name: fileNameOf(artifact), url, size, sha1, sha256 };
    }),
  }));
  const component = {
    group: id.group,
    module: id.name,
    version: id.version,
    attributes: { "org.gradle.status": status },
  };
  return `${JSON.stringify({ formatVersion: "1.1", component, variants }, undefined, 2)}\n`;
}
