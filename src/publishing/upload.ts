/**
 * Puts a module into a repository.
 *
 * A module exists once its descriptor does, so that goes up after every artifact, and from then on
 * nothing of the module may change. Planning compares with what is there and sends nothing; the
 * plan holds only what is missing, so running an interrupted publication again finishes it.
 */
import { posix } from "node:path";
import pLimit from "p-limit";
import { formatCoordinate } from "../model/coordinate.ts";
import type { Limits } from "../model/limits.ts";
import { asWsError, settleAll, WsError } from "../platform/error.ts";
import { type Emit, track } from "../platform/events.ts";
import { lstatIfExists } from "../platform/fs/files.ts";
import { withLock } from "../platform/fs/lock.ts";
import { fileOf, type ModuleFile, missingOf } from "../repository/module-file.ts";
import { Absent } from "../repository/transport.ts";
import type { Publication } from "./publication.ts";

const PARALLEL_UPLOADS = 4;

export interface UploadPlan {
  readonly publication: Publication;
  /** The files of each list go one after the other. */
  readonly artifacts: readonly (readonly ModuleFile[])[];
  readonly descriptor: readonly ModuleFile[];
  readonly indexes: readonly ModuleFile[];
}

export function filesIn({ artifacts, descriptor, indexes }: UploadPlan): ModuleFile[] {
  return [...artifacts.flat(), ...descriptor, ...indexes];
}

async function planUpload(publication: Publication, limit: number): Promise<UploadPlan> {
  const { id, repository, descriptor } = publication;
  const published = await repository.readUnchecked(descriptor.path, limit);
  const isReleased = !(published instanceof Absent) && !publication.mayChange;
  const isShared = isReleased && publication.requireEquivalent !== undefined;
  if (isShared) await publication.requireEquivalent?.();
  const ours = isShared ? [] : publication.artifacts;
  const found = await settleAll(ours.map((file) => repository.holds(file, isReleased)));
  const differing = ours.filter((_, index) => found[index] === "other");
  if (
    isReleased &&
    !isShared &&
    (differing.length > 0 || !publication.isSameDescriptor(published))
  ) {
    const files = differing.length > 0 ? differing : [descriptor];
    throw new WsError(
      "publish.immutable",
      `${formatCoordinate(id)} is already in ${repository.spec.location}, with other content`,
      {
        details: files.map(({ path }) => `differs: ${repository.transport.address(path)}`),
        hint: "a release never changes: publish under a new version",
      },
    );
  }
  const artifacts = ours.map((file, at) => missingOf(repository, file, found[at] === "same"));
  const current = isReleased ? fileOf(descriptor.path, published) : descriptor;
  return {
    publication,
    artifacts: await settleAll(artifacts),
    indexes: (await publication.indexes?.()) ?? [],
    descriptor: await missingOf(repository, current, isReleased),
  };
}

async function upload(plan: UploadPlan, emit: Emit): Promise<void> {
  const { publication, artifacts, descriptor } = plan;
  const { repository } = publication;
  const { transport } = repository;
  const send = async (files: readonly ModuleFile[]): Promise<void> => {
    for (const file of files) {
      const isChecksum = /\.(md5|sha1|sha256)$/.test(file.path);
      const isCopied = publication.isCopy && !isChecksum;
      if (isCopied && (await transport.putByChecksum(file.path, file))) continue;
      const put = (advance: (bytes: number) => void): Promise<void> =>
        transport.put(file.path, file, advance).catch(async (error: unknown) => {
          // If an answer was lost, a server that never overwrites refuses the retry of what it has.
          const isRefusal = asWsError(error).code === "publish.refused";
          if (!isRefusal || (await repository.holds(file, false)) !== "same") throw error;
        });
      await (isChecksum
        ? put(() => {})
        : track(emit, { verb: "upload", subject: transport.address(file.path) }, put));
      if (isCopied && (await repository.holds(file, false)) !== "same") {
        const message = `${transport.address(file.path)} is not what was sent`;
        throw new WsError("promote.damaged", message, {
          hint: "check the server's disk, and any proxy before it",
        });
      }
    }
  };
  try {
    const limit = pLimit(PARALLEL_UPLOADS);
    await settleAll(artifacts.map((files) => limit(() => send(files))));
    await send(descriptor);
    // Someone else may have published a version while the artifacts went up.
    await send((await publication.indexes?.()) ?? []);
  } catch (thrown) {
    const error = asWsError(thrown);
    const note = `${formatCoordinate(publication.id)} is unfinished; the same command finishes it`;
    throw error.with({ details: [...error.details, note] });
  }
}

/** In a folder, two who publish one module at once can be kept apart. */
function lockOf({ repository: { transport }, descriptor, id }: Publication): string | undefined {
  const folder = posix.dirname(posix.dirname(descriptor.path));
  return transport.remote ? undefined : transport.address(`${folder}/.${id.name}.lock`);
}

export function planUploads(
  publications: readonly Publication[],
  limits: Limits,
): Promise<UploadPlan[]> {
  return settleAll(publications.map((it) => planUpload(it, limits.descriptorSize)));
}

/** Sends them in order, so that dependencies can go first. */
export async function uploadAll(
  plans: readonly UploadPlan[],
  limits: Limits,
  emit: Emit,
): Promise<void> {
  for (const each of plans) {
    const { publication } = each;
    const lock = lockOf(publication);
    // A run that was killed after its last file has left only its lock to clear.
    if (filesIn(each).length === 0 && !(lock && lstatIfExists(lock))) continue;
    if (!lock) await upload(each, emit);
    else {
      const subject = formatCoordinate(publication.id);
      await withLock(lock, subject, emit, async () =>
        upload(await planUpload(publication, limits.descriptorSize), emit),
      );
    }
  }
}
