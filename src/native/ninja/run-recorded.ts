/** Keeps the record of what steps read up to date around each run of Ninja. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { WsError } from "../../platform/error.ts";
import { changeTimeOf, fileState } from "../../platform/fs/file-state.ts";
import { remove } from "../../platform/fs/files.ts";
import { BuildRecord } from "./build-record.ts";
import type { NinjaQueries } from "./run-by-hand.ts";
import type { StaleSteps } from "./stale-steps.ts";

/** Ends a cycle of steps that read each other's outputs. */
const MOST_RUNS = 8;

/** Ninja would delete the compilers' reports once it has read them. */
const OPTIONS = ["-d", "keepdepfile"];
const NO_CACHE = { CCACHE_DISABLE: "1", SCCACHE_RECACHE: "1" };

export interface RecordedNinja extends NinjaQueries {
  /** Resolves once Ninja has ended, with whether it succeeded. */
  run(options: readonly string[], env: NodeJS.ProcessEnv): Promise<boolean>;
}

async function openStaleSteps(record: BuildRecord): Promise<StaleSteps> {
  const { StaleSteps } = await import("./stale-steps.ts");
  return new StaleSteps(record);
}

/** `dir` holds the build file. Returns whether the build succeeded. */
export async function runRecorded(
  root: string,
  dir: string,
  ninja: RecordedNinja,
): Promise<boolean> {
  const record = new BuildRecord(root, dir);
  // It tells the time by the file system's clock, and stays behind if ws is killed.
  const marker = join(dir, "running");
  const killed = changeTimeOf(fileState(marker)) || undefined;
  const changed = record.refresh();
  let stale: StaleSteps | undefined;
  if (changed.size > 0 || killed || !record.isComplete) {
    stale = await openStaleSteps(record);
    stale.forget(changed, killed, ninja);
  }
  for (let runs = 1; ; runs++) {
    writeFileSync(marker, `${runs}\n`);
    const started = changeTimeOf(fileState(marker));
    const usedCache = runs === 1;
    const ok = await ninja.run(OPTIONS, usedCache ? ninja.env : { ...ninja.env, ...NO_CACHE });
    if (!ok || !record.isComplete) stale ??= await openStaleSteps(record);
    const isUnfinished = stale?.recordRun({ ...ninja, started, ok, usedCache });
    if (isUnfinished && runs < MOST_RUNS) continue;
    remove(marker);
    if (isUnfinished && ok) {
      throw new WsError(
        "native.failed",
        "the steps of the build keep changing each other's files",
        {
          hint: "a generator may read what is made from its own output; --info shows each command",
        },
      );
    }
    return ok;
  }
}
