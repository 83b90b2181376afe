// Clones go through the cache.
import { randomBytes } from "node:crypto";
import { readdir, stat } from "node:fs/promises";
import { describe, expect } from "vitest";
import { declareSources, test } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";

describe.each(protocols)("%s", (protocol) => {
  test("a second workspace works offline, also after the first has synced", async ({
    sources,
    workspace,
    apache,
  }) => {
    const lib = await sources.create(protocol, "lib");
    const server = await apache();
    await declareSources(workspace, { lib: server.entry(lib) });
    await workspace.ok("fetch");
    await lib.commit({ "name.txt": "2" });
    await workspace.ok("sync", "pin");
    await server.takeRequests();
    const second = await workspace.another();
    for (const file of ["ws.yaml", "ws.lock"]) await second.write(file, await workspace.read(file));

    await second.ok("--offline", "--locked", "fetch");

    expect(await second.read("lib/name.txt")).toBe("2");
    expect(await server.takeRequests()).toEqual([]);
    await declareSources(second, {
      newer: { ...server.entry(lib), revision: await lib.commit({ x: "x" }) },
    });
    expect((await second.fails("--offline", "fetch")).stderr).toContain("without --offline");
  });

  test("a mirror is kept current, mends itself, and can go", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const lib = await sources.create(protocol, "lib");
    const declare = (...paths: string[]) =>
      declareSources(workspace, Object.fromEntries(paths.map((it) => [it, lib.entry()])));
    await declare("a");
    await workspace.ok("fetch");
    const [mirror] = await readdir(workspace.cache.path("mirrors"));
    const identity = async () => (await stat(workspace.cache.path(`mirrors/${mirror}`))).ino;
    const first = await identity();
    await lib.commit({ "name.txt": "2" });
    await declare("a", "b");
    await workspace.ok("fetch");
    expect(await workspace.read("b/name.txt")).toBe("2");
    expect(await identity(), "the mirror was updated, not made again").toBe(first);

    const vital = { git: "HEAD", hg: ".hg/requires", svn: ".svn/wc.db" }[protocol];
    await workspace.cache.remove(`mirrors/${mirror}/${vital}`);
    await workspace.cache.write(`mirrors/${mirror}/${vital}`, randomBytes(64));
    await declare("a", "b", "c");
    await workspace.ok("fetch");
    expect(await workspace.read("c/name.txt")).toBe("2");

    expect((await workspace.ok("cache", "prune", "--older-than", "0d")).stdout).toContain(
      "1 mirror",
    );
    expect(await workspace.cache.tree("mirrors")).toEqual([]);
    await workspace.ok("sync");
    expect(await checkout(protocol, "a").files()).toEqual({ "name.txt": "2" });
  });
});
