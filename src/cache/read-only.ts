/** Getting along with a cache that this user can only read: a Docker layer, or a colleague's. */
import { asWsError, WsError } from "../platform/error.ts";

export function isDenied(error: unknown): boolean {
  return asWsError(error).code === "disk.denied";
}

/** For a write that only saves later work. Undefined if it is not allowed. */
export function unlessDenied<T>(write: () => T): T | undefined {
  try {
    return write();
  } catch (error) {
    if (isDenied(error)) return undefined;
    throw error;
  }
}

/** Runs `work` under a lock or, if the lock's file may not be made, without it. */
export async function lockingUnlessDenied<T>(
  withLock: (work: () => Promise<T>) => Promise<T>,
  work: () => Promise<T>,
): Promise<T> {
  let isLocked = false;
  try {
    return await withLock(() => {
      isLocked = true;
      return work();
    });
  } catch (error) {
    if (isLocked || !isDenied(error)) throw error;
    return work();
  }
}

export function readOnlyError(dir: string, purpose: string, cause: unknown): WsError {
  return new WsError("disk.denied", `the cache ${dir} is read-only, so ws cannot ${purpose}`, {
    details: [asWsError(cause).message],
    hint: "have its owner do this, or use a cache of your own: WS_HOME, --home or unpackedDependenciesCacheDir moves it",
    cause,
  });
}
