// `ws sync` where nobody's work is in the way.
import { describe, expect } from "vitest";
import { useChg } from "../support/chg.ts";
import { declareSources, project, test } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";

useChg();

describe.each(protocols)("%s", (protocol) => {
  test("a checkout follows its revision forwards and backwards, and then its tip", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const lib = await sources.create(protocol, "lib", { "a.txt": "1" });
    const first = lib.revision;
    await declareSources(workspace, { lib: lib.entry(first) });
    await workspace.ok("sync");
    const copy = checkout(protocol, "lib");
    const second = await lib.commit({ "a.txt": "2", "new/b.txt": "b" });

    await declareSources(workspace, { lib: lib.entry(second) });
    const plan = await workspace.ok("sync", "--dry-run");
    expect(plan.stdout).toMatch(/^would move +lib /m);
    expect(await copy.files()).toEqual({ "a.txt": "1" });
    const { stdout, stderr } = await workspace.ok("sync", "--json");
    expect(JSON.parse(stdout).checkouts).toMatchObject([
      { path: "lib", action: "move", from: first, to: second },
    ]);
    expect(stderr).not.toContain("warning");
    expect(await copy.files()).toEqual({ "a.txt": "2", "new/b.txt": "b" });

    await copy.write("new/notes.txt", "mine");
    await declareSources(workspace, { lib: lib.entry(first) });
    await workspace.ok("sync");
    expect(await copy.files()).toEqual({ "a.txt": "1", "new/notes.txt": "mine" });

    await lib.commit({ "a.txt": "3" });
    await declareSources(workspace, { lib: lib.entry() });
    await workspace.ok("sync");
    expect(await copy.files()).toEqual({ "a.txt": "3", "new/b.txt": "b", "new/notes.txt": "mine" });
    expect((await workspace.ok("sync")).stdout).not.toContain("moved");
  });

  test("at a fixed target no request is made, and a changed URL is followed", async ({
    sources,
    workspace,
    apache,
  }) => {
    const lib = await sources.create(protocol, "lib");
    const [old, moved] = [await apache(), await apache()];
    await declareSources(workspace, { lib: old.entry(lib) });
    await workspace.ok("fetch", "pin");
    await lib.commit({ "name.txt": "newer" });
    await old.takeRequests();

    await workspace.ok("sync");
    await workspace.remove(".ws");
    await workspace.ok("sync");
    expect(await old.takeRequests()).toEqual([]);

    await declareSources(workspace, { lib: moved.entry(lib) });
    await workspace.ok("sync");
    const [status] = JSON.parse((await workspace.ok("status", "--json")).stdout).checkouts;
    expect(status).toMatchObject({ url: moved.urlOf(lib), drift: [], next: null });
    expect(await workspace.read("lib/name.txt")).toBe("lib");
  });

  test("a URL of another repository, or of another tool, gives a fresh checkout", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const next = protocols[(protocols.indexOf(protocol) + 1) % 3];
    await declareSources(workspace, { lib: (await sources.create(protocol, "lib")).entry() });
    await workspace.ok("fetch");
    await workspace.write("lib/notes.txt", "mine");

    await declareSources(workspace, {
      lib: (await sources.create(protocol, "fork", { f: "f" })).entry(),
    });
    await workspace.ok("sync");
    expect(await checkout(protocol, "lib").files()).toEqual({ f: "f", "notes.txt": "mine" });

    await declareSources(workspace, {
      lib: (await sources.create(next, "port", { p: "p" })).entry(),
    });
    await workspace.ok("sync");
    expect(await checkout(next, "lib").files()).toEqual({ p: "p", "notes.txt": "mine" });
    expect(await workspace.exists(`lib/.${protocol}`)).toBe(false);
    expect(await workspace.exists(".ws/rescued")).toBe(false);
  });

  test("a password is used for a move as for a clone", async ({ sources, workspace, apache }) => {
    const lib = await sources.create(protocol, "lib");
    const server = await apache({ ada: "secret" });
    workspace.env.WS_CREDENTIALS_DOMAIN_CREDENTIALS_USERNAME = "ada";
    workspace.env.WS_CREDENTIALS_DOMAIN_CREDENTIALS_PASSWORD = "secret";
    await declareSources(workspace, { lib: server.entry(lib) });
    await workspace.ok("fetch");
    await lib.commit({ "name.txt": "newer" });

    await workspace.ok("sync");

    expect(await workspace.read("lib/name.txt")).toBe("newer");
  });

  test("ws's own link makes way for a file of the target", async ({ sources, workspace, repo }) => {
    await repo.add("org:zlib:1.0", { "zlib.h": "packed" });
    const links = {
      repositories: [{ ivy: repo.dir }],
      packedDependencies: { zlib: "org:zlib:1.0" },
    };
    const lib = await sources.create(protocol, "lib", project({}, links));
    await declareSources(workspace, { lib: lib.entry() });
    await workspace.ok("fetch");
    expect(await workspace.isLink("lib/zlib")).toBe(true);
    await lib.commit({ ...project({}), "zlib/zlib.h": "vendored" });

    await workspace.ok("sync");

    expect(await workspace.isLink("lib/zlib")).toBe(false);
    expect(await workspace.contents("lib/zlib")).toEqual({ "zlib.h": "vendored" });
  });

  test("--prune removes an undeclared clone unless something would be lost", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const entry = (await sources.create(protocol, "lib")).entry();
    await declareSources(workspace, { "a/clean": entry, edited: entry, noted: entry });
    await workspace.ok("fetch");
    await workspace.write("edited/name.txt", "mine");
    await workspace.write("noted/notes.txt", "mine");
    await declareSources(workspace, {});
    await workspace.ok("fetch");

    expect((await workspace.ok("sync")).stdout).toMatch(/a\/clean .*no longer declared.*--prune/);
    await workspace.ok("sync", "--prune", "--dry-run");
    expect(await workspace.exists("a/clean/name.txt")).toBe(true);
    const { stdout } = await workspace.ok("sync", "--prune");

    expect(await workspace.exists("a")).toBe(false);
    expect(stdout).toMatch(/kept +edited .*uncommitted/);
    expect(stdout).toMatch(/kept +noted .*notes\.txt/);
    expect(await checkout(protocol, "edited").files()).toEqual({ "name.txt": "mine" });
  });
});

