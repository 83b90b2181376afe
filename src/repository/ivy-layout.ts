/** Where an Ivy repository keeps things, by its patterns. */
import { type Coordinate, isPlainName, type ModuleId } from "../model/coordinate.ts";
import type { Artifact } from "../model/descriptor.ts";
import type { RepositorySpec } from "../model/repository-spec.ts";
import type { Repository } from "./repository.ts";
import { Absent } from "./transport.ts";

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

export function descriptorPaths(spec: RepositorySpec, id: Coordinate): string[] {
  return spec.ivyPatterns.map((pattern) => fill(pattern, id, DESCRIPTOR));
}

export function artifactPaths(spec: RepositorySpec, id: Coordinate, artifact: Artifact): string[] {
  return spec.artifactPatterns.map((pattern) => fill(pattern, id, artifact));
}

/** The versions that the repository lists, and the places where it had no listing. */
export async function listVersions(
  repository: Repository,
  module: ModuleId,
): Promise<(string | Absent)[]> {
  const paths = descriptorPaths(repository.spec, { ...module, version: ANY_VERSION });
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
