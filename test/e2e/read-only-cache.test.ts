// A cache that the user can only read, as in a Docker layer.
import { execFileSync } from "node:child_process";
import { chmod, utimes } from "node:fs/promises";
import { expect } from "vitest";
import { test as base } from "../support/native-fixtures.ts";
import { library, printed, printing, publishModule } from "../support/native-project.ts";
import { declareSources } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";
import { addZlibAndPng } from "../support/subprojects.ts";
import type { Workspace } from "../support/workspace.ts";

const test = base.extend<{
  /** Makes the workspace's cache read-only, and gives a new workspace that shares it. */
  reader: () => Promise<Workspace>;
}>({
  reader: ({ sandbox, tools, workspace }, use) =>
    use(async () => {
      execFileSync("chmod", ["-R", "a-w", workspace.home]);
      const other = await workspace.another();
      await other.write("ws.yaml", await workspace.read("ws.yaml"));
      // Root obeys permissions only once it gives up the right to override them.
      const isRoot = process.getuid?.() === 0;
      const launcher = isRoot ? [tools.need("setpriv"), "--bounding-set=-dac_override"] : [];
      return other.with({ launcher, env: { TMPDIR: (await sandbox.folder("tmp")).dir } });
    }),
});

test("it serves every task that adds nothing", async ({ repo, nginx, workspace, reader }) => {
  await addZlibAndPng(repo);
  const { url } = await nginx(repo);
  const own = { dependency: "org:png:+", unpackToCache: false };
  await workspace.declare(url, { png: own, "dep/png": "org:png:1" });
  await workspace.ok("fetch");
  // Neither a newer list of versions nor a lost inventory has to be stored.
  await repo.add("org:png:0", { "png.h": "" });
  for (const file of await workspace.cache.tree("trees"))
    if (file.endsWith(".json")) await workspace.cache.remove(`trees/${file}`);
  const other = await reader();

  const tasks = ["--offline fetch", "--refresh-dependencies fetch", "update", "verify", "status"];
  for (const task of [...tasks, "dependencies", "outdated", "sbom", "graph", "cache list"])
    await other.ok(...task.split(" "));
  await other.ok("collectDependencies", "zipDependencies");

  expect(await other.read("dep/zlib/version")).toBe("1");
  expect(await other.isLink("png")).toBe(false);
  expect(await other.read("ws.lock")).toBe(await workspace.read("ws.lock"));
  expect(await other.exists("local_artifacts/ivy/org/png/1/ivy-1.xml")).toBe(true);
});

test("a program is built against it", async ({ repo, workspace, reader }) => {
  const native = { libraries: { answer: {} } };
  await publishModule(workspace, repo, "answer", { native }, library("answer", "42"));
  const app = { sources: "main.c", implementation: "answer" };
  await workspace.declare(repo, { answer: "org:answer:1.0" }, { native: { executables: { app } } });
  await workspace.ok("fetch");
  const other = await reader();
  await other.write("main.c", printing("answer()", '#include "answer.h"'));
  expect(await printed(other)).toBe("42");
});

test("a file that was only touched is recognised, and can be promoted", async ({
  sandbox,
  repo,
  workspace,
  reader,
}) => {
  await repo.add("org:zlib:1", { version: "1" });
  await workspace.declare(repo, { zlib: "org:zlib:1" });
  await workspace.ok("fetch");
  for (const file of await repo.tree()) await utimes(repo.path(file), 1, 1);
  const other = await reader();
  await other.with({ env: { WS_LINK_MODE: "hardlink" } }).ok("fetch");
  expect(await other.read("zlib/version")).toBe("1");
  await other.ok("promote", "--from", repo.dir, "--to", sandbox.path("final"), "org:zlib:1");
  expect(await sandbox.exists("final/org/zlib/1/ivy-1.xml")).toBe(true);
  expect(await sandbox.tree("tmp")).toEqual([]);
});

test("what would change it is one clear error", async ({ repo, workspace, reader }) => {
  await addZlibAndPng(repo);
  await workspace.declare(repo, { zlib: "org:zlib:2" });
  await workspace.ok("dependencies");
  await workspace.declare(repo, { zlib: "org:zlib:1" });
  await workspace.ok("fetch");
  await chmod(workspace.path("zlib/version"), 0o644);
  await workspace.write("zlib/version", "edited");
  const other = await reader();
  const expectRefusal = async (purpose: RegExp, ...args: string[]): Promise<void> => {
    const { stderr } = await other.fails(...args);
    expect(stderr.match(/^error: /gm)).toHaveLength(1);
    expect(stderr).toContain(`the cache ${workspace.home}/cache is read-only, so ws cannot`);
    expect(stderr).toMatch(purpose);
    expect(stderr).toContain("a cache of your own");
  };

  await other.ok("fetch");
  await expectRefusal(/restore org:zlib:1/, "verify", "--repair");
  await expectRefusal(/remove anything/, "cache", "prune");
  await other.declare(repo, { zlib: "org:zlib:3" });
  await expectRefusal(/add .*ivy-3\.xml/, "fetch");
  await other.declare(repo, { zlib: "org:zlib:2" });
  await expectRefusal(/add zlib\.zip of org:zlib:2/, "fetch");
  await other.declare(repo, { zlib: { dependency: "org:zlib:1", readonly: false } });
  await expectRefusal(/unpack org:zlib:1/, "fetch");
});

test.for(protocols)(
  "its mirror gives a %s checkout",
  async (protocol, { sources, workspace, reader }) => {
    const lib = await sources.create(protocol, "lib");
    await declareSources(workspace, { lib: lib.entry(lib.revision) });
    await workspace.ok("fetch");
    await sources.remove(protocol);
    const other = await reader();

    await other.ok("--offline", "sync");

    expect(await other.read("lib/name.txt")).toBe("lib");
  },
);
