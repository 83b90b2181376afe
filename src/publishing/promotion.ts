/** A module of one repository as a publication for another, with every byte as it was. */
import { posix } from "node:path";
import { isSnapshot } from "../formats/maven/metadata.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import { fileNameOf } from "../model/descriptor.ts";
import { distinctBy } from "../platform/collections.ts";
import { digestsOfFile } from "../platform/digest.ts";
import { settleAll, WsError } from "../platform/error.ts";
import { type Emit, track } from "../platform/events.ts";
import { modulesAmong } from "../repository/crawl.ts";
import { artifactPaths, descriptorPaths, uploadPath } from "../repository/layout.ts";
import { fileOf, type ModuleFile } from "../repository/module-file.ts";
import { isAbsoluteLocation } from "../repository/references.ts";
import type { Repository } from "../repository/repository.ts";
import { Absent } from "../repository/transport.ts";
import { updatedVersions } from "./maven-publication.ts";
import type { PromotionItem } from "./promotion-walk.ts";
import type { Publication } from "./publication.ts";

interface FileTransfer {
  /** The places where the source may have it. */
  readonly from: readonly string[];
  readonly to: string;
  /** False if the descriptor gives another address for it. */
  readonly isRequired: boolean;
}

export interface PromotionContext {
  readonly limit: number;
  temporaryPath(): string;
  readonly emit: Emit;
}

function cannotPromote({ stored }: PromotionItem, why: string): WsError {
  const message = `${formatCoordinate(stored.descriptor.id)} cannot be promoted: ${why}`;
  return new WsError("promote.unfit", message, {
    hint: "publish it to the target instead; nothing was copied",
  });
}

/** The files that an ivy.xml names by location, each as far from `place` as it was from that. */
async function referencedFiles(
  item: PromotionItem,
  target: Repository,
  place: string,
): Promise<ModuleFile[]> {
  const { repository, path, texts, references } = item.stored;
  // One that is a module's own descriptor goes with that module.
  const loose = [...references].filter(([it]) => modulesAmong(repository, [it]).length === 0);
  const files = loose.map(async ([from, location]) => {
    const way = posix.relative(posix.dirname(`/${path}`), `/${from}`);
    const to = posix.join(posix.dirname(place), way);
    if (isAbsoluteLocation(location) || to.startsWith("../")) {
      throw cannotPromote(item, `it reads "${location}", which would lie outside the target`);
    }
    const file = fileOf(to, texts.get(from) as Buffer);
    // Other modules of the target may read the same file.
    if ((await target.holds(file, false)) === "other") {
      throw cannotPromote(item, `it reads "${location}", and the target has another ${to}`);
    }
    return file;
  });
  return settleAll(files);
}

/** A POM does not list its files, so the folder has to. */
async function besidePom({ stored }: PromotionItem): Promise<string[]> {
  const { repository, descriptor, texts, path } = stored;
  const folders = new Set([...texts.keys()].map(posix.dirname));
  const lists = [...folders].map(async (folder) => {
    const listed = await repository.transport.list(folder);
    if (listed instanceof Absent) return [];
    return listed
      .filter((it) => !it.folder && it.name.includes(descriptor.id.version))
      .map(({ name }) => `${folder}/${name}`);
  });
  return [...texts.keys(), ...(await Promise.all(lists)).flat()].filter(
    (it) => it !== path && !/\.(md5|sha\d+|tmp)$/.test(it),
  );
}

async function transfersOf(item: PromotionItem, target: Repository): Promise<FileTransfer[]> {
  const { repository, descriptor } = item.stored;
  const listed = distinctBy([...descriptor.artifacts, ...item.named], fileNameOf).map(
    (artifact) => ({
      from: artifactPaths(repository.spec, descriptor, artifact),
      to: uploadPath(target.spec, descriptor, artifact),
      isRequired: !artifact.url,
    }),
  );
  const isQualified = descriptor.artifacts.some(({ qualifier }) => qualifier);
  if (isQualified && new Set(listed.map(({ to }) => to)).size < listed.length) {
    throw cannotPromote(item, "the target's layout has no token for its extra attributes");
  }
  const others = repository.spec.kind === "maven" ? await besidePom(item) : [];
  return distinctBy(
    [...listed, ...others.map((to) => ({ from: [to], to, isRequired: true }))],
    ({ to }) => to,
  );
}

async function download(
  source: Repository,
  { from, to, isRequired }: FileTransfer,
  { temporaryPath, emit }: PromotionContext,
): Promise<ModuleFile[]> {
  const misses: Absent[] = [];
  for (const path of from) {
    const file = temporaryPath();
    const subject = source.transport.address(path);
    const outcome = await track(emit, { verb: "download", subject }, (advance) =>
      source.download(path, file, true, advance),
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
  item: PromotionItem,
  target: Repository,
  context: PromotionContext,
): Promise<Publication> {
  const { repository: source, descriptor, texts, path } = item.stored;
  const { id } = descriptor;
  const { kind } = source.spec;
  if (kind !== target.spec.kind) {
    const why = `it is a ${kind} module, and the target a ${target.spec.kind} repository`;
    throw cannotPromote(item, why);
  }
  if (kind === "maven" && isSnapshot(id.version))
    throw cannotPromote(item, "a snapshot is no release");
  const bytes = texts.get(path) as Buffer;
  const place = descriptorPaths(target.spec, descriptor)[0] ?? "";
  const referenced = await referencedFiles(item, target, place);
  const isReleased = !(await target.transport.probe(place));
  /** Equal checksum files spare the download of what a server has already. */
  const isThere = async ({ from: [first = ""], to }: FileTransfer): Promise<boolean> => {
    if (!isReleased || !target.transport.remote) return false;
    const [ours, theirs] = await Promise.all([
      source.statedChecksum(first, "sha1"),
      target.statedChecksum(to, "sha1"),
    ]);
    return ours !== undefined && ours === theirs;
  };
  const files = (await transfersOf(item, target)).map(async (move) =>
    (await isThere(move)) ? [] : download(source, move, context),
  );
  return {
    id,
    repository: target,
    artifacts: [...(await settleAll(files)).flat(), ...referenced],
    descriptor: fileOf(place, bytes),
    isSameDescriptor: (published) => published.equals(bytes),
    isCopy: true,
    indexes: async () =>
      kind === "maven"
        ? updatedVersions(target, id, context.limit, (versions) => [...versions, id.version])
        : [],
  };
}
