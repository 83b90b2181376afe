/** Where a repository keeps things. Every kind has its layout as Ivy patterns. */
import { folderVersionOf, readVersions } from "../formats/maven/metadata.ts";
import { type Coordinate, isPlainName, type ModuleId } from "../model/coordinate.ts";
import type { Artifact, Descriptor } from "../model/descriptor.ts";
import type { RepositorySpec } from "../model/repository-spec.ts";
import type { Repository } from "./repository.ts";
import { Absent } from "./transport.ts";

/** A module, as far as it takes to find its files. */
export type Located = Pick<Descriptor, "id" | "fileVersion">;

export const METADATA = "maven-metadata.xml";

const DESCRIPTOR: Artifact = { name: "ivy", type: "ivy", ext: "xml" };
/** Stands for the version while a pattern is taken apart. No real name holds it. */
const ANY_VERSION = "\0";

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
  return `${group.replaceAll(".", "/")}/${name}/${folderVersionOf(version)}`;
}

export function versionsPath({ local }: RepositorySpec, { group, name }: ModuleId): string {
  return `${group.replaceAll(".", "/")}/${name}/${local ? "maven-metadata-local.xml" : METADATA}`;
}

function pathsOf(
  { kind }: RepositorySpec,
  patterns: readonly string[],
  { id, fileVersion }: Located,
  artifact: Artifact,
): string[] {
  const paths = patterns.map((pattern) =>
    fill(pattern, { ...id, version: fileVersion ?? id.version }, artifact),
  );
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

/** The versions that the repository lists, and the places where it had no listing. */
export async function listVersions(
  repository: Repository,
  module: ModuleId,
  limit: number,
): Promise<(string | Absent)[]> {
  const { spec, transport } = repository;
  const metadata =
    spec.kind === "maven"
      ? await repository.readUnchecked(versionsPath(spec, module), limit)
      : undefined;
  if (Buffer.isBuffer(metadata))
    return readVersions(metadata.toString(), transport.address(versionsPath(spec, module)));
  const any = { id: { ...module, version: ANY_VERSION } };
  const bare = ["zip", "jar"].flatMap((ext) =>
    artifactPaths(spec, any, { name: module.name, type: ext, ext }),
  );
  const paths = spec.kind === "flatDir" ? bare : descriptorPaths(spec, any);
  const lists = paths.map(async (path) => {
    const segments = path.split("/");
    const index = segments.findIndex((segment) => segment.includes(ANY_VERSION));
    const template = segments[index];
    if (template === undefined) return [];
    const listed = await repository.transport.list(segments.slice(0, index).join("/"));
    if (listed instanceof Absent) return [listed];
    const wantsFolder = index < segments.length - 1;
    return listed
      .filter(({ folder }) => folder === wantsFolder)
      .flatMap(({ name }) => versionIn(name, template) ?? []);
  });
  return (await Promise.all(lists)).flat();
}

function versionIn(name: string, template: string): string | undefined {
  const pieces = template.split(ANY_VERSION);
  const start = pieces[0]?.length ?? 0;
  const length = (name.length - pieces.join("").length) / (pieces.length - 1);
  const version = name.slice(start, start + length);
  const plausible = isPlainName(version) && !version.startsWith(".");
  return plausible && pieces.join(version) === name ? version : undefined;
}
