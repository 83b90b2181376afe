/**
 * Finishes what a killed sync began. The files that a killed tool leaves look like the user's edits,
 * and the user may have made real ones since. So all are saved first, and a copy is dropped only
 * when it proves to be what one of the two revisions holds.
 */
import { readlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { digestOfText } from "../../platform/fs/file-state.ts";
import { lstatIfExists, move, readIfPresent, remove } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { repositoriesIn } from "../../vcs/parts.ts";
import type { Arrival, Server, Vcs } from "../../vcs/vcs.ts";
import { isDenied } from "../sources/servers.ts";
import type { Move } from "./journal.ts";
import { incomingFiles, obstaclesIn } from "./obstacles.ts";
import { copyFiles, removeEmptyFolders } from "./rescue.ts";
import { filesIn } from "./work.ts";

export interface Recovery {
  /** If the move was finished. */
  readonly arrival?: Arrival;
  /** The files that stay in the rescue folder. */
  readonly saved: readonly string[];
}

function contentOf(file: string): Buffer | undefined {
  const stats = lstatIfExists(file);
  if (stats?.isSymbolicLink()) return Buffer.from(readlinkSync(file));
  return stats?.isFile() ? readIfPresent(file) : undefined;
}

function digestAt(file: string): string | undefined {
  const content = contentOf(file);
  return content && digestOfText(content);
}

/** A tool that is killed while it writes a file leaves the start of it. */
function isStartOf(part: string, whole: string): boolean {
  const start = contentOf(part) ?? Buffer.alloc(0);
  return contentOf(whole)?.subarray(0, start.length).equals(start) ?? false;
}

/** Copies the changed files to `rescue`, and moves there the untracked ones that the target has. */
async function saveFiles(
  vcs: Vcs,
  dir: string,
  step: Move,
  server: Server,
  rescue: string,
): Promise<string[]> {
  const { modified, loose } = await filesIn(vcs, dir);
  const incoming = await incomingFiles(vcs, dir, step.target.commit, server);
  const strays = obstaclesIn(dir, loose, incoming).flatMap((path) =>
    lstatIfExists(join(dir, path))?.isDirectory()
      ? filesBelow(join(dir, path)).map((it) => `${path}/${it}`)
      : path,
  );
  const saved = copyFiles(dir, rescue, [...modified, ...strays]);
  for (const path of strays) remove(join(dir, path));
  return saved;
}

async function revertAll(vcs: Vcs, dir: string): Promise<void> {
  for (const { path } of await repositoriesIn(vcs, dir)) await vcs.revert?.(join(dir, path));
}

export async function recover(
  vcs: Vcs,
  dir: string,
  step: Move,
  server: Server,
  rescue: string,
): Promise<Recovery> {
  const { kind, from, target } = step;
  await vcs.unlock(dir);
  const parts = [
    ...(await repositoriesIn(vcs, dir)),
    ...(await repositoriesIn(vcs, dir, target.commit)),
  ];
  for (const path of new Set(parts.map(({ path }) => path).filter(Boolean)))
    await vcs.unlock(join(dir, path));
  // If the user has committed or moved it since, it is as they want it.
  if (kind === "move" && ![from, target.commit].includes((await vcs.head(dir)).revision))
    return { saved: [] };
  const finish = (): Promise<Arrival | undefined> =>
    vcs.move(dir, target, server).catch((error: unknown) => {
      if (isDenied(error) && !vcs.revert) throw error;
      // The target may be one that cannot be reached, and that is no longer wanted.
      return undefined;
    });
  if (!vcs.revert) return { arrival: await finish(), saved: [] };

  const files = await saveFiles(vcs, dir, step, server, rescue);
  if (kind === "replay") await vcs.undoReplay?.(dir);
  else await revertAll(vcs, dir);
  const before = new Map(files.map((path) => [path, digestAt(join(dir, path))]));
  const arrival = kind === "move" ? await finish() : undefined;
  const saved = files.filter((path) => {
    const [copy, file] = [join(rescue, path), join(dir, path)];
    const isUnaffected = before.get(path) === digestAt(file);
    const isDebris =
      before.get(path) === digestAt(copy) || (!isUnaffected && isStartOf(copy, file));
    if (isDebris) remove(copy);
    else if (isUnaffected && arrival) move(copy, file);
    else return true;
    removeEmptyFolders(dirname(copy), dirname(dirname(rescue)));
    return false;
  });
  return { arrival, saved };
}
