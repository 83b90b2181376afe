/** A folder with changes that are held in memory, so that a patch that fails changes nothing. */
import { chmodSync, readFileSync, rmdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { listFolder, lstatIfExists, makeFolder, remove } from "../../platform/fs/files.ts";
import { patchError } from "./errors.ts";

export interface TreeFile {
  /** As Latin-1. */
  readonly text: string;
  readonly mode: number;
  /** Undefined for a new file. */
  readonly modified?: Date;
}

function foldersAbove(path: string): string[] {
  const parent = posix.dirname(path);
  return parent === "." ? [] : [parent, ...foldersAbove(parent)];
}

export class PatchedTree {
  /** Undefined stands for a deleted file. */
  readonly #changes: Map<string, TreeFile | undefined>;

  constructor(
    readonly dir: string,
    original?: PatchedTree,
  ) {
    this.#changes = new Map(original ? original.#changes : []);
  }

  has(path: string): boolean {
    if (this.#changes.has(path)) return this.#changes.get(path) !== undefined;
    return lstatIfExists(join(this.dir, path))?.isDirectory() === false;
  }

  read(path: string): TreeFile | undefined {
    if (this.#changes.has(path)) return this.#changes.get(path);
    const link = [path, ...foldersAbove(path)].findLast((it) =>
      lstatIfExists(join(this.dir, it))?.isSymbolicLink(),
    );
    if (link) {
      const problem = link === path ? "is a link" : `lies behind the link ${link}`;
      throw patchError("unsafe", `${path} ${problem}`, { hint: "patch the file by its real path" });
    }
    const file = join(this.dir, path);
    const stats = lstatIfExists(file);
    if (!stats?.isFile()) return undefined;
    return { text: readFileSync(file, "latin1"), mode: stats.mode & 0o777, modified: stats.mtime };
  }

  set(path: string, file: TreeFile | undefined): void {
    this.#changes.set(path, file);
  }

  /** Files are replaced, since they may be read-only or hard links. */
  save(): void {
    for (const [path, file] of this.#changes) {
      if (lstatIfExists(join(this.dir, path))?.isFile()) remove(join(this.dir, path));
      if (!file) this.#removeEmptyFolders(path);
    }
    // With one time for all, make takes none of them for older than another.
    const now = new Date();
    for (const [path, file] of this.#changes) {
      if (!file) continue;
      const target = join(this.dir, path);
      const isBlocked = (it: string): boolean =>
        lstatIfExists(join(this.dir, it))?.isDirectory() === false;
      if (lstatIfExists(target) || foldersAbove(path).some(isBlocked))
        throw patchError("exists", `cannot create ${path}: a file or folder is in the way`);
      makeFolder(dirname(target));
      writeFileSync(target, file.text, { encoding: "latin1", flag: "wx" });
      const time = (this.#isPatchedWithOutput(path) && file.modified) || now;
      utimesSync(target, time, time);
      chmodSync(target, file.mode);
    }
  }

  /**
   * Whether it is an input of the autotools whose output is patched too. It then keeps its time, or
   * make would run them again for the outputs that the patch leaves alone, such as aclocal.m4.
   */
  #isPatchedWithOutput(path: string): boolean {
    if (path.endsWith(".am")) return this.#changes.has(path.replace(/am$/, "in"));
    if (!/(^|\/)configure\.(ac|in)$|\.m4$/.test(path)) return false;
    return [...foldersAbove(path), "."].some((it) =>
      this.#changes.has(posix.join(it, "configure")),
    );
  }

  #removeEmptyFolders(path: string): void {
    for (const folder of foldersAbove(path).map((it) => join(this.dir, it))) {
      if (!lstatIfExists(folder)?.isDirectory() || listFolder(folder).length > 0) return;
      rmdirSync(folder);
    }
  }
}
