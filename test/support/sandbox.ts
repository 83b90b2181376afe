import { cpSync } from "node:fs";
import fs from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { Folder } from "./folder.ts";

/** The temporary folder of one test, and the owner of whatever that test starts. */
export class Sandbox extends Folder {
  private readonly cleanUps: (() => unknown)[] = [];

  static async create(): Promise<Sandbox> {
    // The real path, because macOS reaches its temporary folder through a link.
    return new Sandbox(await fs.realpath(await fs.mkdtemp(path.join(os.tmpdir(), "ws-test-"))));
  }

  /** Makes a new folder in the sandbox. A name that is taken gets a number. */
  async folder(name: string): Promise<Folder> {
    for (let count = 1; ; count++) {
      const dir = this.path(count === 1 ? name : `${name}-${count}`);
      if (await fs.mkdir(dir, { recursive: true })) return new Folder(dir);
    }
  }

  /** Copies folders, and gives the function that puts them back as they are now. */
  async snapshot(dirs: string[]): Promise<() => Promise<void>> {
    const copies = await this.folder("snapshot");
    const options = { recursive: true, verbatimSymlinks: true, preserveTimestamps: true };
    for (const [index, dir] of dirs.entries()) cpSync(dir, copies.path(`${index}`), options);
    return async () => {
      for (const [index, dir] of dirs.entries()) {
        await this.remove(dir);
        cpSync(copies.path(`${index}`), dir, options);
      }
    };
  }

  /** Runs `cleanUp` when the test ends, however it ends. The latest runs first. */
  defer(cleanUp: () => unknown): void {
    this.cleanUps.unshift(cleanUp);
  }

  async dispose(): Promise<void> {
    for (const cleanUp of this.cleanUps) await cleanUp();
    await this.remove(".");
  }
}
