/**
 * A lock that many may share, or one may hold alone. Each side first makes its own file and then
 * looks for the other's, so at least one sees the other. The one who wants it alone gives way.
 */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Emit } from "./events.ts";
import { listFolder, lookAt, makeFolder, remove, uniqueName } from "./files.ts";
import { hasEnded, tryLock, withLock } from "./lock.ts";

const SHARE = "share-";
const ALONE = "alone";

export async function withShare<T>(
  dir: string,
  subject: string,
  emit: Emit,
  work: () => Promise<T>,
): Promise<T> {
  makeFolder(dir);
  const release = tryLock(join(dir, SHARE + uniqueName()));
  try {
    if (lookAt(join(dir, ALONE))) await withLock(join(dir, ALONE), subject, emit, async () => {});
    return await work();
  } finally {
    release?.();
  }
}

export async function withAllShares<T>(
  dir: string,
  subject: string,
  emit: Emit,
  work: () => Promise<T>,
): Promise<T> {
  for (let tries = 0; ; tries++) {
    const outcome = await withLock(join(dir, ALONE), subject, emit, async () => {
      const shares = listFolder(dir)
        .filter(({ name }) => name.startsWith(SHARE))
        .map(({ name }) => join(dir, name));
      if (!shares.every(hasEnded)) return undefined;
      for (const share of shares) remove(share);
      return { result: await work() };
    });
    if (outcome) return outcome.result;
    if (tries === 0)
      emit({ type: "notice", message: `waiting for the runs that are using ${subject}` });
    await sleep(100);
  }
}
