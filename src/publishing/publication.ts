/** A module as the files that a repository should hold, each with its checksum files. */
import type { Coordinate } from "../model/coordinate.ts";
import type { RepositorySpec } from "../model/repository-spec.ts";
import { type Algorithm, digestOf, digestOfFile, digestsOf } from "../platform/digest.ts";
import type { Repository } from "../repository/repository.ts";
import type { Payload } from "../repository/transport.ts";

export interface ModuleFile extends Payload {
  readonly path: string;
}

/** A module as files of one repository. */
export interface Publication {
  readonly id: Coordinate;
  readonly repository: Repository;
  readonly artifacts: readonly ModuleFile[];
  readonly descriptor: ModuleFile & { readonly source: Buffer };
  /** Whether a descriptor that is there says the same as ours. */
  isSameDescriptor(published: Buffer): boolean;
  /** True for a snapshot, which is no release. */
  readonly mayChange?: boolean;
  /** True if the files come from another repository: the server may have them, and each is read back. */
  readonly isCopy?: boolean;
  /**
   * Lists that the module must join once it exists, with their checksum files. They are shared, so
   * each is made from what is there now.
   */
  indexes?(): Promise<ModuleFile[]>;
}

export function fileOf(path: string, source: Buffer): ModuleFile & { readonly source: Buffer } {
  return { path, source, ...digestsOf(source) };
}

function checksumsOf(file: ModuleFile, kind: RepositorySpec["kind"]): [Algorithm, string][] {
  const { source, sha1, sha256 } = file;
  const md5 = (): string =>
    typeof source === "string" ? digestOfFile(source, "md5") : digestOf(source, "md5");
  return [
    ["sha1", sha1],
    ["sha256", sha256],
    ...(kind === "maven" ? [["md5", md5()] as [Algorithm, string]] : []),
  ];
}

export function checksumFiles(file: ModuleFile, kind: RepositorySpec["kind"]): ModuleFile[] {
  return checksumsOf(file, kind).map(([algorithm, sum]) =>
    fileOf(`${file.path}.${algorithm}`, Buffer.from(sum)),
  );
}

export function withChecksums(file: ModuleFile, { spec }: Repository): ModuleFile[] {
  return [file, ...checksumFiles(file, spec.kind)];
}

/** What is still to be sent of a file. Artifactory takes a checksum only after its file, so that is the order. */
export async function missingOf(
  repository: Repository,
  file: ModuleFile,
  isThere: boolean,
): Promise<ModuleFile[]> {
  if (!isThere) return withChecksums(file, repository);
  const wrong = checksumsOf(file, repository.spec.kind).map(async ([algorithm, sum]) => {
    const isRight = (await repository.statedChecksum(file.path, algorithm)) === sum;
    return isRight ? [] : fileOf(`${file.path}.${algorithm}`, Buffer.from(sum));
  });
  return (await Promise.all(wrong)).flat();
}
