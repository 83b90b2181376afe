/** Notes what a sync is about to do to a checkout, so that the next can finish it after a kill. */
import { join, resolve } from "node:path";
import type { Source } from "../../model/source.ts";
import { keyOf } from "../../platform/digest.ts";
import { listFolder, readVersioned, remove, writeAtomically } from "../../platform/fs/files.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Target } from "../../vcs/vcs.ts";
import { stateDir } from "../state.ts";

export interface Move {
  readonly kind: "move" | "replay";
  readonly source: Source;
  readonly credential: string;
  readonly from: string | undefined;
  readonly target: Target;
  /** When it began, in milliseconds since 1970. */
  readonly time: number;
  /** From the root: the folder in which a recovery has begun to save files. */
  readonly rescue?: string;
}

/** It changes none of the user's files, but a tool that is killed leaves its locks. */
interface Pull {
  readonly kind: "pull";
  readonly source: Source;
}

/** The checkout goes to `rescue`, a fresh one takes its place, and the `loose` files come back. */
export interface Replacement {
  readonly kind: "replace";
  /** From the root. */
  readonly rescue: string;
  readonly loose: readonly string[];
}

export type Step = Move | Pull | Replacement;

type Note = Step & { readonly version: 1; readonly path: string };

export function journalFile(root: string, dir: string): string {
  return join(stateDir(root), "sync", `${keyOf(portableRelative(root, dir))}.json`);
}

export function unfinishedStep(root: string, dir: string): Step | undefined {
  return readVersioned<Note>(journalFile(root, dir), 1);
}

/** The folders of the checkouts that have an unfinished step. */
export function unfinishedCheckouts(root: string): string[] {
  const folder = join(stateDir(root), "sync");
  return listFolder(folder)
    .filter(({ name }) => name.endsWith(".json"))
    .flatMap(({ name }) => readVersioned<Note>(join(folder, name), 1)?.path ?? [])
    .map((path) => resolve(root, path));
}

export function noteStep(root: string, dir: string, step: Step): void {
  const note: Note = { ...step, version: 1, path: portableRelative(root, dir) };
  writeAtomically(journalFile(root, dir), JSON.stringify(note));
}

export function forgetStep(root: string, dir: string): void {
  remove(journalFile(root, dir));
}

/** If `work` fails, the note stays, unless `isSettled` then finds nothing left to finish. */
export async function journalled<T>(
  root: string,
  dir: string,
  step: Step,
  work: () => Promise<T>,
  isSettled?: () => Promise<boolean>,
): Promise<T> {
  noteStep(root, dir, step);
  const result = await work().catch(async (error: unknown) => {
    if (await isSettled?.().catch(() => false)) forgetStep(root, dir);
    throw error;
  });
  forgetStep(root, dir);
  return result;
}
