// `~` in the paths that a user gives: it is the home folder, or an error, and never a folder's name.
import { symlink } from "node:fs/promises";
import { dirname } from "node:path";
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { library, printed, printing, writeFiles } from "../support/native-project.ts";
import { startProcess } from "../support/process.ts";
import { declareProject, refusal } from "../support/subprojects.ts";

test("the cache, repositories and overrides may lie in the home folder", async ({
  sandbox,
  repo,
  workspace,
}) => {
  await repo.add("org:zlib:1", { version: "1" });
  await repo.add("org:png:1", { version: "published" });
  await sandbox.write("png/ws.yaml", "configurations: { default: {} }");
  await sandbox.write("png/version", "local");
  workspace.env.HOME = sandbox.dir;
  await workspace.declare(
    `file:~${repo.dir.slice(sandbox.dir.length)}`,
    { zlib: "org:zlib:1", png: "org:png:1" },
    {
      packedDependenciesSettings: { unpackedDependenciesCacheDir: "~/big" },
      sourceOverrides: { png: { dependency: "org:png:1", from: "~\\png" } },
    },
  );
  await workspace.ok("fetch");
  expect((await workspace.ok("cache", "dir")).stdout.trim()).toBe(sandbox.path("big"));
  expect(await workspace.read("zlib/version")).toBe("1");
  expect(await workspace.read("png/version")).toBe("local");
});

test("a fetch follows a change of the home folder", async ({ sandbox, repo, workspace }) => {
  await repo.add("org:zlib:1", { version: "1" });
  await workspace.declare(repo, { zlib: "org:zlib:1" });
  const settings = "packedDependenciesSettings: { unpackedDependenciesCacheDir: ~/cache }";
  await workspace.write("ws.user.yaml", settings);
  for (const user of ["ann", "bob"]) {
    await workspace.with({ env: { HOME: sandbox.path(user) } }).ok("fetch");
    expect(await sandbox.tree(`${user}/cache/v1/trees`)).not.toEqual([]);
  }
});

test("options and variables that no shell expanded", async ({ sandbox, workspace }) => {
  workspace.env.HOME = sandbox.dir;
  const cacheWith = async (WS_HOME: string, ...args: string[]): Promise<string> =>
    (await workspace.with({ env: { WS_HOME } }).ok(...args, "cache", "dir")).stdout.trim();
  expect(await cacheWith("~/a")).toBe(sandbox.path("a/cache"));
  expect(await cacheWith("~/a", "--home=~")).toBe(sandbox.path("cache"));

  await declareProject(sandbox, "lib", {
    group: "org",
    version: "1",
    packageArtifacts: { all: { include: "ws.yaml" } },
    publishPackages: { repositories: { ivy: "~/staging" } },
  });
  await workspace.ok("--project-dir=~/lib", "publish");
  await workspace.ok("-p", "~/lib", "promote", "--from=~/staging", "--to=~/final", "org:lib:1");
  expect(await sandbox.exists("final/org/lib/1/ivy-1.xml")).toBe(true);

  const { code, stderr } = await workspace.run("--home=~ann/ws", "cache", "dir");
  expect([code, stderr]).toEqual([2, expect.stringContaining("only ~ and ~/ are expanded")]);
  expect(await workspace.tree()).toEqual([]);
});

test("a source is added and cloned from the home folder", async ({ sandbox, tools, workspace }) => {
  await sandbox.write("lib/value", "1");
  const git = [tools.need("git"), "-C", sandbox.path("lib")];
  const author = ["-c", "user.name=a", "-c", "user.email=a@example.com"];
  for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "1"]])
    await startProcess(sandbox, [...git, ...args]).result;
  workspace.env.HOME = sandbox.dir;
  await workspace.manifest("name: app");
  await workspace.ok("add", "~/lib");
  expect(await workspace.read("ws.yaml")).toContain("git: ~/lib");
  await workspace.ok("fetch");
  expect(await workspace.read("lib/value")).toBe("1");
});

test("a build finds sources, headers and its compiler there", async ({
  sandbox,
  tools,
  workspace,
}) => {
  await writeFiles(sandbox, library("answer", "42"));
  await symlink(dirname(tools.need("gcc")), sandbox.path("tools"));
  workspace.env.HOME = sandbox.dir;
  await workspace.write("main.c", printing("answer()", '#include "answer.h"'));
  await workspace.manifest(`
    native:
      toolchains: { mine: { kind: gcc, prefix: ~/tools/, required: true } }
      executables:
        app: { sources: [main.c, ~/src/answer/c/*.c], privateHeaders: ~/src/answer/headers }
  `);
  expect(await printed(workspace, "--toolchain", "mine")).toBe("42");
});

test("a script's file() may start there", async ({ sandbox, workspace }) => {
  workspace.env.HOME = sandbox.dir;
  await workspace.write(
    "build.gradle",
    `packedDependencies {}
     packedDependenciesSettings { unpackedDependenciesCacheDir = new File("~/big") }`,
  );
  expect((await workspace.ok("cache", "dir")).stdout.trim()).toBe(sandbox.path("big"));
});

test.for([
  ["packedDependencies: { ~/zlib: org:zlib:1 }", "is in a home folder"],
  ["sourceDependencies: { ~/lib: { git: ../lib } }", "is in a home folder"],
  ["links: [{ at: ~/here, to: there }]", "is in a home folder"],
  ["links: ~/data", "cannot lie in a home folder"],
  ["packageArtifacts: { a: { include: ws.yaml, to: ~/x } }", "is no place in a zip"],
  ["packedDependenciesSettings: { unpackedDependenciesCacheDir: ~ann/c }", "a user's name"],
  ["native: { executables: { app: { sources: ~ann/c } } }", "only ~ and ~/ are expanded"],
] as const)("%s is refused", async ([line, cause], { repo, workspace }) => {
  await repo.add("org:zlib:1", { version: "1" });
  await workspace.manifest(`repositories: { ivy: ${repo.dir} }\n${line}`);
  const stderr = await refusal(workspace);
  expect(stderr).toContain(cause);
  expect(stderr).toContain("ws.yaml:2:");
  expect(await workspace.tree()).toEqual(["ws.yaml"]);
});

test("a name may start with ~ where that is meant", async ({ repo, workspace }) => {
  await repo.add("org:zlib:1", { version: "1" });
  await workspace.declare(repo, { "./~old": "org:zlib:1" });
  await workspace.ok("fetch");
  expect(await workspace.read("~old/version")).toBe("1");
});
