/**
 * A lock between processes that needs no help when its owner is killed.
 *
 * The lock is a file, created exclusively, that names its owner. The owner keeps it open and
 * touches it every second. A waiter takes it over once the owner has ended: see lock-owner.ts.
 */
import * as fs from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Worker } from "node:worker_threads";
import { asWsError, errorCode } from "../error.ts";
import type { Emit } from "../events.ts";
import { lstatIfExists, makeFolder, remove } from "./files.ts";
import { isAbandoned, ownerOf, thisProcess } from "./lock-owner.ts";

const HEARTBEAT_MS = 1000;
/** A run on another machine that is merely suspended must still find its files when it wakes. */
export const SUSPENSION_MS = 60 * 60 * 1000;
const ANNOUNCE_AFTER_MS = 500;
const ADVISE_AFTER_MS = 60_000;

const HEARTBEAT_THREAD = `
  let files = [];
  require("node:worker_threads").parentPort.on("message", (held) => { files = held; });
  const touch = (file) => require("node:fs").utimes(file, new Date(), new Date(), () => {});
  setInterval(() => files.forEach(touch), ${HEARTBEAT_MS});`;

const heldLocks = new Set<string>();
let heartbeatThread: Worker | undefined;

/** To be called before this thread blocks for long, which would stop the heartbeat of its locks. */
export function startHeartbeatThread(): void {
  if (heartbeatThread || heldLocks.size === 0) return;
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  heartbeatThread = new Worker(HEARTBEAT_THREAD, { eval: true, execArgv: [] });
  // If the thread fails, the usual heartbeat remains.
  heartbeatThread.on("error", () => {}).unref();
  heartbeatThread.postMessage([...heldLocks]);
}

/** Whether nobody holds the lock `file`: it is gone, or its owner is. */
export function hasEnded(file: string): boolean {
  return !lstatIfExists(file) || isAbandoned(file);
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
  heldLocks.add(file);
  heartbeatThread?.postMessage([...heldLocks]);
  const release = (): void => {
    clearInterval(heartbeat);
    heldLocks.delete(file);
    heartbeatThread?.postMessage([...heldLocks]);
    const stillOurs = fs.fstatSync(descriptor).ino === lstatIfExists(file)?.ino;
    fs.closeSync(descriptor);
    if (stillOurs) remove(file);
  };
  try {
    fs.writeFileSync(descriptor, JSON.stringify(thisProcess()));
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
    const reaches = (moment: number): boolean => waited <= moment && waited + pause > moment;
    if (reaches(ANNOUNCE_AFTER_MS)) {
      const owner = ownerOf(file);
      const who = owner ? `process ${owner.pid} on ${owner.host}` : "another process";
      emit({ type: "notice", message: `waiting for ${who}, which is working on ${subject}` });
    } else if (reaches(ADVISE_AFTER_MS)) {
      const advice = `resume or end that process if it is stopped; if it is not ws, delete ${file}`;
      emit({ type: "notice", message: `still waiting: ${advice}` });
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
