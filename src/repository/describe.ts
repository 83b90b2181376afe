/** Reads a module's descriptor from one repository, whichever kind that is. */

import { describeIvy } from "../formats/ivy/read-descriptor.ts";
import { describesNativeLibrary, readGradleVariants } from "../formats/maven/gradle-module.ts";
import {
  describeGradleLibrary,
  isCppVariant,
  type LocatedVariant,
} from "../formats/maven/gradle-native.ts";
import {
  fileVersionOf,
  isSnapshot,
  readFileVersions,
  readSnapshotBuild,
} from "../formats/maven/metadata.ts";
import { buildPomModel } from "../formats/maven/pom-model.ts";
import { describePom } from "../formats/maven/read-pom.ts";
import { classified, DESCRIPTOR_PROPERTY, ivyCompanion } from "../formats/maven/write-pom.ts";
import { malformed, parseXml } from "../formats/xml.ts";
import { type Coordinate, formatCoordinate } from "../model/coordinate.ts";
import { type Artifact, type Descriptor, plainConfiguration } from "../model/descriptor.ts";
import { plainRepository } from "../model/repository-spec.ts";
import { groupBy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import { fromIvy } from "./describe-ivy.ts";
import { artifactPaths, descriptorPaths, folderOf, type Located, METADATA } from "./layout.ts";
import type { Document, DocumentFinder, RepositoryReader, TextFile } from "./repository-reader.ts";
import { Absent } from "./transport.ts";

const readMaven = (reader: RepositoryReader, path: string): Promise<TextFile | Absent> =>
  reader.read(path, `maven/${path}`);

function pathOf(reader: RepositoryReader, module: Located, artifact: Artifact): string {
  return artifactPaths(reader.spec, module, artifact)[0] ?? "";
}

async function locateSnapshot(reader: RepositoryReader, id: Coordinate): Promise<Located> {
  const metadata =
    isSnapshot(id.version) && (await readMaven(reader, `${folderOf(id)}/${METADATA}`));
  if (!metadata || metadata instanceof Absent) return { id };
  const root = parseXml(metadata.text, metadata.address);
  const build = readSnapshotBuild(root);
  if (!build) return { id };
  const fileVersion = fileVersionOf(id.version, build);
  return { id, fileVersion, fileVersions: readFileVersions(root, fileVersion) };
}

/** The document, or each place where it is not. */
export async function findDocument(
  reader: RepositoryReader,
  id: Coordinate,
): Promise<Document | Absent[]> {
  const isMaven = reader.spec.kind === "maven";
  const module = isMaven ? await locateSnapshot(reader, id) : { id };
  const misses: Absent[] = [];
  for (const path of descriptorPaths(reader.spec, module)) {
    const bundled = isMaven
      ? `maven/${path}`
      : `ivy/${descriptorPaths(plainRepository("ivy", ""), module)[0]}`;
    const file = await reader.read(path, bundled);
    if (!(file instanceof Absent)) {
      const { text, address } = file;
      return { ...module, root: parseXml(text, address), address, reader, path, bundled };
    }
    misses.push(file);
  }
  return misses;
}

function modulePath(reader: RepositoryReader, module: Located): string {
  return pathOf(reader, module, { name: module.id.name, type: "module", ext: "module" });
}

/**
 * Undefined unless the `.module` beside the POM describes a C++ library. Gradle names the variants
 * for every target machine there, but each machine publishes only those that it can build.
 */
async function nativeVariants(
  reader: RepositoryReader,
  module: Located,
  follow: boolean,
): Promise<LocatedVariant[] | undefined> {
  const file = await readMaven(reader, modulePath(reader, module));
  if (file instanceof Absent || !describesNativeLibrary(file.text, file.address)) return undefined;
  const variants = readGradleVariants(file.text, file.address).filter(isCppVariant);
  const elsewhere = variants.flatMap((variant) => {
    const at = follow ? variant["available-at"] : undefined;
    return at ? { variant, id: { group: at.group, name: at.module, version: at.version } } : [];
  });
  const byModule = groupBy(elsewhere, ({ id }) => formatCoordinate(id));
  const missing: string[] = [];
  const theirs = [...byModule.values()].map(async (named): Promise<LocatedVariant[]> => {
    const other = await locateSnapshot(reader, named[0].id);
    const found = await nativeVariants(reader, other, false);
    if (found) return found;
    missing.push(modulePath(reader, other));
    return named.map(({ variant }) => ({ ...variant, files: [], folder: undefined }));
  });
  const { id, fileVersion = id.version } = module;
  const own = variants
    .filter((it) => !it["available-at"])
    .map((it) => {
      const files = it.files.map(({ name, url }) => ({
        name,
        url: url.replace(id.version, () => fileVersion),
      }));
      return { ...it, files, folder: folderOf(id) };
    });
  const all = [...own, ...(await Promise.all(theirs)).flat()];
  if (missing.length > 0 && missing.length === byModule.size) {
    const names = [...byModule.keys()].join(", ");
    const problem = `its variants in ${names} are not in the same repository`;
    const details = missing.sort().map((path) => `tried ${path} there`);
    throw malformed(file.address, problem).with({ details });
  }
  return all;
}

async function fromMaven(document: Document, find: DocumentFinder): Promise<Descriptor> {
  const { reader, id } = document;
  const [model, variants] = await Promise.all([
    buildPomModel(document.root, async (parent) => (await find(parent, "maven")).root),
    nativeVariants(reader, document, true),
  ]);
  if (variants) return describeGradleLibrary(model.id, variants);
  const companion =
    model.properties.has(DESCRIPTOR_PROPERTY) &&
    (await readMaven(reader, pathOf(reader, document, ivyCompanion(id.name))));
  if (!companion || companion instanceof Absent) {
    return describePom(
      model,
      async (artifact) => (await reader.exists(pathOf(reader, document, artifact))) === true,
    );
  }
  const descriptor = describeIvy(parseXml(companion.text, companion.address), []);
  return {
    ...descriptor,
    artifacts: descriptor.artifacts.map((it) => ({
      ...it,
      path: pathOf(reader, document, classified(it, id.name)),
    })),
  };
}

export async function describe(document: Document, find: DocumentFinder): Promise<Descriptor> {
  const { id, fileVersion, fileVersions, address, reader } = document;
  const isMaven = reader.spec.kind === "maven";
  const descriptor = await (isMaven ? fromMaven(document, find) : fromIvy(document, find));
  const stated = formatCoordinate(descriptor.id);
  // A snapshot's POM does not know which build it is.
  if (stated !== formatCoordinate(id) && !(isMaven && folderOf(descriptor.id) === folderOf(id))) {
    const message = `${address} describes ${stated}, not ${formatCoordinate(id)}`;
    throw new WsError("descriptor.mismatch", message, {
      hint: "check the spelling and the case of the name; else the descriptor itself is wrong",
    });
  }
  const changing = isMaven && isSnapshot(id.version);
  return { ...descriptor, id, fileVersion, fileVersions, changing };
}

function bareDescriptor(id: Coordinate, artifact: Artifact): Descriptor {
  const configurations = [plainConfiguration("default")];
  const artifacts = [{ ...artifact, configurations: ["default"] }];
  return { id, status: "integration", configurations, artifacts, dependencies: [], exclusions: [] };
}

/** A module that is nothing but a file: the first of `candidates` that exists. */
export async function describeBare(
  reader: RepositoryReader,
  id: Coordinate,
  candidates: readonly Artifact[],
): Promise<Descriptor | Absent[]> {
  const misses: Absent[] = [];
  for (const artifact of candidates) {
    for (const path of artifactPaths(reader.spec, { id }, artifact)) {
      const answer = await reader.exists(path);
      if (answer === true) return bareDescriptor(id, artifact);
      misses.push(answer);
    }
  }
  return misses;
}
