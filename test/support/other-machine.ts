// A machine that has Node but no `ws`, and the comparison of what arrives there with the original.
import fs from "node:fs/promises";
import { digest } from "./bytes.ts";
import { Folder } from "./folder.ts";
import { type Environment, type Result, requireExitCode, startProcess } from "./process.ts";
import type { Sandbox } from "./sandbox.ts";
import { pathWithout } from "./search-path.ts";

/** An empty folder, with a space in its path, and an empty `WS_HOME`. */
export class OtherMachine extends Folder {
  private constructor(
    private readonly sandbox: Sandbox,
    dir: string,
    /** Variables for every later run. */
    readonly env: Environment,
  ) {
    super(dir);
  }

  static async create(sandbox: Sandbox): Promise<OtherMachine> {
    const disk = await sandbox.folder("other machine");
    await fs.mkdir(disk.path("site"));
    return new OtherMachine(sandbox, disk.path("site"), {
      ...(await pathWithout(sandbox, ["ws", "npm", "npx"])),
      WS_HOME: disk.path("home"),
      WS_HTTP_RETRY_DELAY: "0.001",
      DBUS_SESSION_BUS_ADDRESS: `unix:path=${disk.path("no-bus")}`,
    });
  }

  /** Runs a wrapper script, by its path from this folder. */
  run(wrapper: string, ...args: string[]): Promise<Result> {
    return startProcess(this.sandbox, [wrapper, ...args], { cwd: this.dir, env: this.env }).result;
  }

  /** The same, and fails the test unless the exit code is 0. */
  async ok(wrapper: string, ...args: string[]): Promise<Result> {
    return requireExitCode(0, [wrapper, ...args], await this.run(wrapper, ...args));
  }
}

/** The SHA-256 and the executable bit of each file in these folders, but for hg's and svn's own. */
export async function fingerprint(root: Folder, ...folders: string[]) {
  const files: Record<string, string> = {};
  for (const folder of folders) {
    for (const name of await root.tree(folder)) {
      if (/(^|\/)\.(hg|svn)\//.test(name)) continue;
      const file = `${folder}/${name}`;
      const isExecutable = ((await fs.stat(root.path(file))).mode & 0o100) !== 0;
      files[file] = digest("sha256", await root.bytes(file)) + (isExecutable ? " executable" : "");
    }
  }
  return files;
}
