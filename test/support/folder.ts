import fs from "node:fs/promises";
import path from "node:path";

export type Content = string | Uint8Array;

/** A folder that a test reads and writes by relative paths with forward slashes. */
export class Folder {
  constructor(readonly dir: string) {}

  path(...parts: string[]): string {
    return path.resolve(this.dir, ...parts);
  }

  /** Writes a file, and makes the folders above it. */
  async write(file: string, content: Content): Promise<void> {
    await fs.mkdir(path.dirname(this.path(file)), { recursive: true });
    await fs.writeFile(this.path(file), content);
  }

  read(file: string): Promise<string> {
    return fs.readFile(this.path(file), "utf8");
  }

  bytes(file: string): Promise<Buffer> {
    return fs.readFile(this.path(file));
  }

  /** Whether anything is there. A broken link counts. */
  async exists(file: string): Promise<boolean> {
    return (await fs.lstat(this.path(file)).catch(() => undefined)) !== undefined;
  }

  async isLink(file: string): Promise<boolean> {
    return (await fs.lstat(this.path(file))).isSymbolicLink();
  }

  /** Removes a file or folder, read-only or not. It never deletes through a link. */
  async remove(file: string): Promise<void> {
    const remove = () => fs.rm(this.path(file), { recursive: true, force: true, maxRetries: 2 });
    await remove().catch(async () => {
      await makeFoldersWritable(this.path(file));
      await remove();
    });
  }

  /**
   * The sorted paths of all files below a folder, as a compiler sees them: through links.
   * A missing folder has none. `.ws` and `.git` are left out.
   */
  async tree(folder = "."): Promise<string[]> {
    return (await listFiles(this.path(folder), [])).sort();
  }

  /** The text of every file in `tree(folder)`, by path. */
  async contents(folder = "."): Promise<Record<string, string>> {
    const contents: Record<string, string> = {};
    for (const file of await this.tree(folder)) {
      contents[file] = await this.read(path.join(folder, file));
    }
    return contents;
  }
}

async function listFiles(folder: string, ancestors: string[]): Promise<string[]> {
  const real = await fs.realpath(folder).catch(() => undefined);
  if (real === undefined || ancestors.includes(real)) return [];
  const files: string[] = [];
  for (const entry of await fs.readdir(real, { withFileTypes: true }).catch(vanished)) {
    if (entry.name === ".ws" || entry.name === ".git") continue;
    const child = path.join(real, entry.name);
    const target = entry.isSymbolicLink() ? await fs.stat(child).catch(() => entry) : entry;
    if (!target.isDirectory()) {
      files.push(entry.name);
      continue;
    }
    for (const file of await listFiles(child, [...ancestors, real])) {
      files.push(`${entry.name}/${file}`);
    }
  }
  return files;
}

/** Tests also list folders that a running command is changing. */
function vanished(error: NodeJS.ErrnoException): never[] {
  if (error.code !== "ENOENT") throw error;
  return [];
}

async function makeFoldersWritable(folder: string): Promise<void> {
  const stats = await fs.lstat(folder).catch(() => undefined);
  if (!stats?.isDirectory()) return;
  // A removal that has failed in one place may still be going on in another.
  await fs.chmod(folder, 0o700).catch(() => {});
  for (const name of await fs.readdir(folder).catch(() => []))
    await makeFoldersWritable(path.join(folder, name));
}
