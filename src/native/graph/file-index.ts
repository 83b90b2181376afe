/** The files below folders, each folder read once. Every listing becomes an input of the build. */
import { basename, dirname, join, resolve, sep } from "node:path";
import { AntPattern } from "../../model/ant-pattern.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { isFile, isFolder } from "../../platform/fs/files.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";

const PLAIN_NAME = /^[\w-]+$/;

export class FileIndex {
  readonly #skipped: Set<string>;
  readonly #sealed: ReadonlySet<string>;
  readonly #listings = new Map<string, string[]>();
  readonly #names = new Map<string, Set<string>>();
  readonly #patterns = new Map<string, AntPattern>();
  readonly #matches = new Map<string, Map<string, string[]>>();
  readonly #below = new Map<string, string[]>();

  /**
   * The `skipped` folders, such as outputs and dependencies, are entered only when asked for.
   * Nothing changes in the `sealed` ones, so one listing there answers many questions.
   */
  constructor(
    private readonly inputs: Inputs,
    skipped: Iterable<string>,
    sealed: Iterable<string>,
  ) {
    this.#sealed = new Set(sealed);
    this.#skipped = new Set(skipped);
  }

  /** For outputs that were claimed after the index was made. */
  skip(paths: readonly string[]): void {
    for (const path of paths) this.#skipped.add(path);
  }

  isFolder(path: string): boolean {
    return this.#mayExist(path) && this.inputs.exists(path) && isFolder(path);
  }

  /** False for a link that leads nowhere. */
  isFile(path: string): boolean {
    return this.#mayExist(path) && this.inputs.exists(path) && isFile(path);
  }

  /** The names of the folders in a folder. */
  foldersIn(dir: string): string[] {
    return this.#listing(dir).flatMap((name) => (name.endsWith("/") ? name.slice(0, -1) : []));
  }

  /** Relative to the folder, sorted. */
  below(dir: string): readonly string[] {
    return getOrCreate(this.#below, dir, () => this.#walk(dir, "", () => true));
  }

  /** Absolute. A pattern may start with `..` or be absolute itself. */
  matching(dir: string, text: string): readonly string[] {
    if (!this.#sealed.has(dir)) return this.#search(dir, text);
    // Most questions are about usual folders that a module lacks, and come again for each variant.
    const known = getOrCreate(this.#matches, dir, () => new Map<string, string[]>());
    return getOrCreate(known, text, () => {
      let folder = dir;
      for (const name of text.split("/").slice(0, -1)) {
        if (!PLAIN_NAME.test(name)) break;
        if (!this.#mayHold(folder, name)) return [];
        folder += sep + name;
      }
      return this.#search(dir, text);
    });
  }

  #search(dir: string, text: string): string[] {
    const names = text.replaceAll("\\", "/").replace(/\/$/, "/**").split("/");
    const firstWild = names.findIndex((name) => /[*?]/.test(name));
    const base = resolve(dir, names.slice(0, firstWild < 0 ? undefined : firstWild).join("/"));
    if (!this.#mayExist(base)) return [];
    if (firstWild < 0) {
      if (this.isFolder(base)) return this.below(base).map((path) => join(base, path));
      return this.inputs.exists(base) ? [base] : [];
    }
    const wild = names.slice(firstWild).join("/");
    const pattern = getOrCreate(this.#patterns, wild, () => new AntPattern(wild));
    const found = this.#walk(base, "", (folder) => pattern.mayMatchBelow(folder));
    return found.filter((path) => pattern.matches(path)).map((path) => join(base, path));
  }

  #listing(dir: string): string[] {
    return getOrCreate(this.#listings, dir, () => this.inputs.listing(dir));
  }

  #mayExist(path: string): boolean {
    const below: string[] = [];
    let dir = path;
    for (; !this.#sealed.has(dir); dir = dirname(dir)) {
      if (dir === dirname(dir)) return true;
      below.unshift(basename(dir));
    }
    return below.every((name) => {
      const parent = dir;
      dir += sep + name;
      return this.#mayHold(parent, name);
    });
  }

  /** A listing leaves out hidden names, and the disk may ignore case. */
  #mayHold(dir: string, name: string): boolean {
    if (!PLAIN_NAME.test(name)) return true;
    const folded = (): string[] =>
      this.#listing(dir).map((it) => it.replace(/\/$/, "").toLowerCase());
    return getOrCreate(this.#names, dir, () => new Set(folded())).has(name.toLowerCase());
  }

  #walk(dir: string, prefix: string, enters: (folder: string) => boolean, depth = 0): string[] {
    return this.#listing(resolve(dir, prefix)).flatMap((name) => {
      const path = prefix + name.replace(/\/$/, "");
      if (this.#skipped.has(join(dir, path))) return [];
      if (!name.endsWith("/")) return path;
      // The limit ends a link that leads to a folder above it.
      return depth < 32 && enters(path) ? this.#walk(dir, `${path}/`, enters, depth + 1) : [];
    });
  }
}
