/**
 * Notes everything outside the program that a piece of work reads, so that a later run can tell
 * cheaply whether it would come out the same. Of text that may be secret, only a digest is kept.
 */
import { type Dirent, existsSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { digestOfText, fileState, hasChanged } from "./file-state.ts";
import { isFolder, listFolder, lstatIfExists, readIfPresent } from "./files.ts";

/** What was found at a path, or in a variable. Null stands for nothing. */
export type Observation = readonly [
  kind: "file" | "path" | "listing" | "variable",
  subject: string,
  state: string | null,
  digest?: string,
];

/** They hold no secret, and hashing them would cost every fetch the time to load node:crypto. */
const HOME_VARIABLES = ["HOME", "USERPROFILE"];

function digestOfVariable(env: NodeJS.ProcessEnv, name: string): string | null {
  const value = Object.hasOwn(env, name) ? env[name] : undefined;
  if (value === undefined) return null;
  return HOME_VARIABLES.includes(name) ? value : digestOfText(value);
}

function natureOf(path: string): string | null {
  const stats = lstatIfExists(path);
  if (!stats) return null;
  if (!stats.isSymbolicLink()) return stats.isDirectory() ? "folder" : "file";
  return `${existsSync(path) ? "link" : "broken link"} to ${readlinkSync(path)}`;
}

/** Sorted, a folder with a final slash. Hidden files and editors' backups come and go unnoticed. */
function listingOf(dir: string): string[] {
  const entries = listFolder(dir).filter(({ name }) => !/^[.#]|~$/.test(name));
  const isDir = (it: Dirent): boolean =>
    it.isDirectory() || (it.isSymbolicLink() && isFolder(join(dir, it.name)));
  return entries.map((it) => (isDir(it) ? `${it.name}/` : it.name)).sort();
}

export function stillHolds(
  [kind, subject, state, digest]: Observation,
  env: NodeJS.ProcessEnv,
): boolean {
  if (kind === "file") return !hasChanged(subject, state, digest);
  if (kind === "variable") return digestOfVariable(env, subject) === state;
  return (kind === "path" ? natureOf(subject) : listingOf(subject).join("\n")) === state;
}

export class Inputs {
  readonly #env: NodeJS.ProcessEnv;
  /** Of several looks at one thing the last counts, since ws may have changed it in between. */
  readonly #seen = new Map<string, Observation>();

  constructor(env: NodeJS.ProcessEnv) {
    this.#env = env;
  }

  get observations(): Observation[] {
    return [...this.#seen.values()];
  }

  /** The files whose content was read. */
  get filesRead(): string[] {
    return this.observations.flatMap(([kind, path, , digest]) =>
      kind === "file" && digest !== undefined ? path : [],
    );
  }

  add(observation: Observation): void {
    this.#seen.set(`${observation[0]} ${observation[1]}`, observation);
  }

  file(path: string): Buffer | undefined {
    const [state, bytes] = [fileState(path), readIfPresent(path)];
    this.add(bytes ? ["file", path, state, digestOfText(bytes)] : ["file", path, state]);
    return bytes;
  }

  /** For a file that ws does not read, and that may be large. Returns its state. */
  fileState(path: string): string | null {
    const state = fileState(path);
    this.add(["file", path, state]);
    return state;
  }

  variable(name: string): string | undefined {
    this.add(["variable", name, digestOfVariable(this.#env, name)]);
    return Object.hasOwn(this.#env, name) ? this.#env[name] : undefined;
  }

  listing(dir: string): string[] {
    const names = listingOf(dir);
    this.add(["listing", dir, names.join("\n")]);
    return names;
  }

  /** Whether anything is at the path. Notes what it is and, for a link, where it leads. */
  exists(path: string): boolean {
    const nature = natureOf(path);
    this.add(["path", path, nature]);
    return nature !== null;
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
