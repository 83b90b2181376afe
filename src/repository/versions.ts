/** Which versions of a module a repository has. */

import { readVersions } from "../formats/maven/metadata.ts";
import { parseXml } from "../formats/xml.ts";
import { isPlainName, type ModuleId } from "../model/coordinate.ts";
import type { Artifact } from "../model/descriptor.ts";
import { getOrCreate } from "../platform/collections.ts";
import { decodeText } from "../platform/text/encoding.ts";
import { versionsPath, versionTemplates } from "./layout.ts";
import type { Repository } from "./repository.ts";
import { Absent, type ListingEntry } from "./transport.ts";

/**
 * The versions that the repository lists through any pattern, and the places that had no listing.
 * `named` are the files that a dependency asks for, which may be all that a version has.
 */
export async function listVersions(
  repository: Repository,
  module: ModuleId,
  limit: number,
  named: readonly Artifact[] = [],
): Promise<(string | Absent)[]> {
  const { spec, transport } = repository;
  const metadata =
    spec.kind === "maven"
      ? await repository.readUnchecked(versionsPath(spec, module), limit)
      : undefined;
  if (Buffer.isBuffer(metadata)) {
    const address = transport.address(versionsPath(spec, module));
    return readVersions(parseXml(await decodeText(metadata, address, () => {}), address));
  }
  const listings = new Map<string, Promise<readonly ListingEntry[] | Absent>>();
  const lists = versionTemplates(spec, module, named).map(async ({ parent, pieces, isFolder }) => {
    const listed = await getOrCreate(listings, parent, () => transport.list(parent));
    if (listed instanceof Absent) return [listed];
    return listed
      .filter(({ folder }) => folder === isFolder)
      .flatMap(({ name }) => versionIn(name, pieces) ?? []);
  });
  return [...new Set((await Promise.all(lists)).flat())];
}

function versionIn(name: string, pieces: readonly string[]): string | undefined {
  const start = pieces[0]?.length ?? 0;
  const length = (name.length - pieces.join("").length) / (pieces.length - 1);
  const version = name.slice(start, start + length);
  const plausible = isPlainName(version) && !version.startsWith(".");
  return plausible && pieces.join(version) === name ? version : undefined;
}
