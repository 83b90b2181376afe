import { withoutPublicationTime } from "../formats/ivy/write-descriptor.ts";
import type { Coordinate } from "../model/coordinate.ts";
import type { PackedZip } from "../packaging/release.ts";
import { descriptorPaths, uploadPath } from "../repository/layout.ts";
import { fileOf } from "../repository/module-file.ts";
import type { Repository } from "../repository/repository.ts";
import type { Publication } from "./publication.ts";

/** Of several patterns, the first is the one to write by. */
export function ivyPublication(
  repository: Repository,
  id: Coordinate,
  xml: string,
  zips: readonly PackedZip[],
): Publication {
  const { spec } = repository;
  return {
    id,
    repository,
    artifacts: zips.map((zip) => ({
      ...zip,
      path: uploadPath(spec, { id }, zip.artifact),
    })),
    descriptor: fileOf(descriptorPaths(spec, { id })[0] ?? "", Buffer.from(xml)),
    isSameDescriptor: (published) =>
      withoutPublicationTime(published.toString()) === withoutPublicationTime(xml),
  };
}
