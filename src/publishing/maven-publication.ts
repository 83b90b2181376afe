/** A module as files of a Maven repository, with the metadata that makes it known there. */

import { basename } from "node:path";
import { withoutPublicationTime } from "../formats/ivy/write-descriptor.ts";
import {
  fileVersionOf,
  formatSnapshot,
  formatVersions,
  isSnapshot,
  nextSnapshotBuild,
  readPlugins,
  readSnapshotBuild,
  readVersions,
  type SnapshotBuild,
} from "../formats/maven/metadata.ts";
import { formatGradleModule } from "../formats/maven/write-gradle-module.ts";
import { classified, formatPom, ivyCompanion, type MainFiles } from "../formats/maven/write-pom.ts";
import { parseXml, type XmlElement } from "../formats/xml.ts";
import type { Artifact, Descriptor } from "../model/descriptor.ts";
import type { Project } from "../model/project.ts";
import type { PackedZip } from "../packaging/release.ts";
import { asWsError } from "../platform/error.ts";
import { decodeText } from "../platform/text/encoding.ts";
import { artifactPaths, folderOf, METADATA, versionsPath } from "../repository/layout.ts";
import { fileOf, type ModuleFile, missingOf, withChecksums } from "../repository/module-file.ts";
import type { Repository } from "../repository/repository.ts";
import { Absent } from "../repository/transport.ts";
import type { Publication } from "./publication.ts";

export interface PackedModule {
  readonly project: Project;
  readonly descriptor: Descriptor;
  readonly mainFiles: MainFiles;
  readonly ivyXml: string;
  readonly zips: readonly PackedZip[];
}

/** Only names and numbers are read here, so a guess at the code page needs no warning. */
async function parsed(bytes: Buffer, address: string): Promise<XmlElement> {
  const text = await decodeText(bytes, address, () => {});
  try {
    return parseXml(text, address);
  } catch (error) {
    throw asWsError(error).with({ hint: "mend it in the repository, and run the command again" });
  }
}

async function lastSnapshotBuild(
  repository: Repository,
  path: string,
  limit: number,
): Promise<SnapshotBuild | undefined> {
  const bytes = await repository.readUnchecked(path, limit);
  return bytes instanceof Absent
    ? undefined
    : readSnapshotBuild(await parsed(bytes, repository.transport.address(path)));
}

/**
 * What to send so that the list of a module's versions shows `change`. If it does already, that is
 * the checksum files which an interrupted run left stale.
 */
export async function updatedVersions(
  repository: Repository,
  id: Descriptor["id"],
  limit: number,
  change: (versions: string[]) => string[],
): Promise<ModuleFile[]> {
  const path = versionsPath(repository.spec, id);
  const answer = await repository.readUnchecked(path, limit);
  const list = answer instanceof Absent ? undefined : answer;
  const root = list && (await parsed(list, repository.transport.address(path)));
  const before = root ? readVersions(root) : [];
  const after = new Set(change(before));
  if (after.size === new Set(before).size && before.every((it) => after.has(it))) {
    return list ? missingOf(repository, fileOf(path, list), true) : [];
  }
  const text = formatVersions(id, [...after], root && readPlugins(root), new Date());
  return withChecksums(fileOf(path, Buffer.from(text)), repository);
}

export async function mavenPublication(
  repository: Repository,
  { project, descriptor, mainFiles, ivyXml, zips }: PackedModule,
): Promise<Publication> {
  const { spec } = repository;
  const { id } = descriptor;
  const limit = project.limits.descriptorSize;
  const snapshotPath = `${folderOf(id)}/${METADATA}`;
  // The local repository keeps only the last build of a snapshot.
  const isStamped = isSnapshot(id.version) && !spec.local;
  const build = isStamped
    ? nextSnapshotBuild(await lastSnapshotBuild(repository, snapshotPath, limit), new Date())
    : undefined;
  const module = { id, fileVersion: build && fileVersionOf(id.version, build) };
  const pathOf = (artifact: Artifact): string =>
    artifactPaths(spec, module, classified(artifact, id.name))[0] ?? "";
  const pom = { name: id.name, type: "pom", ext: "pom" };
  const gradleModule = { name: id.name, type: "module", ext: "module" };
  const describeFile = (artifact: Artifact) => ({
    ...(zips.find((zip) => zip.artifact.name === artifact.name) as PackedZip),
    url: basename(artifactPaths(spec, { id }, classified(artifact, id.name))[0] ?? ""),
  });
  const { description, publishing } = project;
  // In both formats, a dependency can name only one file.
  const dependencies = descriptor.dependencies.flatMap((it) =>
    it.artifacts.length > 1 ? it.artifacts.map((one) => ({ ...it, artifacts: [one] })) : it,
  );
  const forMaven = { ...descriptor, dependencies };
  const pomText = formatPom(forMaven, mainFiles, description, publishing?.licenses ?? []);
  const moduleText = formatGradleModule(forMaven, mainFiles, describeFile);
  const classifiedZips = zips.map((zip) => classified(zip.artifact, id.name));
  const all = [pom, gradleModule, ivyCompanion(id.name), ...classifiedZips];
  const snapshot = build && fileOf(snapshotPath, Buffer.from(formatSnapshot(id, build, all)));
  return {
    id,
    repository,
    artifacts: [
      ...zips.map((zip) => ({ ...zip, path: pathOf(zip.artifact) })),
      fileOf(pathOf(ivyCompanion(id.name)), Buffer.from(withoutPublicationTime(ivyXml))),
      fileOf(pathOf(gradleModule), Buffer.from(moduleText)),
    ],
    descriptor: fileOf(pathOf(pom), Buffer.from(pomText)),
    isSameDescriptor: (published) => published.toString() === pomText,
    mayChange: isSnapshot(id.version),
    indexes: async () => [
      ...(snapshot ? withChecksums(snapshot, repository) : []),
      ...(await updatedVersions(repository, id, limit, (versions) => [...versions, id.version])),
    ],
  };
}
