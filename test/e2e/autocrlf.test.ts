// What users commit, after a clone with core.autocrlf, which is the default of Git for Windows.
import { expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { requireExitCode, startProcess } from "../support/process.ts";
import type { Sandbox } from "../support/sandbox.ts";
import type { Workspace } from "../support/workspace.ts";

async function run(sandbox: Sandbox, { dir, home }: Workspace, command: string[]): Promise<string> {
  const { result } = startProcess(sandbox, command, { cwd: dir, env: { WS_HOME: home } });
  return requireExitCode(0, command, await result).stdout;
}

/** Commits all of the workspace, and clones it for a user with an empty cache. */
async function cloneOf(sandbox: Sandbox, git: string, workspace: Workspace): Promise<Workspace> {
  const author = ["-c", "user.name=a", "-c", "user.email=a@example.com"];
  for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "1"]])
    await run(sandbox, workspace, [git, ...args]);
  const clone = await workspace.another({ home: "other-home" });
  await run(sandbox, clone, [git, "clone", "-c", "core.autocrlf=true", workspace.dir, "."]);
  return clone;
}

const withShell = test.skipIf(process.platform === "win32");

withShell("the wrapper runs, and changes no file", async ({ sandbox, repo, tools, workspace }) => {
  const git = tools.need("git");
  await repo.add("org:zlib:1", { version: "1" });
  await workspace.declare(repo, { zlib: "org:zlib:+" });
  await workspace.ok("fetch", "createWrapper");
  await workspace.ok("deleteLinks");
  const clone = await cloneOf(sandbox, git, workspace);
  const committed = await clone.contents();
  expect(committed["ws.lock"]).toContain("\r\n");

  for (const task of ["--locked fetch", "fetch", "update", "pin", "createWrapper"])
    await run(sandbox, clone, ["./wsw", ...task.split(" ")]);

  expect(await clone.contents()).toEqual({ ...committed, "zlib/version": "1" });
  expect(await clone.contents(".wsw")).toEqual(await workspace.contents(".wsw"));
  expect(await run(sandbox, clone, [git, "status", "--porcelain"])).toBe("");
});

test("a project's own attributes are kept, and the rules are added once", async ({ workspace }) => {
  await workspace.manifest("name: app");
  await workspace.write(".gitattributes", "* text=auto\r\n*.png binary");
  await workspace.ok("createWrapper", "createWrapper");
  expect((await workspace.read(".gitattributes")).split("\r\n")).toEqual([
    "* text=auto",
    "*.png binary",
    "/wsw text eol=lf",
    "/wsw.cmd text eol=crlf",
    "/.wsw/** -text",
    "",
  ]);
});

withShell("a committed bundle keeps every byte", async ({ sandbox, repo, tools, workspace }) => {
  await repo.add("org:zlib:1", { version: "1" });
  await workspace.declare(repo, { zlib: "org:zlib:1" });
  await workspace.ok("collectDependencies", "collectDependencies");
  const clone = await cloneOf(sandbox, tools.need("git"), workspace);
  await repo.remove(".");
  await run(sandbox, clone, ["local_artifacts/wsw", "fetch"]);
  expect(await clone.read("zlib/version")).toBe("1");
  expect(await clone.contents("local_artifacts")).toEqual(
    await workspace.contents("local_artifacts"),
  );
});
