import { basename, dirname, join } from "node:path";
import type { Cache } from "../../cache/cache.ts";
import {
  type CacheEntry,
  entriesOf,
  entriesToEvict,
  evict,
  type PruneLimits,
} from "../../cache/prune.ts";
import { sum } from "../../platform/collections.ts";
import { isFolder, readIfPresent } from "../../platform/fs/files.ts";
import type { Session } from "../../session/session.ts";
import { previewOrRun, type Reported } from "../../session/task-plan.ts";
import { loadWorkspaceOrDefaults } from "../../workspace/load.ts";
import { LOCK_FILE } from "../../workspace/lock/lock-file.ts";
import { readState, stateDir } from "../../workspace/state.ts";
import { resultLinks } from "../../workspace/third-party/result-links.ts";

export interface CacheListing {
  readonly dir: string;
  readonly entries: readonly CacheEntry[];
}

export interface PruneReport {
  readonly removed: readonly CacheEntry[];
  /** The size of what is left. */
  readonly size: number;
}

function usesOf(cache: Cache): Map<string, Set<string>> {
  const uses = cache
    .users()
    .filter(({ root }) => isFolder(stateDir(root)))
    .map(({ root, trees = [] }) => {
      const linked = readState(root).placed.flatMap((it) =>
        it.kind === "link" ? basename(it.target) : [],
      );
      const digests = String(readIfPresent(join(root, LOCK_FILE))).match(/\b[0-9a-f]{64}\b/g) ?? [];
      const results = resultLinks(root).map(({ tree }) => basename(tree));
      return [root, new Set([...trees, ...linked, ...results, ...digests])] as const;
    });
  return new Map(uses);
}

export async function cacheDir(session: Session): Promise<string> {
  return dirname((await loadWorkspaceOrDefaults(session)).cache.root);
}

export async function listCache(session: Session): Promise<CacheListing> {
  const { cache } = await loadWorkspaceOrDefaults(session);
  return { dir: dirname(cache.root), entries: await entriesOf(cache, usesOf(cache)) };
}

export async function pruneCache(
  session: Session,
  limits: PruneLimits,
): Promise<Reported<PruneReport>> {
  const { cache } = await loadWorkspaceOrDefaults(session);
  const plan = async (): Promise<PruneReport> => {
    const entries = await entriesOf(cache, usesOf(cache));
    const removed = entriesToEvict(entries, limits, Date.now());
    return { removed, size: sum(entries, ({ size }) => size) - sum(removed, ({ size }) => size) };
  };
  const prune = async (): Promise<PruneReport> => {
    const report = await plan();
    await evict(cache, report.removed);
    return report;
  };
  // Other runs may use more of the cache until they have ended, so it is planned under the lock.
  const run = (): Promise<PruneReport> => {
    cache.requireWritable("remove anything");
    return cache.withExclusiveLock(prune);
  };
  return previewOrRun(session, plan, isFolder(cache.root) ? run : plan);
}
