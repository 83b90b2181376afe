// The `test` of the end-to-end tests of native builds.
import { test as base } from "./fixtures.ts";
import { requireExitCode, startProcess } from "./process.ts";
import { SourceRepositories } from "./source-repository.ts";
import { Workspace } from "./workspace.ts";

export const host = process.arch;
export const debug = `${host}_Debug`;
export const release = `${host}_Release`;

/** Settings of the person who runs the tests, which would change what is built or how. */
const buildSettings = /^(CC|CXX|LD_LIBRARY_PATH|NINJA_STATUS|(S?CCACHE|DISTCC|GTEST)_.*)$/;

interface Fixtures {
  /** Builds with GCC and without a launcher. */
  workspace: Workspace;
  sources: SourceRepositories;
  /** Runs a program without `ws`, and gives what it printed. It must exit with 0. */
  execute: (...command: string[]) => Promise<string>;
}

export const test = base.extend<Fixtures>({
  workspace: async ({ sandbox, tools, skip }, use) => {
    skip(process.platform !== "linux", "these tests expect the files of a Linux build");
    for (const tool of ["gcc", "g++", "ninja"] as const) tools.need(tool);
    const workspace = await Workspace.create(sandbox);
    for (const name of Object.keys(process.env)) {
      if (buildSettings.test(name)) workspace.env[name] = undefined;
    }
    workspace.env.WS_LAUNCHER = "none";
    await use(workspace);
  },
  sources: ({ sandbox, tools }, use) => use(new SourceRepositories(sandbox, tools)),
  execute: ({ sandbox }, use) =>
    use(async (...command) => {
      const { result } = startProcess(sandbox, command, { env: { LD_LIBRARY_PATH: undefined } });
      return requireExitCode(0, command, await result).stdout.trim();
    }),
});
