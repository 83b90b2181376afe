/** A file to put into a repository, and the checksum files that go with it. */
import type { RepositorySpec } from "../model/repository-spec.ts";
import { type Algorithm, digestOf, digestOfFile, digestsOf } from "../platform/digest.ts";
import type { Repository } from "./repository.ts";
import type { Payload } from "./transport.ts";

export interface ModuleFile extends Payload {
  readonly path: string;
}

export function fileOf(path: string, source: Buffer): ModuleFile & { readonly source: Buffer } {
  return { path, source, ...digestsOf(source) };
}

function checksumFile(file: ModuleFile, algorithm: Algorithm): ModuleFile & { source: Buffer } {
  const { source } = file;
  const md5 = (): string =>
    typeof source === "string" ? digestOfFile(source, "md5") : digestOf(source, "md5");
  const sum = algorithm === "md5" ? md5() : file[algorithm];
  return fileOf(`${file.path}.${algorithm}`, Buffer.from(sum));
}

function algorithmsFor(kind: RepositorySpec["kind"]): Algorithm[] {
  return kind === "maven" ? ["sha1", "sha256", "md5"] : ["sha1", "sha256"];
}

export function checksumFiles(file: ModuleFile, kind: RepositorySpec["kind"]): ModuleFile[] {
  return algorithmsFor(kind).map((algorithm) => checksumFile(file, algorithm));
}

export function withChecksums(file: ModuleFile, { spec }: Repository): ModuleFile[] {
  return [file, ...checksumFiles(file, spec.kind)];
}

/** What is still to be sent. The file comes first, since Artifactory refuses a lone checksum. */
export async function missingOf(
  repository: Repository,
  file: ModuleFile,
  isThere: boolean,
): Promise<ModuleFile[]> {
  if (!isThere) return withChecksums(file, repository);
  const wrong = algorithmsFor(repository.spec.kind).map(async (algorithm) => {
    const checksum = checksumFile(file, algorithm);
    const stated = await repository.statedChecksum(file.path, algorithm);
    return stated === checksum.source.toString() ? [] : checksum;
  });
  return (await Promise.all(wrong)).flat();
}