test("it works from the root downwards, and `<project>:sync` moves one", async ({
  sources,
  workspace,
}) => {
  const [base, extra, other] = [
    await sources.git("base"),
    await sources.git("extra"),
    await sources.git("other"),
  ];
  const mid = await sources.git("mid", project({ "../base": base.entry(base.revision) }));
  await declareSources(workspace, { mid: mid.entry(), other: other.entry() });
  await workspace.ok("fetch");
  await base.commit({ "name.txt": "base 2" });
  await mid.commit(project({ "../base": base.entry(base.revision), "../extra": extra.entry() }));
  await other.commit({ "name.txt": "other 2" });

  await workspace.ok("other:sync");
  expect(await workspace.read("other/name.txt")).toBe("other 2");
  expect(await workspace.exists("extra")).toBe(false);

  await workspace.ok("sync");
  expect(await workspace.read("base/name.txt")).toBe("base 2");
  expect(await workspace.read("extra/name.txt")).toBe("extra");
  expect((await workspace.run("absent:sync")).code).toBe(2);
});

test("the scripts of moved checkouts are read again", async ({ sources, workspace }) => {
  const script = (name: string, url: string) =>
    `apply plugin: 'intrepid'\nsourceDependencies { '${name}' { git '${url}' } }\n`;
  const base = await sources.git("base");
  const mid = await sources.git("mid", {
    "build.gradle": script("../base", `${base.url}@${base.revision}`),
  });
  await workspace.write("build.gradle", script("mid", mid.url));
  await workspace.ok("fetch");
  await base.commit({ "name.txt": "base 2" });
  await mid.commit({ "build.gradle": script("../base", `${base.url}@${base.revision}`) });

  await workspace.ok("sync");

  expect(await workspace.read("base/name.txt")).toBe("base 2");
});

test("with `branch` a pinned checkout is on a branch that pulls, also after a switch", async ({
  sources,
  workspace,
  checkout,
}) => {
  const lib = await sources.git("lib");
  await declareSources(workspace, { lib: { ...lib.entry(), branch: "main" } });
  await workspace.ok("fetch", "pin");
  await lib.run("switch", "--create", "release");

  await declareSources(workspace, { lib: { ...lib.entry(), branch: "release" } });
  await workspace.ok("sync", "pin");
  await lib.commit({ "name.txt": "fix" });
  await workspace.remove("lib");
  await workspace.ok("fetch");
  expect(await workspace.read("lib/name.txt")).toBe("lib");
  await checkout("git", "lib").run("pull", "--quiet");

  expect(await workspace.read("lib/name.txt")).toBe("fix");
  await workspace.ok("sync");
  expect(await workspace.read("lib/name.txt")).toBe("lib");
  expect(await checkout("git", "lib").run("branch", "--show-current")).toBe("release");
});

test("a shallow clone moves, and stays shallow", async ({ sources, workspace, checkout }) => {
  const lib = await sources.git("lib");
  const first = lib.revision;
  await lib.commit({ "name.txt": "2" });
  await declareSources(workspace, { lib: { ...lib.entry(), depth: 1 } });
  await workspace.ok("fetch");
  await lib.commit({ "name.txt": "3" });

  await workspace.ok("sync");
  expect(await workspace.read("lib/name.txt")).toBe("3");
  expect(await checkout("git", "lib").run("rev-list", "--count", "HEAD")).toBe("1");

  await declareSources(workspace, { lib: { ...lib.entry(first), depth: 1 } });
  await workspace.ok("sync");
  expect(await workspace.read("lib/name.txt")).toBe("lib");
});

test("a server that is gone fails its checkout alone", async ({ sources, workspace }) => {
  const [gone, lib] = [await sources.git("gone"), await sources.git("lib")];
  await declareSources(workspace, { gone: gone.entry(), lib: lib.entry() });
  await workspace.ok("fetch");
  await gone.remove(".");
  await lib.commit({ "name.txt": "2" });

  const { stderr } = await workspace.fails("sync");

  expect(stderr).toMatch(/^error: gone could not be synced: there is no git repository/m);
  expect(await workspace.read("lib/name.txt")).toBe("2");
});

test("a fetched manifest cannot turn the user's own clone into another", async ({
  sources,
  workspace,
  tools,
}) => {
  const [own, other] = [await sources.git("own"), await sources.git("other")];
  const mid = await sources.git("mid", project({ "../own": other.entry() }));
  await tools.run("git", ["clone", own.url, workspace.path("own")]);
  await declareSources(workspace, { mid: mid.entry() });

  const { stderr } = await workspace.fails("sync", "--force");

  expect(stderr).toMatch(/^error: own was left as it is: it comes from/m);
  expect(await workspace.read("own/name.txt")).toBe("own");
});

test("a path after sync is refused before anything is done", async ({ sources, workspace }) => {
  await declareSources(workspace, { "libs/x": (await sources.git("x")).entry() });
  const { code, stderr } = await workspace.run("sync", "libs/x");
  expect(stderr).toContain("write `ws libs/x:sync`");
  expect([code, await workspace.exists("libs")]).toEqual([2, false]);
});
