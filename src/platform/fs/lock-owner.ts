/**
 * Who owns a lock file, and whether that process has ended.
 *
 * An owner on this machine and in this PID namespace is visible: the system is asked about it, and
 * it keeps its lock however long it is blocked, stopped or suspended. Any other owner is known only
 * by its heartbeat, which touches the file.
 */
import * as fs from "node:fs";
import { hostname } from "node:os";
import { lazy } from "../collections.ts";
import { errorCode } from "../error.ts";
import { lstatIfExists, remove, uniqueName } from "./files.ts";

const SILENCE_MS = 10_000;
/** libuv's flag for opening a file on Windows only if no other process has it open. */
const WINDOWS_EXCLUSIVE = 0x1000_0000;

/** The content of a lock file. Only Linux gives `boot` and `started`; older releases omit them. */
interface LockOwner {
  readonly pid: number;
  readonly host: string;
  /** The PID namespace, which tells containers apart. */
  readonly space: string;
  /** Tells machines of one name apart, and one machine before and after a restart. */
  readonly boot?: string;
  /** In ticks since the boot. Tells apart the processes that have had one PID. */
  readonly started?: string;
}

function unlessItFails<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** A container may have no /proc, or the host's, in which PIDs mean other processes. */
const hasProc = lazy(
  () =>
    process.platform === "linux" &&
    unlessItFails(() => fs.readlinkSync("/proc/self")) === String(process.pid),
);

function readProc(path: string): string | undefined {
  return hasProc() ? unlessItFails(() => fs.readFileSync(`/proc/${path}`, "utf8")) : undefined;
}

function statusOf(pid: number): { isZombie: boolean; started: string | undefined } {
  // The fields follow the program's name, which is in brackets and may hold anything.
  const fields = readProc(`${pid}/stat`)?.split(") ").at(-1)?.split(" ");
  return { isZombie: fields?.[0] === "Z", started: fields?.[19] };
}

export const thisProcess = lazy<LockOwner>(() => ({
  pid: process.pid,
  host: hostname(),
  space: unlessItFails(() => fs.readlinkSync("/proc/self/ns/pid")) ?? "",
  boot: readProc("sys/kernel/random/boot_id")?.trim(),
  started: statusOf(process.pid).started,
}));

export function ownerOf(file: string): LockOwner | undefined {
  const owner = unlessItFails(() => JSON.parse(fs.readFileSync(file, "utf8")) as LockOwner | null);
  return owner && Number.isInteger(owner.pid) && owner.pid > 0 ? owner : undefined;
}

function isVisible({ host, space, boot }: LockOwner): boolean {
  const self = thisProcess();
  return space === self.space && (boot && self.boot ? boot === self.boot : host === self.host);
}

function isPidInUse(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== "ESRCH";
  }
}

/** An owner keeps its lock file open. Where the system will not say, the answer is yes. */
function mayHaveOpen(pid: number, file: string, { ino }: fs.Stats): boolean {
  try {
    if (process.platform === "win32") {
      fs.closeSync(fs.openSync(file, WINDOWS_EXCLUSIVE));
      return false;
    }
    const isLock = (name: string): boolean =>
      fs.statSync(`/proc/${pid}/fd/${name}`, { throwIfNoEntry: false })?.ino === ino;
    return !hasProc() || fs.readdirSync(`/proc/${pid}/fd`).some(isLock);
  } catch {
    return true;
  }
}

/**
 * The time since the last heartbeat. The clocks of two processes may differ by any amount, so both
 * moments are the file system's own: when it saw the file change, and when it made a new one.
 */
function silenceOf(file: string, { ctimeMs }: fs.Stats): number {
  const probe = `${file}.${uniqueName()}.tmp`;
  const now = unlessItFails(() => {
    fs.writeFileSync(probe, "");
    return fs.statSync(probe).ctimeMs;
  });
  unlessItFails(() => remove(probe));
  return Math.abs((now ?? Date.now()) - ctimeMs);
}

/**
 * Whether a lock file is left over from a process that has ended. An owner that is not visible must
 * have been silent for ten seconds, or for `patience` milliseconds if that is longer.
 */
export function isAbandoned(file: string, patience = 0): boolean {
  const stats = lstatIfExists(file);
  if (!stats) return false;
  const owner = ownerOf(file);
  const hasEnded = (): boolean => {
    if (!owner || !isVisible(owner)) return silenceOf(file, stats) > Math.max(SILENCE_MS, patience);
    const { isZombie, started } = statusOf(owner.pid);
    if (isZombie || !isPidInUse(owner.pid)) return true;
    if (started && owner.started) return started !== owner.started;
    return silenceOf(file, stats) > SILENCE_MS && !mayHaveOpen(owner.pid, file, stats);
  };
  // The owner may have finished meanwhile, and the file be that of the next one.
  return (
    hasEnded() &&
    lstatIfExists(file)?.ctimeMs === stats.ctimeMs &&
    ownerOf(file)?.pid === owner?.pid
  );
}
