/** Where a repository keeps things. Every kind has its layout as Ivy patterns. */
import type { Coordinate, ModuleId } from "../model/coordinate.ts";
import type { Artifact, Descriptor } from "../model/descriptor.ts";
import type { RepositorySpec } from "../model/repository-spec.ts";

/** A module, as far as it takes to find its files. */
export type Located = Pick<Descriptor, "id" | "fileVersion" | "fileVersions">;

export const METADATA = "maven-metadata.xml";

const DESCRIPTOR: Artifact = { name: "ivy", type: "ivy", ext: "xml" };

/** A part in parentheses is left out when its token has no value. */
function fill(pattern: string, id: Coordinate, artifact: Artifact): string {
  const values: Record<string, string | undefined> = {
    organisation: id.group,
    organization: id.group,
    orgPath: id.group.replaceAll(".", "/"),
    module: id.name,
    revision: id.version,
    artifact: artifact.name,
    type: artifact.type,
    ext: artifact.ext,
    classifier: artifact.classifier,
  };
  const optionalOrBare = /\(([^()[]*)\[(\w+)\]([^()[]*)\)|\[(\w+)\]/g;
  return pattern
    .replace(optionalOrBare, (_, before = "", optional?: string, after = "", bare?: string) => {
      const value = values[optional ?? bare ?? ""];
      return value ? `${before}${value}${after}` : "";
    })
    .split("/")
    .filter((segment) => segment !== "")
    .join("/");
}

/** The folder of a version in a Maven repository. */
export function folderOf({ group, name, version }: Coordinate): string {
  // All builds of a snapshot share one.
  const folderVersion = version.replace(/-\d{8}\.\d{6}-\d+$/, "-SNAPSHOT");
  return `${group.replaceAll(".", "/")}/${name}/${folderVersion}`;
}

export function versionsPath({ local }: RepositorySpec, { group, name }: ModuleId): string {
  return `${group.replaceAll(".", "/")}/${name}/${local ? "maven-metadata-local.xml" : METADATA}`;
}

function pathsOf(
  { kind }: RepositorySpec,
  patterns: readonly string[],
  { id, fileVersion = id.version, fileVersions }: Located,
  artifact: Artifact,
): string[] {
  const version = fileVersions?.[`${artifact.classifier ?? ""}.${artifact.ext}`] ?? fileVersion;
  const paths = patterns.map((pattern) => fill(pattern, { ...id, version }, artifact));
  return kind === "maven"
    ? paths.map((path) => path.replace(/.*\//, () => `${folderOf(id)}/`))
    : paths;
}

export function descriptorPaths(spec: RepositorySpec, module: Located): string[] {
  return pathsOf(spec, spec.ivyPatterns, module, DESCRIPTOR);
}

export function artifactPaths(spec: RepositorySpec, module: Located, artifact: Artifact): string[] {
  return artifact.path ? [artifact.path] : pathsOf(spec, spec.artifactPatterns, module, artifact);
}
