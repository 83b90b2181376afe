/** Every version in a repository with the files that are its own, and how to delete one. */
import { posix } from "node:path";
import pLimit from "p-limit";
import { type Coordinate, formatCoordinate } from "../model/coordinate.ts";
import { groupBy } from "../platform/collections.ts";
import { asWsError, settleAll, WsError } from "../platform/error.ts";
import { CONNECTIONS } from "../platform/http/client.ts";
import { allFiles, modulesAmong } from "../repository/crawl.ts";
import { artifactPaths } from "../repository/layout.ts";
import { type IndexedModule, ModuleIndex } from "../repository/module-index.ts";
import type { Repository } from "../repository/repository.ts";
import type { CleanupCandidate } from "./cleanup-plan.ts";
import { updatedVersions } from "./maven-publication.ts";

export interface StoredVersion extends CleanupCandidate {
  /** The descriptor comes first. */
  readonly files: readonly string[];
}

const COMPANIONS = ["", ".md5", ".sha1", ".sha256", ".sha512", ".asc"];

/**
 * Reads the first of `candidates` that has any module. `needsAge` says for which modules the age
 * is worth a request.
 */
export async function listStoredVersions(
  candidates: readonly [Repository, ...Repository[]],
  others: readonly Repository[],
  limit: number,
  needsAge: (id: Coordinate) => boolean,
): Promise<{ repository: Repository; storedVersions: StoredVersion[] }> {
  const files = await allFiles(candidates[0]);
  const repository = candidates.find((it) => modulesAmong(it, files).length > 0) ?? candidates[0];
  const { spec, transport } = repository;
  const [present, folders] = [new Set(files), groupBy(files, posix.dirname)];
  const index = new ModuleIndex(repository, limit, others);
  const filesOf = ({ path, descriptor }: IndexedModule): string[] => {
    const folder = posix.dirname(path);
    const listed = descriptor.artifacts
      .filter((it) => !it.path)
      .flatMap((it) => artifactPaths(spec, descriptor, it));
    const isOwnFolder = [descriptor.id.name, descriptor.id.version].every(
      (it, at) => folder.split("/").at(at - 2) === it,
    );
    const all = [path, ...listed].flatMap((it) => COMPANIONS.map((ending) => it + ending));
    const inFolder = (isOwnFolder && folders.get(folder)) || [];
    return [...new Set([...all.filter((it) => present.has(it)), ...inFolder])];
  };
  const readVersion = async (id: Coordinate): Promise<StoredVersion> => {
    const stored = await index.find(id).catch(asWsError);
    if (!stored || stored instanceof WsError) {
      const message = `cannot tell what ${formatCoordinate(id)} in ${spec.location} depends on, so nothing is deleted`;
      throw new WsError("cleanup.unreadable", message, {
        details: [stored?.message ?? "its descriptor is listed, but cannot be had"],
        hint: "mend or delete that module first",
      });
    }
    const { descriptor, ancestors, texts, path } = stored;
    // A C++ library of Gradle's keeps its binaries in modules of their own.
    const poms = [...texts.keys()].map((it) => it.replace(/\.module$/, ".pom"));
    const parts = modulesAmong(repository, poms);
    return {
      id,
      status: descriptor.status,
      published:
        stored.published ?? (needsAge(id) ? (await transport.stat(path))?.modified : undefined),
      needs: [...ancestors, ...parts, ...descriptor.dependencies.map(({ requested }) => requested)],
      files: filesOf(stored),
    };
  };
  const ids = modulesAmong(repository, files);
  const limited = pLimit(CONNECTIONS);
  const storedVersions = await settleAll(ids.map((id) => limited(() => readVersion(id))));
  return { repository, storedVersions };
}

/** The descriptor goes first, so that nobody sees half a module. */
export async function deleteStoredVersion(
  repository: Repository,
  { id, files }: StoredVersion,
  limit: number,
): Promise<void> {
  const { spec, transport } = repository;
  const lists =
    spec.kind === "maven"
      ? await updatedVersions(repository, id, limit, (all) => all.filter((it) => it !== id.version))
      : [];
  const [descriptor, ...rest] = files;
  if (descriptor) await transport.delete(descriptor);
  for (const file of lists) await transport.put(file.path, file, () => {});
  for (const file of rest) await transport.delete(file);
  for (const folder of new Set(files.map(posix.dirname))) {
    const left = folder.split("/").includes(id.version) ? await transport.list(folder) : undefined;
    if (Array.isArray(left) && left.length === 0) await transport.delete(`${folder}/`);
  }
}
