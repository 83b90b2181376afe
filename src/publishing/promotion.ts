/** A module of one repository as a publication for another, with every byte as it was. */
import { posix } from "node:path";
import { isSnapshot } from "../formats/maven/metadata.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import { fileNameOf } from "../model/descriptor.ts";
import { distinctBy } from "../platform/collections.ts";
import { digestsOfFile } from "../platform/digest.ts";
import { settleAll, WsError } from "../platform/error.ts";
import { type Emit, track } from "../platform/events.ts";
import type { Scratch } from "../platform/scratch.ts";
import { artifactPaths, descriptorPaths } from "../repository/layout.ts";
import type { Repository } from "../repository/repository.ts";
import { Absent } from "../repository/transport.ts";
import { updatedVersions } from "./maven-publication.ts";
import type { Cargo } from "./promotion-walk.ts";
import { fileOf, type ModuleFile, type Publication } from "./publication.ts";

interface Move {
  /** The places where the source may have it. */
  readonly from: readonly string[];
  readonly to: string;
  /** False if the descriptor gives another address for it. */
  readonly isRequired: boolean;
}

export interface Surroundings {
  readonly limit: number;
  readonly scratch: Scratch;
  readonly emit: Emit;
}

/** A POM does not list its files, so the folder has to. */
async function besidePom({
  stored: { repository, descriptor, texts, path },
}: Cargo): Promise<string[]> {
  const folders = new Set([...texts.keys()].map(posix.dirname));
  const lists = [...folders].map(async (folder) => {
    const listed = await repository.transport.list(folder);
    return listed instanceof Absent
      ? []
      : listed
          .filter((it) => !it.folder && it.name.includes(descriptor.id.version))
          .map(({ name }) => `${folder}/${name}`);
  });
  return [...texts.keys(), ...(await Promise.all(lists)).flat()].filter(
    (it) => it !== path && !/\.(md5|sha\d+|tmp)$/.test(it),
  );
}

async function movesOf(cargo: Cargo, target: Repository): Promise<Move[]> {
  const { repository, descriptor } = cargo.stored;
  const listed = distinctBy([...descriptor.artifacts, ...cargo.named], fileNameOf).map(
    (artifact) => ({
      from: artifactPaths(repository.spec, descriptor, artifact),
      to: artifactPaths(target.spec, descriptor, artifact)[0] ?? "",
      isRequired: !artifact.url,
    }),
  );
  const others = repository.spec.kind === "maven" ? await besidePom(cargo) : [];
  return distinctBy(
    [...listed, ...others.map((to) => ({ from: [to], to, isRequired: true }))],
    ({ to }) => to,
  );
}

async function download(
  source: Repository,
  { from, to, isRequired }: Move,
  { scratch, emit }: Surroundings,
): Promise<ModuleFile[]> {
  const misses: Absent[] = [];
  for (const path of from) {
    const file = scratch.next();
    const outcome = await track(
      emit,
      { verb: "download", subject: source.transport.address(path) },
      (advance) => source.download(path, file, true, advance),
    );
    if (!(outcome instanceof Absent)) return [{ path: to, source: file, ...digestsOfFile(file) }];
    misses.push(outcome);
  }
  if (!isRequired) return [];
  throw new WsError("promote.missing", `the source lacks ${posix.basename(to)}`, {
    details: misses.map(({ address, reason }) => [address, reason]),
    hint: "its module is incomplete there; nothing was copied",
  });
}

export async function promotionOf(
  cargo: Cargo,
  target: Repository,
  around: Surroundings,
): Promise<Publication> {
  const { repository: source, descriptor, texts, path } = cargo.stored;
  const { id } = descriptor;
  const { kind } = source.spec;
  if (kind !== target.spec.kind || (kind === "maven" && isSnapshot(id.version))) {
    const why =
      kind === target.spec.kind
        ? "a snapshot is no release"
        : `it is a ${kind} module, and the target a ${target.spec.kind} repository`;
    throw new WsError("promote.unfit", `${formatCoordinate(id)} cannot be promoted: ${why}`, {
      hint: "publish it to the target instead; nothing was copied",
    });
  }
  const bytes = texts.get(path) as Buffer;
  const place = descriptorPaths(target.spec, descriptor)[0] ?? "";
  const isReleased = !(await target.transport.probe(place));
  /** Equal checksum files spare the download of what a server has already. */
  const isThere = async ({ from: [first = ""], to }: Move): Promise<boolean> => {
    if (!isReleased || !target.transport.remote) return false;
    const [ours, theirs] = await Promise.all([
      source.statedChecksum(first, "sha1"),
      target.statedChecksum(to, "sha1"),
    ]);
    return ours !== undefined && ours === theirs;
  };
  const files = (await movesOf(cargo, target)).map(async (move) =>
    (await isThere(move)) ? [] : download(source, move, around),
  );
  return {
    id,
    repository: target,
    artifacts: (await settleAll(files)).flat(),
    descriptor: fileOf(place, bytes),
    isSameDescriptor: (published) => published.equals(bytes),
    isCopy: true,
    indexes: async () =>
      kind === "maven"
        ? updatedVersions(target, id, around.limit, (versions) => [...versions, id.version])
        : [],
  };
}
