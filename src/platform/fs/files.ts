/**
 * File operations that are safe to interrupt. They are synchronous: each is one or two system
 * calls, which cost less than a trip through the thread pool.
 */
import * as fs from "node:fs";
import { dirname } from "node:path";
import { asWsError, errorCode } from "../error.ts";

/** Virus scanners hold new files for many seconds on Windows. */
const RENAME_PATIENCE_MS = process.platform === "win32" ? 60_000 : 0;

/** The result of `read`, or undefined if the path that it touches does not exist. */
export function ifPresent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    const code = errorCode(error);
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    throw error;
  }
}

export function readIfPresent(file: string): Buffer | undefined {
  try {
    return ifPresent(() => fs.readFileSync(file));
  } catch (error) {
    throw asWsError(error, file);
  }
}

/** What is at the path itself: a link is not followed. */
export function lstatIfExists(path: string): fs.Stats | undefined {
  return ifPresent(() => fs.lstatSync(path, { throwIfNoEntry: false }));
}

export function isFolder(path: string): boolean {
  return ifPresent(() => fs.statSync(path, { throwIfNoEntry: false }))?.isDirectory() ?? false;
}

export function isFile(path: string): boolean {
  return fs.existsSync(path) && fs.statSync(path).isFile();
}

export function listFolder(folder: string): fs.Dirent[] {
  return ifPresent(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
}

/** Reads a JSON file. Undefined if it is absent, damaged or of another version. */
export function readVersioned<T extends { readonly version: number }>(
  file: string,
  version: T["version"],
): T | undefined {
  // Asking first is much cheaper than an exception.
  if (!fs.existsSync(file)) return undefined;
  try {
    const value = JSON.parse(fs.readFileSync(file, "utf8")) as T;
    return value.version === version ? value : undefined;
  } catch {
    return undefined;
  }
}

export function makeFolder(folder: string): void {
  if (!isFolder(folder)) fs.mkdirSync(folder, { recursive: true });
}

/** A name that no other process or call picks. */
export function uniqueName(): string {
  return `${process.pid.toString(36)}-${Math.random().toString(36).slice(2, 10)}`;
}

/** Replaces a file in one step: a reader sees the old content or the new. */
export function writeAtomically(file: string, content: string | Uint8Array, mode?: number): void {
  const draft = `${file}.${uniqueName()}.tmp`;
  try {
    makeFolder(dirname(file));
    fs.writeFileSync(draft, content, { mode });
    rename(draft, file);
  } catch (error) {
    if (fs.existsSync(draft)) remove(draft);
    throw asWsError(error, file);
  }
}

/** Leaves the file and its time alone if it has this content. Returns whether it wrote. */
export function writeIfChanged(file: string, content: string | Uint8Array, mode?: number): boolean {
  if (readIfPresent(file)?.equals(typeof content === "string" ? Buffer.from(content) : content))
    return false;
  writeAtomically(file, content, mode);
  return true;
}

export function writeFully(descriptor: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length; ) {
    const at = position === undefined ? null : position + done;
    done += fs.writeSync(descriptor, bytes, done, bytes.length - done, at);
  }
}

/** Reads a file from start to end in bounded memory. A chunk is valid until the next one. */
export function* chunksOf(file: string): Generator<Buffer> {
  const descriptor = fs.openSync(file, "r");
  try {
    const buffer = Buffer.allocUnsafe(Math.min(fs.fstatSync(descriptor).size + 1, 1 << 20));
    for (let size = 0; ; ) {
      size = fs.readSync(descriptor, buffer);
      if (size === 0) return;
      yield buffer.subarray(0, size);
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

export function rename(from: string, to: string): void {
  for (let waited = 0, pause = 10; ; waited += pause, pause = Math.min(pause * 2, 1000)) {
    try {
      fs.renameSync(from, to);
      return;
    } catch (error) {
      const held = ["EPERM", "EACCES", "EBUSY"].includes(errorCode(error) ?? "");
      // Windows gives the same codes for a folder that is in the way, which no wait removes.
      if (!held || waited >= RENAME_PATIENCE_MS || isFolder(to)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}

/** Renames into place unless someone else got there first, in which case `from` is discarded. */
export function commit(from: string, to: string): void {
  makeFolder(dirname(to));
  try {
    rename(from, to);
  } catch (error) {
    if (!fs.existsSync(to)) throw error;
    remove(from);
  }
}

/** Removes a file, a link or a whole folder. Links are never followed. */
export function remove(path: string): void {
  const stats = lstatIfExists(path);
  if (stats && !stats.isDirectory()) ifPresent(() => fs.unlinkSync(path));
  else if (stats) fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 });
}

/** Renames, also to another disk. Either way `to` appears whole. */
export function move(from: string, to: string): void {
  makeFolder(dirname(to));
  try {
    rename(from, to);
  } catch (error) {
    if (errorCode(error) !== "EXDEV") throw error;
    const draft = `${to}.${uniqueName()}.tmp`;
    try {
      fs.cpSync(from, draft, { recursive: true, verbatimSymlinks: true });
      rename(draft, to);
    } finally {
      remove(draft);
    }
    remove(from);
  }
}
