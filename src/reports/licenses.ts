/** A module's licences: those that its descriptor states, and those that it inherits. */
import { isDescriptorOf, parentsOf } from "../formats/ivy/read-parents.ts";
import { buildPomModel } from "../formats/maven/pom-model.ts";
import { childOf, childrenOf, malformed, type XmlElement } from "../formats/xml.ts";
import { type Coordinate, formatCoordinate } from "../model/coordinate.ts";
import type { License } from "../model/release.ts";
import { distinctBy } from "../platform/collections.ts";
import { folderOf } from "../repository/layout.ts";
import { bundledReference } from "../repository/references.ts";

/** An ivy.xml or a POM that was read for a module. */
export interface DescriptorFile {
  /** As in an offline bundle: `ivy/` or `maven/`, and then the usual layout. */
  readonly path: string;
  readonly root: XmlElement;
}

/** If the version is a range, the one that was read is the one that the range gave. */
function fileIn(files: readonly DescriptorFile[], folder: string): DescriptorFile | undefined {
  const below = (prefix: string): DescriptorFile | undefined =>
    files.find(({ path }) => path.startsWith(prefix));
  return below(`${folder}/`) ?? below(folder.replace(/[^/]*$/, ""));
}

function named(stated: readonly Partial<License>[]): License[] {
  return stated.flatMap(({ url, name = url }) => (name ? { name, url } : []));
}

/** Ivy adds a parent's licences to the child's own, unless `extendType` leaves them out. */
function ofIvy({ path, root }: DescriptorFile, others: readonly DescriptorFile[]): License[] {
  const inherited = parentsOf(root).flatMap(({ id, location, takes }) => {
    const located = others.find(
      (it) => it.path === bundledReference(path, location) && isDescriptorOf(it.root, id),
    );
    const parent = located ?? fileIn(others, `ivy/${id.group}/${id.name}/${id.version}`);
    const rest = others.filter((it) => it !== parent);
    return parent && takes("licenses") ? ofIvy(parent, rest) : [];
  });
  const own = childrenOf(childOf(root, "info"), "license");
  return [...named(own.map(({ attributes }) => attributes)), ...inherited];
}

/** Maven takes those of the nearest POM that has any. An imported BOM's are its own affair. */
async function ofPom(root: XmlElement, others: readonly DescriptorFile[]): Promise<License[]> {
  // Building the model asks for the ancestors first, nearest first, and for any BOM after them.
  const asked = [root];
  const model = await buildPomModel(root, async (id: Coordinate) => {
    const file = fileIn(others, `maven/${folderOf(id)}`);
    if (!file) throw malformed(formatCoordinate(id), "it is no longer in the cache");
    asked.push(file.root);
    return file.root;
  });
  const lineage = asked.slice(0, asked.findIndex((pom) => !childOf(pom, "parent")) + 1);
  const statedIn = (pom: XmlElement): License[] =>
    named(
      childrenOf(childOf(pom, "licenses"), "license").map((it) => ({
        name: model.value(it, "name"),
        url: model.value(it, "url"),
      })),
    );
  return lineage.map(statedIn).find((it) => it.length > 0) ?? [];
}

/** The module's own descriptor comes first, and then whatever else was read for it. */
export async function licensesOf([own, ...others]: readonly DescriptorFile[]): Promise<License[]> {
  if (!own) return [];
  const all = own.path.startsWith("ivy/") ? ofIvy(own, others) : await ofPom(own.root, others);
  return distinctBy(all, ({ name }) => name);
}
