/**
 * Notes everything outside the program that a piece of work depends on, so that a later run can
 * tell cheaply whether it would come out the same. Files are compared by content, not by time:
 * a quick edit or a `git checkout` can fool a clock.
 */

import { type Dirent, existsSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { isFolder, listFolder, lstatIfExists, readIfPresent } from "./files.ts";

type Observations = Readonly<Record<string, string | null>>;

export interface Fingerprint {
  readonly files: Observations;
  readonly variables: Observations;
  readonly paths: Observations;
  readonly times: Observations;
  readonly listings: Observations;
}

function contentOf(bytes: Buffer | undefined): string | null {
  return bytes?.toString("latin1") ?? null;
}

/** A variable may hold a secret, so only its digest is kept. Most runs never load the hashing. */
function digestOfVariable(value: string | undefined): string | null {
  if (value === undefined) return null;
  return process.getBuiltinModule("node:crypto").hash("sha256", value);
}

function natureOf(path: string): string | null {
  const stats = lstatIfExists(path);
  if (!stats) return null;
  if (!stats.isSymbolicLink()) return stats.isDirectory() ? "folder" : "file";
  return `${existsSync(path) ? "link" : "broken link"} to ${readlinkSync(path)}`;
}

export function lastTouchOf(path: string): string | null {
  const stats = lstatIfExists(path);
  return stats ? `${stats.size} ${stats.mtimeMs} ${stats.ino}` : null;
}

/** Sorted, a folder with a final slash. Hidden files and editors' backups come and go unnoticed. */
function listingOf(dir: string): string[] {
  const entries = listFolder(dir).filter(({ name }) => !/^[.#]|~$/.test(name));
  const isDir = (it: Dirent): boolean =>
    it.isDirectory() || (it.isSymbolicLink() && isFolder(join(dir, it.name)));
  return entries.map((it) => (isDir(it) ? `${it.name}/` : it.name)).sort();
}

export class Inputs implements Fingerprint {
  readonly files: Record<string, string | null> = {};
  readonly variables: Record<string, string | null> = {};
  readonly paths: Record<string, string | null> = {};
  readonly times: Record<string, string | null> = {};
  readonly listings: Record<string, string> = {};
  readonly #env: NodeJS.ProcessEnv;

  constructor(env: NodeJS.ProcessEnv) {
    this.#env = env;
  }

  file(path: string): Buffer | undefined {
    const bytes = readIfPresent(path);
    this.files[path] = contentOf(bytes);
    return bytes;
  }

  /** Like `file`, but one that may hold a secret is remembered by its time, not by its content. */
  privateFile(path: string): Buffer | undefined {
    const bytes = this.file(path);
    if (!/passw|secret|token|key/i.test(this.files[path]?.replaceAll("\0", "") ?? "")) return bytes;
    delete this.files[path];
    this.touched(path);
    return bytes;
  }

  variable(name: string): string | undefined {
    const value = Object.hasOwn(this.#env, name) ? this.#env[name] : undefined;
    this.variables[name] = digestOfVariable(value);
    return value;
  }

  /** For a file that only a tool writes, and that may be large: a token for its present state. */
  touched(path: string): string | null {
    this.times[path] = lastTouchOf(path);
    return this.times[path];
  }

  listing(dir: string): string[] {
    const names = listingOf(dir);
    this.listings[dir] = names.join("\n");
    return names;
  }

  /** Whether anything is at the path. Notes what it is and, for a link, where it leads. */
  exists(path: string): boolean {
    this.paths[path] = natureOf(path);
    return this.paths[path] !== null;
  }
}

/** Reads as if these files had this content. */
export class PretendInputs extends Inputs {
  readonly #files: ReadonlyMap<string, string>;

  constructor(env: NodeJS.ProcessEnv, files: ReadonlyMap<string, string>) {
    super(env);
    this.#files = files;
  }

  override exists(path: string): boolean {
    return this.#files.has(path) || super.exists(path);
  }

  override file(path: string): Buffer | undefined {
    const text = this.#files.get(path);
    return text === undefined ? super.file(path) : Buffer.from(text);
  }
}

export function stillHolds(fingerprint: Fingerprint, env: NodeJS.ProcessEnv): boolean {
  const agree = (noted: Observations, observe: (key: string) => string | null): boolean =>
    Object.entries(noted).every(([key, value]) => observe(key) === value);
  return (
    agree(fingerprint.files, (path) => contentOf(readIfPresent(path))) &&
    agree(fingerprint.variables, (name) => digestOfVariable(env[name])) &&
    agree(fingerprint.paths, natureOf) &&
    agree(fingerprint.times, lastTouchOf) &&
    agree(fingerprint.listings, (dir) => listingOf(dir).join("\n"))
  );
}
