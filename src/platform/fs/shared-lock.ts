/**
 * A lock that many may share, or one may hold alone. Each side first makes its own file and then
 * looks for the other's, so at least one sees the other.
 *
 * Whoever wants it alone keeps newcomers out while the shares end, or on a busy machine its turn
 * would never come. It lets them in now and then, since a share may be held for long, or by a run
 * that waits for a newcomer.
 */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Emit } from "../events.ts";
import { listFolder, lstatIfExists, makeFolder, remove, uniqueName } from "./files.ts";
import { hasEnded, tryLock, withLock } from "./lock.ts";

const SHARE = "share-";
const ALONE = "alone";
const POLL_MS = 50;
const FIRST_CLOSURE_MS = 1000;
const LONGEST_CLOSURE_MS = 30_000;
/** Long enough for every waiter to look again. */
const OPENING_MS = 250;

export async function withShare<T>(
  dir: string,
  subject: string,
  emit: Emit,
  work: () => Promise<T>,
): Promise<T> {
  const takeShare = (): ReturnType<typeof tryLock> => tryLock(join(dir, SHARE + uniqueName()));
  makeFolder(dir);
  let release = takeShare();
  try {
    if (lstatIfExists(join(dir, ALONE))) {
      release?.();
      release = undefined;
      await withLock(join(dir, ALONE), subject, emit, async () => {
        release = takeShare();
      });
    }
    return await work();
  } finally {
    release?.();
  }
}

/** Clears the shares of runs that are gone, and tells whether any other is left. */
function isShared(dir: string): boolean {
  const shares = listFolder(dir)
    .filter(({ name }) => name.startsWith(SHARE))
    .map(({ name }) => join(dir, name));
  if (!shares.every(hasEnded)) return true;
  for (const share of shares) remove(share);
  return false;
}

export async function withAllShares<T>(
  dir: string,
  subject: string,
  emit: Emit,
  work: () => Promise<T>,
): Promise<T> {
  for (let closure = FIRST_CLOSURE_MS; ; closure = Math.min(2 * closure, LONGEST_CLOSURE_MS)) {
    const outcome = await withLock(join(dir, ALONE), subject, emit, async () => {
      for (let waited = 0; isShared(dir); waited += POLL_MS) {
        if (waited >= closure) return undefined;
        await sleep(POLL_MS);
      }
      return { result: await work() };
    });
    if (outcome) return outcome.result;
    if (closure === FIRST_CLOSURE_MS)
      emit({ type: "notice", message: `waiting for the runs that are using ${subject}` });
    await sleep(OPENING_MS);
  }
}
