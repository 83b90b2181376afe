/** maven-metadata.xml: the versions of a module, or the latest build of a snapshot. */
import { type Coordinate, isPlainName, type ModuleId } from "../../model/coordinate.ts";
import { newestFirst } from "../../model/version.ts";
import { childOf, childrenOf, type XmlElement } from "../xml.ts";
import { branch, element, formatXml, leaf, type XmlNode } from "../xml-writer.ts";

export interface SnapshotBuild {
  /** yyyyMMdd.HHmmss, in UTC. */
  readonly timestamp: string;
  readonly buildNumber: number;
}

export function isSnapshot(version: string): boolean {
  return version.endsWith("-SNAPSHOT");
}

/** The version in the names of a snapshot build's files. */
export function fileVersionOf(version: string, { timestamp, buildNumber }: SnapshotBuild): string {
  return version.replace(/SNAPSHOT$/, `${timestamp}-${buildNumber}`);
}

export function readVersions(root: XmlElement): string[] {
  const list = childOf(childOf(root, "versioning"), "versions");
  return childrenOf(list, "version")
    .map((it) => it.text)
    .filter(isPlainName);
}

export function readSnapshotBuild(root: XmlElement): SnapshotBuild | undefined {
  const snapshot = childOf(childOf(root, "versioning"), "snapshot");
  const timestamp = childOf(snapshot, "timestamp")?.text ?? "";
  const buildNumber = Number(childOf(snapshot, "buildNumber")?.text);
  return /^\d{8}\.\d{6}$/.test(timestamp) && Number.isInteger(buildNumber)
    ? { timestamp, buildNumber }
    : undefined;
}

/**
 * By `classifier.ext`, the version in each file's name: each platform may deploy its own build.
 * Old tools leave this list as they found it, so it counts only if it knows the `latest` build.
 */
export function readFileVersions(root: XmlElement, latest: string): Record<string, string> {
  const list = childOf(childOf(root, "versioning"), "snapshotVersions");
  const entries = childrenOf(list, "snapshotVersion").map((entry) =>
    ["classifier", "extension", "value"].map((name) => childOf(entry, name)?.text),
  );
  if (!entries.some(([, , value]) => value === latest)) return {};
  return Object.fromEntries(
    entries.flatMap(([classifier, ext, value = ""]) =>
      classifier && isPlainName(value) ? [[`${classifier}.${ext}`, value]] : [],
    ),
  );
}

/** The same file may list the plugins of a group, which a new list of versions must keep. */
export function readPlugins(root: XmlElement): XmlNode | undefined {
  const copy = ({ name, children, text: content }: XmlElement): XmlNode =>
    element(name, {}, children.length > 0 ? children.map(copy) : content);
  const plugins = childOf(root, "plugins");
  return plugins && copy(plugins);
}

export function identityElements(id: ModuleId & Partial<Coordinate>): (XmlNode | undefined)[] {
  return [leaf("groupId", id.group), leaf("artifactId", id.name), leaf("version", id.version)];
}

function digitsOf(time: Date): string {
  return time.toISOString().replace(/\D/g, "").slice(0, 14);
}

export function nextSnapshotBuild(last: SnapshotBuild | undefined, now: Date): SnapshotBuild {
  return {
    timestamp: digitsOf(now).replace(/^\d{8}/, "$&."),
    buildNumber: (last?.buildNumber ?? 0) + 1,
  };
}

export function formatVersions(
  { group, name }: Coordinate,
  versions: readonly string[],
  plugins: XmlNode | undefined,
  now: Date,
): string {
  const newest = newestFirst(versions);
  const release = newest.find((it) => !isSnapshot(it));
  const listed = newest.toReversed().map((it) => leaf("version", it));
  const versioning = branch("versioning", [
    leaf("latest", newest[0]),
    leaf("release", release),
    branch("versions", listed),
    leaf("lastUpdated", digitsOf(now)),
  ]);
  return formatXml(branch("metadata", [...identityElements({ group, name }), versioning, plugins]));
}

export function formatSnapshot(
  id: Coordinate,
  build: SnapshotBuild,
  files: readonly { classifier?: string; ext: string }[],
): string {
  const updated = build.timestamp.replace(".", "");
  const entries = files.map(({ classifier, ext }) =>
    branch("snapshotVersion", [
      leaf("classifier", classifier),
      leaf("extension", ext),
      leaf("value", fileVersionOf(id.version, build)),
      leaf("updated", updated),
    ]),
  );
  const versioning = branch("versioning", [
    branch("snapshot", [
      leaf("timestamp", build.timestamp),
      leaf("buildNumber", String(build.buildNumber)),
    ]),
    leaf("lastUpdated", updated),
    branch("snapshotVersions", entries),
  ]);
  const identity = identityElements(id);
  return formatXml(element("metadata", { modelVersion: "1.1.0" }, [...identity, versioning]));
}
