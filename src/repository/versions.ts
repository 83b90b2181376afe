/** Which versions of a module a repository has. */

import { readVersions } from "../formats/maven/metadata.ts";
import { parseXml } from "../formats/xml.ts";
import { isPlainName, type ModuleId } from "../model/coordinate.ts";
import { decodeText } from "../platform/text.ts";
import { artifactPaths, descriptorPaths, versionsPath } from "./layout.ts";
import type { Repository } from "./repository.ts";
import { Absent } from "./transport.ts";

/** Stands for the version while a pattern is taken apart. No real name holds it. */
const ANY_VERSION = "\0";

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
  if (Buffer.isBuffer(metadata)) {
    const address = transport.address(versionsPath(spec, module));
    return readVersions(parseXml(await decodeText(metadata, address, () => {}), address));
  }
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
