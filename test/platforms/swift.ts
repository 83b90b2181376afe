// The `test` of the tests that need Swift's compiler: the one on PATH, or else that of the Debian
// which `npm run test:platforms` unpacks. Its /usr then takes the place of this machine's.
import { existsSync } from "node:fs";
import path from "node:path";
import { findTool, swiftTree } from "../../scripts/tools.js";
import { test as base } from "../support/native-fixtures.ts";
import { requireExitCode, startProcess } from "../support/process.ts";
import type { Workspace } from "../support/workspace.ts";

interface Fixtures {
  /** What starts a command on the machine that has Swift. */
  launcher: string[];
  /** The workspace, on that machine. */
  swift: Workspace;
  /** A second workspace there. */
  another: (name: string) => Promise<Workspace>;
  /** Runs a program there, which must exit with 0, and gives what it printed. */
  execute: (...command: string[]) => Promise<string>;
}

export const test = base.extend<Fixtures>({
  launcher: ({ tools }, use) => {
    const usr = path.join(swiftTree.dir, "usr");
    if (findTool("swiftc") || !existsSync(usr)) {
      tools.need("swiftc");
      return use([]);
    }
    const node = ["--ro-bind", process.execPath, process.execPath];
    const mounts = ["--dev-bind", "/", "/", "--bind", usr, "/usr", ...node];
    return use([tools.need("bwrap"), "--die-with-parent", ...mounts]);
  },
  swift: ({ workspace, launcher }, use) => use(workspace.with({ launcher })),
  another: ({ workspace, launcher }, use) =>
    use(async (name) => (await workspace.another({ name })).with({ launcher })),
  execute: ({ sandbox, launcher }, use) =>
    use(async (...command) => {
      const env = { LD_LIBRARY_PATH: undefined };
      const { result } = startProcess(sandbox, [...launcher, ...command], { env });
      return requireExitCode(0, command, await result).stdout.trim();
    }),
});
