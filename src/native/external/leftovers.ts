/** Remembers which variant's command wrote which file in the project's folder. */
import { lstatSync } from "node:fs";
import { join } from "node:path";
import { variantName } from "../../model/configuration-set.ts";
import { keyOf } from "../../platform/digest.ts";
import { lstatIfExists, readVersioned, writeIfChanged } from "../../platform/fs/files.ts";
import { stateDir } from "../../workspace/state.ts";
import type { ExternalBuild } from "./external-build.ts";
import { sourcesIn } from "./source-copy.ts";

export interface Maker {
  readonly variant: string;
  /** The same for variants that get the same code. */
  readonly flags: string;
}

export interface Leftover extends Maker {
  /** Relative to the project. */
  readonly path: string;
  readonly state: string;
  /** Whether there was no such file before a command ran. */
  readonly isNew: boolean;
}

export interface Leftovers {
  readonly version: 1;
  readonly files: readonly Leftover[];
  /** The code of the binaries that each variant last installed. */
  readonly installed: readonly (Maker & { readonly codes: readonly string[] })[];
}

/** Some disks round a file's time down by this much. */
const CLOCK_SLACK_MS = 2000;

export function makerOf({ variant, machine, optimized, settings }: ExternalBuild): Maker {
  return { variant: variantName(variant), flags: keyOf([machine, optimized, settings]) };
}

/** Like the files that it lists, it outlasts `ws clean`. */
function recordOf({ root, project }: ExternalBuild): string {
  return join(stateDir(root), "leftovers", `${keyOf(project.dir)}.json`);
}

function stateOf({ project }: ExternalBuild, path: string): string {
  const stats = lstatIfExists(join(project.dir, path));
  return stats ? `${stats.size} ${stats.mtimeMs}` : "";
}

/** Without the files that have changed since. */
export function readLeftovers(job: ExternalBuild): Leftovers {
  const { files = [], installed = [] } = readVersioned<Leftovers>(recordOf(job), 1) ?? {};
  return { version: 1, files: files.filter((it) => it.state === stateOf(job, it.path)), installed };
}

export function writeLeftovers(job: ExternalBuild, leftovers: Leftovers): void {
  writeIfChanged(recordOf(job), JSON.stringify(leftovers));
}

/** A file that appears with an old time was unpacked or copied, and does not count. */
export async function notingLeftovers(job: ExternalBuild, run: () => Promise<void>): Promise<void> {
  const { dir } = job.project;
  const states = (): Map<string, string> =>
    new Map(sourcesIn(job, dir).map((path) => [path, stateOf(job, path)]));
  const [known, before, start] = [readLeftovers(job), states(), Date.now() - CLOCK_SLACK_MS];
  try {
    await run();
  } finally {
    const [earlier, maker] = [new Map(known.files.map((it) => [it.path, it])), makerOf(job)];
    const files = [...states()].flatMap(([path, state]): Leftover | [] => {
      if (state === before.get(path)) return earlier.get(path) ?? [];
      if (!state || lstatSync(join(dir, path)).mtimeMs < start) return [];
      return { ...maker, path, state, isNew: earlier.get(path)?.isNew ?? !before.has(path) };
    });
    writeLeftovers(job, { ...known, files });
  }
}
