/** Takes into the record what was compiled by Ninja run by hand, where that is surely current. */
import { resolve } from "node:path";
import { lazy } from "../../platform/collections.ts";
import { changeTimeOf, fileState } from "../../platform/fs/file-state.ts";
import { lstatIfExists } from "../../platform/fs/files.ts";
import { isWithin, upwardsFrom } from "../../platform/fs/paths.ts";
import { type BuildRecord, fromRoot } from "./build-record.ts";
import { EmbeddedFiles } from "./embedded-files.ts";
import { type NinjaLog, nameInLog } from "./ninja-log.ts";
import type { TrackedStep } from "./tracked-steps.ts";

export interface NinjaQueries {
  readonly env: NodeJS.ProcessEnv;
  /** What Ninja has kept of the compilers' reports. */
  shownIncludes(): Iterable<[output: string, read: string[]]>;
}

/** Neither the file nor the way to it has changed since. */
function isOlder(root: string, file: string, time: number): boolean {
  const isNew = (path: string): boolean => {
    const stats = lstatIfExists(path);
    const counts = stats?.isSymbolicLink() || (path !== root && isWithin(root, path));
    return counts && (stats?.ctimeMs ?? 0) > time;
  };
  const state = fileState(fromRoot(root, file));
  return (
    state !== null && changeTimeOf(state) <= time && !upwardsFrom(resolve(root, file)).some(isNew)
  );
}

/** Gives the steps with the files that they read. `changed` are places in the record. */
export function compiledByHand(
  steps: readonly TrackedStep[],
  { record, log, changed }: { record: BuildRecord; log: NinjaLog; changed: ReadonlySet<number> },
  ninja: NinjaQueries,
): [TrackedStep, string[]][] {
  const { root } = record;
  const shown = lazy(() => new Map(ninja.shownIncludes()));
  const embedded = new EmbeddedFiles(root, record.dir, ninja.env);
  const unchanged = lazy(() => new Set(record.files.filter((_, place) => !changed.has(place))));
  return steps.flatMap((step): [TrackedStep, string[]][] => {
    const { output, key, report, ordered = [] } = step;
    const [recorded, line] = [record.steps.get(output), log.lines.get(output)];
    const isCompile = (report === "gcc" || report === "msvc") && ordered.length === 0;
    if (!isCompile || !line || recorded?.key !== key || recorded.line === line) return [];
    const reported = shown().get(output)?.map(nameInLog);
    if (!reported) return [];
    const files = [...new Set([...step.inputs, ...reported])];
    const ended = changeTimeOf(fileState(fromRoot(root, output)));
    const started = ended - log.durationOf(output);
    const isCurrent = files.every((it) => unchanged().has(it) || isOlder(root, it, started));
    return isCurrent && embedded.of(step, files).length === 0 ? [[step, files]] : [];
  });
}
