// A disk that many processes share and that a test can fill. It exists only in a mount namespace,
// which programs join through `launcher` and the test sees through /proc. Everything here is
// synchronous, so that no other part of the test can come between two steps.
import fs from "node:fs";
import path from "node:path";
import { vi } from "vitest";
import { startProcess } from "../support/process.ts";
import type { Sandbox } from "../support/sandbox.ts";

export class SmallDisk {
  /** Goes up whenever the disk is filled or freed, so it is odd while the disk is full. */
  epoch = 0;
  /** A command that runs its further arguments where the disk is mounted, as the same process. */
  readonly launcher: string[];

  private constructor(
    readonly dir: string,
    private readonly keeper: number,
  ) {
    this.launcher = ["nsenter", `--target=${keeper}`, "-U", "-m", "--preserve-credentials"];
  }

  static async create(sandbox: Sandbox, megabytes: number): Promise<SmallDisk> {
    const { dir } = await sandbox.folder("disk");
    // It ends by itself if the test is killed.
    const script = `mount -t tmpfs -o size=${megabytes}m tmpfs "$0" && echo ready &&
      exec tail --pid=${process.pid} -f /dev/null`;
    const { pid, output } = startProcess(sandbox, ["unshare", "-rm", "sh", "-c", script, dir]);
    await vi.waitUntil(() => output.stdout + output.stderr, { timeout: 60_000 });
    if (output.stderr) throw new Error(`cannot mount a disk: ${output.stderr}`);
    return new SmallDisk(dir, pid);
  }

  /** Where the test finds a path that the programs use. */
  view(file: string): string {
    return `/proc/${this.keeper}/root${file}`;
  }

  /** Takes all the room there is, but for `spare` bytes. */
  fill(spare: number): void {
    this.epoch |= 1;
    const ballast = this.view(`${this.dir}/ballast`);
    const piece = Buffer.alloc(8 << 20);
    if (hadRoom(() => fs.appendFileSync(ballast, piece))) this.fill(spare);
    else fs.truncateSync(ballast, Math.max(0, fs.statSync(ballast).size - spare));
  }

  free(): void {
    fs.rmSync(this.view(`${this.dir}/ballast`), { force: true });
    this.epoch += this.epoch % 2;
  }

  /** Writes a file as a user would, who frees some room if there is none. */
  write(file: string, content: string | Buffer): void {
    const write = () => {
      fs.mkdirSync(this.view(path.dirname(file)), { recursive: true });
      fs.writeFileSync(this.view(file), content);
    };
    if (hadRoom(write)) return;
    this.free();
    write();
  }

  remove(file: string): void {
    fs.rmSync(this.view(file), { recursive: true, force: true });
  }

  /** Every file below a folder by its path from there, through links. A broken link is an error. */
  contents(folder: string, prefix = ""): [name: string, content: Buffer][] {
    const stats = fs.lstatSync(this.view(folder));
    if (stats.isSymbolicLink()) {
      const target = fs.readlinkSync(this.view(folder));
      return this.contents(path.resolve(folder, "..", target), prefix);
    }
    if (stats.isFile()) return [[prefix, fs.readFileSync(this.view(folder))]];
    return fs
      .readdirSync(this.view(folder))
      .filter((name) => name !== ".ws")
      .flatMap((name) => this.contents(path.join(folder, name), path.join(prefix, name)));
  }
}

/** Whether the writing succeeded. */
function hadRoom(write: () => void): boolean {
  try {
    write();
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOSPC") throw error;
    return false;
  }
}
