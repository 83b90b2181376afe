/**
 * `.ws/stamp.json`: all that the last complete fetch read. While that is unchanged, a fetch has
 * nothing to do. This module is on the path of every such run, so it imports little.
 */
import { join } from "node:path";
import type { Warning } from "../platform/events.ts";
import { DerivedFile } from "../platform/fs/derived.ts";
import { digestOfText } from "../platform/fs/file-state.ts";
import type { Settings } from "../session/settings.ts";
import { stateDir } from "../workspace/state.ts";

export interface Stamp {
  readonly modules: number;
  /** What is still true, and worth saying again. */
  readonly warnings: readonly Warning[];
  /** Whether `--locked` has nothing to say about the checkouts. */
  readonly isReproducible: boolean;
}

export function stampOf(
  root: string,
  { home, properties }: Pick<Settings, "home" | "properties">,
): DerivedFile<Stamp> {
  const passed = JSON.stringify(properties);
  const key = [root, home, passed === "{}" || digestOfText(passed)];
  return new DerivedFile(join(stateDir(root), "stamp.json"), key);
}

export function withoutHint(warnings: readonly Warning[], hint: string | undefined): Warning[] {
  return warnings.map((it) => (it.hint === hint ? { ...it, hint: undefined } : it));
}
