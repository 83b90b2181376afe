/**
 * A lock between processes that needs no help when its owner is killed.
 *
 * The lock is a file, created exclusively, that names its owner. The owner touches it every
 * second. A waiter takes it over at once if it can see that the owner is dead, which it can only
 * on the same host and in the same PID namespace, and otherwise when the touching has stopped.
 */
import * as fs from "node:fs";
import { hostname } from "node:os";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { lazy } from "../collections.ts";
import { asWsError, errorCode } from "../error.ts";
import type { Emit } from "../events.ts";
import { ifPresent, lstatIfExists, makeFolder, readIfPresent, remove } from "./files.ts";

const HEARTBEAT_MS = 1000;
const SILENCE_MS = 10_000;
/** A run that is merely suspended must still find its files when it wakes. */
export const SUSPENSION_MS = 60 * 60 * 1000;
const ANNOUNCE_AFTER_MS = 500;

interface Owner {
  readonly pid: number;
  readonly host: string;
  readonly space: string;
}

const self = lazy<Owner>(() => ({
  pid: process.pid,
  host: hostname(),
  space:
    (process.platform === "linux" && ifPresent(() => fs.readlinkSync("/proc/self/ns/pid"))) || "",
}));

function ownerOf(file: string): Owner | undefined {
  try {
    return (JSON.parse(String(readIfPresent(file))) as Owner | null) ?? undefined;
  } catch {
    return undefined;
  }
}

function isVisible(owner: Owner | undefined): owner is Owner {
  return owner?.host === self().host && owner.space === self().space;
}

function isDead(owner: Owner | undefined): boolean {
  if (!isVisible(owner)) return false;
  try {
    process.kill(owner.pid, 0);
    return false;
  } catch (error) {
    return errorCode(error) === "ESRCH";
  }
}

/** Whether a lock file is left over from a process that is gone. */
export function isAbandoned(file: string): boolean {
  const touched = lstatIfExists(file)?.mtimeMs;
  if (touched === undefined) return false;
  return Math.abs(Date.now() - touched) > SILENCE_MS || isDead(ownerOf(file));
}

/** Stricter than `isAbandoned`, for one who would delete its work: an owner that is seen to live may be silent for long. */
export function hasEnded(file: string): boolean {
  const [owner, touched = 0] = [ownerOf(file), lstatIfExists(file)?.mtimeMs];
  return isVisible(owner)
    ? isDead(owner) || Date.now() - touched > SUSPENSION_MS
    : !lstatIfExists(file) || isAbandoned(file);
}

/** Takes the lock if it is free. Returns the function that releases it. */
export function tryLock(file: string): (() => void) | undefined {
  let descriptor: number;
  try {
    descriptor = fs.openSync(file, "wx");
  } catch (error) {
    if (errorCode(error) === "EEXIST") return undefined;
    throw error;
  }
  const heartbeat = setInterval(() => {
    fs.futimes(descriptor, new Date(), new Date(), () => {});
  }, HEARTBEAT_MS).unref();
  const release = (): void => {
    clearInterval(heartbeat);
    const stillOurs = fs.fstatSync(descriptor).ino === lstatIfExists(file)?.ino;
    fs.closeSync(descriptor);
    if (stillOurs) remove(file);
  };
  try {
    fs.writeFileSync(descriptor, JSON.stringify(self()));
  } catch (error) {
    // The heartbeat alone holds it then, so that a full disk can still be pruned.
    if (asWsError(error).code === "disk.full") return release;
    release();
    throw asWsError(error, file);
  }
  return release;
}

/** Only one waiter at a time may clear a lock, or one could remove the lock that another took. */
function clearIfAbandoned(file: string): void {
  if (!isAbandoned(file)) return;
  const guard = `${file}.clearing`;
  if (isAbandoned(guard)) remove(guard);
  const release = tryLock(guard);
  try {
    if (release && isAbandoned(file)) remove(file);
  } finally {
    release?.();
  }
}

/** Runs `work` while holding the lock `file`, which protects `subject`. */
export async function withLock<T>(
  file: string,
  subject: string,
  emit: Emit,
  work: () => Promise<T>,
): Promise<T> {
  makeFolder(dirname(file));
  let release = tryLock(file);
  for (let waited = 0, pause = 10; !release; waited += pause, pause = Math.min(pause * 2, 100)) {
    if (waited <= ANNOUNCE_AFTER_MS && waited + pause > ANNOUNCE_AFTER_MS) {
      const owner = ownerOf(file);
      const who = owner ? `process ${owner.pid} on ${owner.host}` : "another process";
      emit({ type: "notice", message: `waiting for ${who}, which is working on ${subject}` });
    }
    clearIfAbandoned(file);
    await sleep(pause);
    release = tryLock(file);
  }
  try {
    return await work();
  } finally {
    release();
  }
}
