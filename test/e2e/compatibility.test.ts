// What earlier releases stored must open whole: see fixtures/compatibility/README.md.
import { readdirSync } from "node:fs";
import fs from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { describe, expect } from "vitest";
import { restoreSnapshot } from "../../fixtures/compatibility/snapshot.js";
import { Folder } from "../support/folder.ts";
import { test as base } from "../support/native-fixtures.ts";
import type { Workspace } from "../support/workspace.ts";

const fixtures = new Folder(
  fileURLToPath(new URL("../../fixtures/compatibility", import.meta.url)),
);
const snapshots = readdirSync(fixtures.dir).filter((name) => name.endsWith(".jsonl"));

/** Fails unless the kept project has all that it declares, and the ws.lock that it was kept with. */
async function expectWhole(app: Workspace, lock: string): Promise<void> {
  expect(await app.read("app/include/answer.h")).toContain("int answer(void);");
  expect(await app.read("app/dep/sdk/include/sdk.h")).toContain("SDK_ANSWER 40");
  expect(await fs.readlink(app.path("app/dep/sdk/bin/tool"))).toBe("tool.sh");
  expect((await fs.stat(app.path("app/dep/sdk/bin/tool.sh"))).mode & 0o300).toBe(0o100);
  expect(await app.read("app/data/share/data.txt")).toBe("from Maven\n");
  expect(await app.read("app/tools/tools.txt")).toBe("a checkout\n");
  expect(await app.read("app/ws.lock")).toBe(lock);
  const hasLibrary = lock.includes("lockVersion: 2");
  if (hasLibrary) expect(await app.read("app/dep/extra/include/extra.h")).toContain("EXTRA 1");
  expect((await app.ok("verify")).stdout).toContain(`${hasLibrary ? 4 : 3} modules: all intact`);
}

async function removeFetched(app: Workspace, ...more: string[]): Promise<void> {
  for (const name of ["app/.ws", "app/dep", "app/data", "app/include", ...more]) {
    await app.remove(name);
  }
}

describe.each(snapshots)("%s", (snapshot) => {
  const test = base.extend<{ app: Workspace; lock: string }>({
    app: async ({ workspace, tools, serve }, use) => {
      tools.need("git");
      restoreSnapshot(fixtures.path(snapshot), workspace.dir);
      // The kept manifest names a server that does not exist. Whatever asks for it ends up here.
      const proxy = await serve(workspace, ({ reply }) => reply(404));
      const env = { WS_HOME: workspace.path("home"), http_proxy: proxy.url, no_proxy: "127.0.0.1" };
      await use(workspace.with({ cwd: "app", env }));
      expect(proxy.requests).toEqual([]);
    },
    lock: async ({ app }, use) => use(await app.read("app/ws.lock")),
  });

  test("a fetched workspace needs no change, and ws knows what it made there", async ({
    app,
    lock,
  }) => {
    expect((await app.ok("fetch", "--locked")).stdout).toContain("Everything is up to date");
    await expectWhole(app, lock);

    await app.write("app/ws.yaml", "");
    await app.ok("fetch");
    const left = (await fs.readdir(app.path("app"))).sort();
    expect(left).toEqual([".ws", "src", "tools", "ws.lock", "ws.yaml"]);
  });

  test("the cache's trees serve a new workspace, with nothing unpacked again", async ({
    app,
    lock,
  }) => {
    const tree = await fs.realpath(app.path("app/dep/answer"));
    const { ino } = await fs.stat(`${tree}/include/answer.h`);
    await removeFetched(app);

    await app.ok("fetch", "--offline", "--locked");

    await expectWhole(app, lock);
    expect(await fs.realpath(app.path("app/dep/answer"))).toBe(tree);
    expect((await fs.stat(`${tree}/include/answer.h`)).ino).toBe(ino);
  });

  test("the cache's downloads mend a tree, and pruning spares the workspace", async ({
    app,
    lock,
  }) => {
    await app.ok("cache", "prune", "--max-size", "1B");
    await app.remove("app/dep/sdk/include/sdk.h");

    expect((await app.fails("verify", "--offline")).stdout).toContain("sdk.h");
    await app.ok("verify", "--repair", "--offline");

    await expectWhole(app, lock);
  });

  test("the published modules give the same ws.lock, and a program links to one", async ({
    app,
    lock,
    serve,
    skip,
  }) => {
    await removeFetched(app, "home");
    const server = await serve(new Folder(app.path("repository")));
    await app.write("app/ws.user.yaml", `properties: { server: "${server.url}" }`);

    await app.ok("fetch", "--locked");

    await expectWhole(app, lock);
    skip(process.arch !== "x64", "the kept library is for x64");
    expect((await app.ok("run")).stdout).toBe("42\n");
  });

  test("the bundle gives modules and checkouts to a machine with nothing else", async ({
    app,
    lock,
  }) => {
    await removeFetched(app, "app/tools", "home", "repository");
    await fs.rename(app.path("bundle"), app.path("local_artifacts"));

    await app.ok("fetch", "--locked");

    await expectWhole(app, lock);
    expect((await app.ok("status")).stdout).toMatch(/tools +git .* clean +http:.*tools\.git/);
  });
});
