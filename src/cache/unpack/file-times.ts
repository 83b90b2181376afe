/**
 * Keeps the order of the times in a tar, by which make tells that `configure` is up to date. The
 * times themselves are not kept: a new version's headers would look older than what was built from
 * the last one, and nothing would be compiled again.
 */
import type { PlannedEntry } from "./tree-plan.ts";

/** In seconds. Where the disk's times are coarser, neighbours become equal, which make accepts. */
const STEP = 0.001;

/** Moves the entries' times to just before now. */
export function withRecentTimes(files: readonly PlannedEntry[]): readonly PlannedEntry[] {
  const times = new Set<number>();
  for (const { entry } of files) if (entry.modified !== undefined) times.add(entry.modified);
  if (times.size === 0) return files;
  const now = Date.now() / 1000;
  const newestFirst = [...times].sort((a, b) => b - a);
  const moved = new Map<number | undefined, number>(
    newestFirst.map((time, rank) => [time, now - rank * STEP]),
  );
  return files.map(({ archive, entry }) => ({
    archive,
    entry: { ...entry, modified: moved.get(entry.modified) },
  }));
}
