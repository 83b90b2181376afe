// ws in a hook of git or hg, whose variables tie those tools to the hook's repository.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { stringify } from "yaml";
import { withoutHookVariables } from "../../src/platform/process/hook-variables.ts";
import { test } from "../support/fixtures.ts";
import { SourceRepositories } from "../support/source-repository.ts";
import { ws } from "../support/workspace.ts";

test("all that git calls local is left out, except the user's settings", async ({ tools }) => {
  const { stdout } = await tools.run("git", ["rev-parse", "--local-env-vars"]);
  const names = [...stdout.trim().split("\n"), "HG_PENDING", "HG_NODE", "GIT_SSH_COMMAND"];
  const kept = withoutHookVariables(Object.fromEntries(names.map((name) => [name, "x"])));
  expect(Object.keys(kept).sort()).toEqual([
    "GIT_CONFIG_COUNT",
    "GIT_CONFIG_PARAMETERS",
    "GIT_SSH_COMMAND",
    "HG_NODE",
  ]);
});

test("in a worktree's hook, git works on each checkout", async ({ sandbox, tools }) => {
  const sources = new SourceRepositories(sandbox, tools);
  const lib = await sources.git("lib");
  const manifest = stringify({
    sourceDependencies: { lib: lib.entry() },
    sourceDependencyTasks: { mark: [{ invoke: ["git", "config", "test.task", "yes"] }] },
  });
  const app = await sources.git("app", { "ws.yaml": manifest });
  await app.run("worktree", "add", sandbox.path("tree"));
  const hook = `"${process.execPath}" "${ws}" fetch mark exec -- git config test.exec yes`;
  await app.write(".git/hooks/pre-commit", `#!/bin/sh\n${hook}\n`);
  await fs.chmod(app.path(".git/hooks/pre-commit"), 0o755);

  await app.run("-C", sandbox.path("tree"), "commit", "--allow-empty", "--message=Change");

  const marks = await app.run("-C", sandbox.path("tree/lib"), "config", "--get-regexp", "^test");
  expect(marks).toBe("test.task yes\ntest.exec yes");
});

test("neither a compiler nor the built program sees them", async ({ tools, workspace }) => {
  const [gcc] = [tools.need("gcc"), tools.need("ninja")];
  await workspace.write("bin/gcc", `#!/bin/sh\n[ -z "$GIT_DIR" ] && exec ${gcc} "$@"\n`);
  await fs.chmod(workspace.path("bin/gcc"), 0o755);
  await workspace.manifest("native: { executables: { app: } }");
  await workspace.write(
    "src/app/c/main.c",
    `char *getenv(const char *);
     int main(void) { return getenv("GIT_DIR") || !getenv("GIT_SSH_COMMAND"); }`,
  );
  const PATH = `${workspace.path("bin")}:${process.env.PATH}`;
  const env = { PATH, GIT_DIR: workspace.path(".git"), GIT_SSH_COMMAND: "ssh" };
  const { code, stderr } = await workspace.with({ env }).run("run", "--toolchain=gcc");
  expect(code, stderr).toBe(0);
});
