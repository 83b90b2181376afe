/** An ivy.xml with all that it takes from other files: parents and included configurations. */
import { describeIvy, type LoadedParent } from "../formats/ivy/read-descriptor.ts";
import { type IncludingFile, withIncludes } from "../formats/ivy/read-includes.ts";
import { isDescriptorOf, parentsOf } from "../formats/ivy/read-parents.ts";
import { malformed, parseXml } from "../formats/xml.ts";
import { isPlainName } from "../model/coordinate.ts";
import { type Artifact, type Descriptor, fileNameOf } from "../model/descriptor.ts";
import { groupBy } from "../platform/collections.ts";
import { keyOf } from "../platform/digest.ts";
import { asWsError } from "../platform/error.ts";
import { artifactPaths } from "./layout.ts";
import { bundledReference, referencedPath } from "./references.ts";
import type { DocumentFinder, RepositoryReader, XmlFile } from "./repository-reader.ts";
import { Absent } from "./transport.ts";

const MOST_ANCESTORS = 50;

async function follow(from: XmlFile, location: string): Promise<XmlFile | undefined> {
  const { reader } = from;
  const path = reader.spec.isBundle
    ? bundledReference(from.path, location)
    : referencedPath(reader.spec.location, from.path, location);
  if (path === undefined) return undefined;
  const bundled = bundledReference(from.bundled, location);
  const file = await reader.read(path, bundled, location);
  if (file instanceof Absent) return undefined;
  return { root: parseXml(file.text, file.address), address: file.address, reader, path, bundled };
}

function including(file: XmlFile): IncludingFile {
  return {
    root: file.root,
    async open(location) {
      const other = await follow(file, location);
      return other && including(other);
    },
  };
}

/** As in Gradle and Ivy, a parent is looked for at its location first, and then by coordinate. */
async function withAncestors(
  file: XmlFile,
  find: DocumentFinder,
  ancestors: { count: number },
): Promise<Descriptor> {
  const root = await withIncludes(including(file));
  const parents = parentsOf(root).map(async (parent): Promise<LoadedParent> => {
    if (++ancestors.count > MOST_ANCESTORS) {
      const problem = `it has more than ${MOST_ANCESTORS} ancestors, or its parents form a cycle`;
      throw malformed(file.address, problem);
    }
    const located = await follow(file, parent.location).catch((error) => {
      // What lies there may be any file, which is then just not the parent.
      if (asWsError(error).code !== "descriptor.malformed") throw error;
      return undefined;
    });
    const isParent = located && isDescriptorOf(located.root, parent.id);
    const found = isParent ? located : await find(parent.id, "ivy");
    return { ...parent, descriptor: await withAncestors(found, find, ancestors) };
  });
  return describeIvy(root, await Promise.all(parents));
}

/** The values of the extra attributes in which the artifact differs from others of its name. */
function qualifierOf({ extras = {} }: Artifact, namesakes: readonly Artifact[]): string {
  const values = Object.entries(extras)
    .filter(([name, value]) => namesakes.some((it) => it.extras?.[name] !== value))
    .map(([, value]) => (isPlainName(value) ? value : keyOf(value, 8)));
  return values.join("-");
}

/** Whether the repository keeps different files for artifacts of one name. */
async function storesSeparately(
  reader: RepositoryReader,
  module: Descriptor,
  namesakes: readonly Artifact[],
): Promise<boolean> {
  const pathOf = (artifact: Artifact): string =>
    artifactPaths(reader.spec, module, artifact)[0] ?? "";
  if (!reader.spec.isBundle) {
    const [first] = namesakes as [Artifact];
    return namesakes.some(({ extras }) => pathOf({ ...first, extras }) !== pathOf(first));
  }
  // A bundle has the files under the names that they got where they came from.
  for (const artifact of namesakes) {
    const qualifier = qualifierOf(artifact, namesakes);
    if (qualifier && (await reader.exists(pathOf({ ...artifact, qualifier }))) === true)
      return true;
  }
  return false;
}

/** ws.lock and the cache know a file by its name, so different files need different names. */
async function withQualifiers(reader: RepositoryReader, module: Descriptor): Promise<Descriptor> {
  if (!module.artifacts.some(({ extras }) => extras)) return module;
  const qualifiers = new Map<Artifact, string>();
  for (const namesakes of groupBy(module.artifacts, fileNameOf).values()) {
    if (namesakes.length === 1 || !(await storesSeparately(reader, module, namesakes))) continue;
    for (const it of namesakes) qualifiers.set(it, qualifierOf(it, namesakes));
  }
  const artifacts = module.artifacts.map((it) => ({ ...it, qualifier: qualifiers.get(it) }));
  return { ...module, artifacts };
}

export async function fromIvy(file: XmlFile, find: DocumentFinder): Promise<Descriptor> {
  return withQualifiers(file.reader, await withAncestors(file, find, { count: 0 }));
}
