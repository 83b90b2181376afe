/**
 * `.ws/stamp.json`: what the last complete fetch depended on. While all of that is unchanged, a
 * fetch has nothing to do. This module is on the path of every such run, so it imports little.
 */
import { join } from "node:path";
import { BUILD } from "../platform/build.ts";
import type { Warning } from "../platform/events.ts";
import { readDerived, remove, writeAtomically } from "../platform/fs/files.ts";
import { type Fingerprint, stillHolds } from "../platform/fs/inputs.ts";
import type { Settings } from "../session/settings.ts";
import { stateDir } from "../workspace/state.ts";

export interface Stamp {
  readonly version: 1;
  readonly run: string;
  readonly fingerprint: Fingerprint;
  readonly modules: number;
  /** What is still true, and worth saying again. */
  readonly warnings: readonly Warning[];
}

type Choices = Pick<Settings, "home" | "properties" | "env">;

function stampFile(root: string): string {
  return join(stateDir(root), "stamp.json");
}

function describeRun(root: string, { home, properties }: Choices): string {
  const passed = JSON.stringify(properties);
  // A property may be a secret. Most runs have none, and never load the hashing.
  const digest = passed === "{}" || process.getBuiltinModule("node:crypto").hash("sha256", passed);
  return JSON.stringify([BUILD.id, root, home, digest]);
}

/** The stamp, if a fetch would change nothing. */
export function currentStamp(root: string, choices: Choices): Stamp | undefined {
  const stamp = readDerived<Stamp>(stampFile(root), 1);
  if (stamp?.run !== describeRun(root, choices)) return undefined;
  return stillHolds(stamp.fingerprint, choices.env) ? stamp : undefined;
}

export function writeStamp(
  root: string,
  choices: Choices,
  content: Omit<Stamp, "version" | "run">,
): void {
  const stamp: Stamp = { version: 1, run: describeRun(root, choices), ...content };
  writeAtomically(stampFile(root), JSON.stringify(stamp));
}

export function removeStamp(root: string): void {
  remove(stampFile(root));
}
