/** Notes what a sync is about to do to a checkout, so that the next can finish it after a kill. */
import { join } from "node:path";
import type { Source } from "../../model/source.ts";
import { keyOf } from "../../platform/digest.ts";
import { readVersioned, remove, writeAtomically } from "../../platform/fs/files.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Target } from "../../vcs/vcs.ts";
import { stateDir } from "../state.ts";

export interface Move {
  readonly kind: "move" | "replay";
  readonly source: Source;
  readonly from: string | undefined;
  readonly target: Target;
}

/** The checkout goes to `rescue`, a fresh one takes its place, and the `loose` files come back. */
export interface Replacement {
  readonly kind: "replace";
  /** From the root. */
  readonly rescue: string;
  readonly loose: readonly string[];
}

export type Step = Move | Replacement;

export function journalFile(root: string, dir: string): string {
  return join(stateDir(root), "sync", `${keyOf(portableRelative(root, dir))}.json`);
}

export function unfinishedStep(root: string, dir: string): Step | undefined {
  return readVersioned<Step & { version: 1 }>(journalFile(root, dir), 1);
}

export function forgetStep(root: string, dir: string): void {
  remove(journalFile(root, dir));
}

/** If `work` fails, the note stays. */
export async function journalled<T>(
  root: string,
  dir: string,
  step: Step,
  work: () => Promise<T>,
): Promise<T> {
  writeAtomically(journalFile(root, dir), JSON.stringify({ version: 1, ...step }));
  const result = await work();
  forgetStep(root, dir);
  return result;
}
