import { expect } from "vitest";
import { declareSources, project, test } from "../support/source-fixtures.ts";

test("one fetch follows manifests through git, hg and svn, to every kind of path", async ({
  sandbox,
  sources,
  repo,
  workspace,
  tools,
}) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "zlib" });
  await repo.add("org:png:1.0", { "png.h": "png" }, { dependencies: ["org:zlib:1.0"] });
  await repo.add("org:boost:1.0", { "boost.h": "boost" });
  const plain = await sources.git("plain");
  const outside = await sources.create(
    "svn",
    "outside",
    project({ "/src/plain": plain.entry() }, { packedDependencies: { "/boost": "org:boost:1.0" } }),
  );
  const nested = await sources.create(
    "hg",
    "nested",
    project({ "..\\..\\..\\..\\shared\\outside": outside.entry() }),
  );
  const app = await sources.git(
    "app",
    project({ nested: nested.entry() }, { packedDependencies: { "dep/png": "org:png:1.0" } }),
  );
  await declareSources(workspace, { "src/app": app.entry() }, { repositories: { ivy: repo.dir } });

  await workspace.ok("fetch");

  expect(await workspace.exists("src/app/nested/.hg")).toBe(true);
  expect(await sandbox.exists("shared/outside/.svn")).toBe(true);
  expect(await workspace.contents("src/plain")).toEqual({ "name.txt": "plain" });
  expect(await workspace.contents("boost")).toEqual({ "boost.h": "boost" });
  expect(await workspace.contents("src/app/dep")).toEqual({
    "png/png.h": "png",
    "zlib/zlib.h": "zlib",
  });
  // What ws put into a checkout is not the user's work.
  const status = await tools.run("git", ["status", "--short"], { cwd: workspace.path("src/app") });
  expect(status.stdout).toBe("");
});

test("a diamond is cloned once, and a cycle ends", async ({ sources, workspace, apache }) => {
  const server = await apache();
  const base = await sources.git("base");
  const left = await sources.git("left", project({ "../base": server.entry(base) }));
  const right = await sources.git("right", project({ "/src/base": server.entry(base) }));
  await base.commit(project({ "../left": left.entry() }));
  await declareSources(workspace, { "src/left": left.entry(), "src/right": right.entry() });

  await workspace.ok("fetch");

  expect(await workspace.tree("src")).toEqual([
    "base/name.txt",
    "base/ws.yaml",
    "left/ws.yaml",
    "right/ws.yaml",
  ]);
  const clones = (await server.takeRequests()).filter(({ path }) => path.endsWith("/info/refs"));
  expect(clones).toHaveLength(1);
});

test("a project that nests itself is an error, not an endless descent", async ({
  sources,
  workspace,
}) => {
  const loop = await sources.git("loop");
  await loop.commit(project({ again: loop.entry() }));
  await declareSources(workspace, { loop: loop.entry() });

  const { code, stderr } = await workspace.run("fetch");

  expect(code).not.toBe(0);
  expect(stderr).toMatch(/^error: /m);
  expect(stderr).toMatch(/loop.again/);
  expect(await workspace.exists("loop/again/again/again")).toBe(false);
});

test("a checkout declared inside another waits for it", async ({ sources, workspace }) => {
  const outer = await sources.git("outer");
  const inner = await sources.git("inner");
  await declareSources(workspace, { "src/vendor/inner": inner.entry(), src: outer.entry() });

  await workspace.ok("fetch");

  expect(await workspace.contents("src")).toEqual({
    "name.txt": "outer",
    "vendor/inner/name.txt": "inner",
  });
});

test("an edit to a checkout's manifest is fetched", async ({ sources, workspace }) => {
  const app = await sources.git("app");
  const lib = await sources.git("lib");
  await declareSources(workspace, { app: app.entry() });
  await workspace.ok("fetch");

  await workspace.write("app/ws.yaml", project({ "../lib": lib.entry() })["ws.yaml"]);
  await workspace.ok("fetch");

  expect(await workspace.read("lib/name.txt")).toBe("lib");
});

test("two URLs or two pins for one path are an error that names both declarers", async ({
  sources,
  workspace,
}) => {
  const base = await sources.git("base");
  const [first, second] = [base.revision, await base.commit({ "name.txt": "newer" })];
  const fork = await sources.git("fork");
  const left = await sources.git("left", project({ "../base": base.entry(first) }));
  const right = await sources.git("right", project({ "../base": base.entry(second) }));
  await declareSources(workspace, { left: left.entry(), right: right.entry() });
  const other = await workspace.another();
  await declareSources(other, { left: left.entry(), base: fork.entry() });

  const pins = await workspace.run("fetch");
  const urls = await other.run("fetch");

  expect([pins.code, urls.code]).toEqual([2, 2]);
  for (const fact of [/left.ws\.yaml/, /right.ws\.yaml/, first.slice(0, 7), second.slice(0, 7)]) {
    expect(pins.stderr).toMatch(fact);
  }
  for (const fact of [/left.ws\.yaml/, /\sws\.yaml/, base.url, fork.url]) {
    expect(urls.stderr).toMatch(fact);
  }
});

test("a mistake in a fetched manifest is shown where it is", async ({ sources, workspace }) => {
  const lib = await sources.git("lib", { "ws.yaml": "name: lib\nsourceDependencis: {}\n" });
  await declareSources(workspace, { "src/lib": lib.entry() });

  const { code, stderr } = await workspace.run("fetch");

  expect(code).toBe(2);
  expect(stderr).toMatch(/src.lib.ws\.yaml:2/);
  expect(stderr).toContain("sourceDependencies");
});
