/** Where a repository keeps things. Every kind has its layout as Ivy patterns. */
import { type Coordinate, formatCoordinate, type ModuleId } from "../model/coordinate.ts";
import type { Artifact, Descriptor } from "../model/descriptor.ts";
import type { RepositorySpec } from "../model/repository-spec.ts";
import { distinctBy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import { fillPattern, missingToken } from "./pattern.ts";

/** A module, as far as it takes to find its files. */
export type Located = Pick<Descriptor, "id" | "fileVersion" | "fileVersions" | "extras">;

export const METADATA = "maven-metadata.xml";

const DESCRIPTOR: Artifact = { name: "ivy", type: "ivy", ext: "xml" };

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
  const paths = patterns.map((pattern) => fillPattern(pattern, { ...id, version }, artifact));
  return kind === "maven"
    ? paths.map((path) => path.replace(/.*\//, () => `${folderOf(id)}/`))
    : paths;
}

export function descriptorPaths(spec: RepositorySpec, module: Located): string[] {
  return pathsOf(spec, spec.ivyPatterns, module, DESCRIPTOR);
}

/** An artifact has the extra attributes of its module too. */
function withExtrasOf({ extras }: Located, artifact: Artifact): Artifact {
  return extras ? { ...artifact, extras: { ...extras, ...artifact.extras } } : artifact;
}

/** The places to try, in order. */
export function artifactPaths(spec: RepositorySpec, module: Located, artifact: Artifact): string[] {
  const { path, name, qualifier } = artifact;
  const patterns = spec.artifactPatterns;
  if (path) return [path];
  if (spec.isBundle && qualifier) {
    return pathsOf(spec, patterns, module, { ...artifact, name: `${name}-${qualifier}` });
  }
  const full = withExtrasOf(module, artifact);
  const paths = pathsOf(spec, patterns, module, full);
  if (!full.extras || qualifier) return paths;
  // Gradle publishes without the optional parts that hold extra attributes.
  const plain = { ...artifact, extras: undefined };
  const fitting = patterns.filter((it) => !missingToken(it, module.id, plain));
  return [...new Set([...paths, ...pathsOf(spec, fitting, module, plain)])];
}

/** Of several patterns, the first that has all its values is the one to write by. */
export function uploadPath(spec: RepositorySpec, module: Located, artifact: Artifact): string {
  const full = withExtrasOf(module, artifact);
  const missing = spec.artifactPatterns.map((it) => missingToken(it, module.id, full));
  const artifactPatterns = spec.artifactPatterns.filter((_, index) => !missing[index]);
  const [path] = artifactPaths({ ...spec, artifactPatterns }, module, artifact);
  if (path !== undefined) return path;
  const subject = `${artifact.name} of ${formatCoordinate(module.id)}`;
  const message = `${subject} has no value for [${missing[0]}] in the layout of ${spec.location}`;
  throw new WsError("repository.layout", message, {
    hint: `put that part of the artifactPattern in parentheses, as in ([${missing[0]}]/)`,
  });
}

/** A name in a folder that gives away a version: the version stands between the `pieces`. */
export interface VersionTemplate {
  readonly parent: string;
  readonly pieces: readonly string[];
  readonly isFolder: boolean;
}

/** Stands for the version while a pattern is taken apart. No real name holds it. */
const ANY_VERSION = "\0";

/** Where each pattern shows a module's versions: for its descriptor, zip, jar and `named` files. */
export function versionTemplates(
  spec: RepositorySpec,
  { group, name }: ModuleId,
  named: readonly Artifact[],
): VersionTemplate[] {
  const any = { id: { group, name, version: ANY_VERSION } };
  const usual = ["zip", "jar"].map((ext) => ({ name, type: ext, ext }));
  const artifacts = [...usual, ...named].flatMap((it) => artifactPaths(spec, any, it));
  const templates = [...descriptorPaths(spec, any), ...artifacts].flatMap((path) => {
    const segments = path.split("/");
    const index = segments.findIndex((segment) => segment.includes(ANY_VERSION));
    const pieces = segments[index]?.split(ANY_VERSION);
    const parent = segments.slice(0, index).join("/");
    return pieces ? { parent, pieces, isFolder: index < segments.length - 1 } : [];
  });
  return distinctBy(templates, (it) => JSON.stringify(it));
}
