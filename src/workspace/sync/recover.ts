/**
 * Finishes what a killed sync began. The files that a killed tool leaves look like the user's
 * edits, and the user may have made real ones since. So all are saved first, and a copy is dropped
 * only when it proves to be what one of the two revisions holds.
 */
import { readlinkSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { digestOfText } from "../../platform/fs/file-state.ts";
import { listFolder, lstatIfExists, move, readIfPresent, remove } from "../../platform/fs/files.ts";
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
  /** A new branch with the work that could not stay where it was. */
  readonly branch?: string;
}

/** Nothing exists at either yet. What may be the user's stays in `rescue`. */
interface Folders {
  readonly rescue: string;
  readonly scratch: string;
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

/** The files at or below `paths` that have been written since a time, without the tools' own. */
function writtenSince(time: number, dir: string, paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const stats = lstatIfExists(join(dir, path));
    if (!stats || /(^|\/)\.(git|hg|svn|ws)$/.test(path)) return [];
    if (!stats.isDirectory()) return stats.mtimeMs >= time ? [path] : [];
    const inside = listFolder(join(dir, path)).map(({ name }) => posix.join(path, name));
    return writtenSince(time, dir, inside);
  });
}

function dropCopy(rescue: string, path: string): void {
  remove(join(rescue, path));
  removeEmptyFolders(dirname(join(rescue, path)), dirname(dirname(rescue)));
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
  const incoming = await incomingFiles(vcs, dir, step.target.commit, { server, loose });
  const strays = obstaclesIn(dir, loose, incoming).flatMap((path) =>
    lstatIfExists(join(dir, path))?.isDirectory()
      ? filesBelow(join(dir, path)).map((it) => `${path}/${it}`)
      : path,
  );
  // Taking a replay back restores the user's own new files, which may be untracked just now.
  const recent = step.kind === "replay" ? writtenSince(step.time, dir, loose) : [];
  const saved = copyFiles(dir, rescue, [...new Set([...modified, ...strays, ...recent])]);
  for (const path of strays) remove(join(dir, path));
  return saved;
}

async function saveStaged(vcs: Vcs, dir: string, { target }: Move, rescue: string): Promise<void> {
  const wanted = await repositoriesIn(vcs, dir, target.commit);
  for (const { path } of await repositoriesIn(vcs, dir)) {
    const commit = wanted.find((it) => it.path === path)?.revision;
    await vcs.saveStaged?.(join(dir, path), commit, join(rescue, ".staged", path));
  }
}

async function revertAll(vcs: Vcs, dir: string): Promise<void> {
  for (const { path } of await repositoriesIn(vcs, dir)) await vcs.revert?.(join(dir, path));
}

async function unlockAll(vcs: Vcs, dir: string, { target }: Move): Promise<void> {
  await vcs.unlock(dir);
  const parts = [
    ...(await repositoriesIn(vcs, dir)),
    ...(await repositoriesIn(vcs, dir, target.commit)),
  ];
  for (const path of new Set(parts.map(({ path }) => path).filter(Boolean)))
    await vcs.unlock(join(dir, path));
}

/** If the user has committed or moved it since, it is as they want it. */
async function hasMovedOn(vcs: Vcs, dir: string, { from, target }: Move): Promise<boolean> {
  return ![from, target.commit].includes((await vcs.head(dir)).revision);
}

/** For a tool that can go on where it was killed, and merges the user's edits as it does. */
async function resume(
  vcs: Vcs,
  dir: string,
  step: Move,
  server: Server,
  { rescue, scratch }: Folders,
): Promise<Recovery> {
  // Unlocking writes the files that were next in turn, whatever the user has put in them since.
  const recent = copyFiles(dir, rescue, writtenSince(step.time, dir, ["."]));
  await unlockAll(vcs, dir, step);
  for (const path of recent) {
    if (isStartOf(join(rescue, path), join(dir, path))) dropCopy(rescue, path);
  }
  if (await hasMovedOn(vcs, dir, step)) return {};
  const { target } = step;
  try {
    // Unlike a move, a replay stops short of edits that conflict.
    const order = { target, ownBranch: undefined, scratch };
    const conflicts = await vcs.replay(dir, order, server);
    return conflicts.length > 0 ? {} : { arrival: { target, branch: undefined, warnings: [] } };
  } catch (error) {
    if (isDenied(error)) throw error;
    // The target may be one that cannot be reached, and that is no longer wanted.
    return {};
  }
}

/** Whether a step that has failed left nothing half done, so that no recovery is needed. */
export async function isSettled(
  vcs: Vcs,
  dir: string,
  step: Move,
  server: Server,
): Promise<boolean> {
  const { modified, loose, operations } = await filesIn(vcs, dir);
  if (operations.length > 0) return false;
  // A tool that can resume shows by itself how far it got.
  if (!vcs.revert) return true;
  if (step.kind === "replay") return (await vcs.undoReplay?.(dir)) === undefined;
  if (modified.length > 0) return false;
  const incoming = await incomingFiles(vcs, dir, step.target.commit, {
    server,
    loose,
    isDryRun: true,
  });
  return obstaclesIn(dir, loose, incoming).length === 0;
}

export async function recover(
  vcs: Vcs,
  dir: string,
  step: Move,
  server: Server,
  folders: Folders,
): Promise<Recovery> {
  if (!vcs.revert) return resume(vcs, dir, step, server, folders);
  const { rescue } = folders;
  const isMove = step.kind === "move";
  await unlockAll(vcs, dir, step);
  if (isMove && (await hasMovedOn(vcs, dir, step))) return {};
  const files = await saveFiles(vcs, dir, step, server, rescue);
  if (isMove) {
    await saveStaged(vcs, dir, step, rescue);
    await revertAll(vcs, dir);
  }
  const branch = isMove ? undefined : await vcs.undoReplay?.(dir);
  const before = new Map(files.map((path) => [path, digestAt(join(dir, path))]));
  // The target may be one that cannot be reached, and that is no longer wanted.
  const arrival = isMove
    ? await vcs.move(dir, step.target, server).catch(() => undefined)
    : undefined;
  for (const path of files) {
    const [copy, file] = [join(rescue, path), join(dir, path)];
    const isUnaffected = before.get(path) === digestAt(file);
    const isDebris =
      before.get(path) === digestAt(copy) || (!isUnaffected && isStartOf(copy, file));
    if (!isDebris && !(isUnaffected && arrival)) continue;
    if (!isDebris) move(copy, file);
    dropCopy(rescue, path);
  }
  return { arrival, branch };
}
