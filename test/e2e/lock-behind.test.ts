// A checkout that is behind never changes ws.lock.
import { describe, expect } from "vitest";
import { useChg } from "../support/chg.ts";
import { declareSources, project, test } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";

useChg();

describe.each(protocols)("%s", (protocol) => {
  test.for(["pinned", "floating"])(
    "the old manifest of a %s checkout leaves ws.lock alone",
    async (kind, { sources, workspace, repo }) => {
      for (const id of ["org:zlib:1.0", "org:zlib:2.0"]) await repo.add(id);
      const repositories = [{ ivy: repo.dir }];
      const using = (zlib) => project({}, { repositories, packedDependencies: { zlib } });
      const lib = await sources.create(protocol, "lib", using("org:zlib:1.0"));
      await declareSources(workspace, { lib: lib.entry() });
      await workspace.ok("fetch");
      await lib.commit(using("org:zlib:2.0"));
      const colleague = await workspace.another();
      await declareSources(colleague, { lib: lib.entry() });
      await colleague.ok("fetch", ...(kind === "pinned" ? ["pin"] : []));
      const lock = await colleague.read("ws.lock");
      await workspace.write("ws.lock", lock);

      const { stderr } = await workspace.ok("fetch");

      expect(stderr).toMatch(/ws.lock is left as it is: the manifest in lib .*\n.*`ws sync`/);
      expect((await workspace.fails("update")).stderr).toContain("cannot be updated");
      expect(await workspace.read("ws.lock")).toBe(lock);
      expect((await workspace.ok("sync")).stderr).not.toContain("warning");
      expect(await workspace.read("ws.lock")).toBe(lock);
    },
  );

  test("the user's own changes reach ws.lock, beside a checkout whose manifest is current", async ({
    sources,
    workspace,
    repo,
  }) => {
    for (const id of ["org:zlib:1.0", "org:png:1.0"]) await repo.add(id);
    const repositories = [{ ivy: repo.dir }];
    const [old, own] = [
      await sources.create(protocol, "old", project({})),
      await sources.create(protocol, "own", project({})),
    ];
    const entries = { old: old.entry(), own: own.entry() };
    await declareSources(workspace, entries);
    await workspace.ok("fetch");
    await old.commit({ "a.c": "newer" });
    const png = { repositories, packedDependencies: { png: "org:png:1.0" } };
    await declareSources(workspace, entries, png);
    const zlib = { repositories, packedDependencies: { zlib: "org:zlib:1.0" } };
    await workspace.write("own/ws.yaml", project({}, zlib)["ws.yaml"]);

    expect((await workspace.ok("fetch")).stderr).not.toContain("warning");

    expect(await workspace.read("ws.lock")).toMatch(/org:png:1.0.*org:zlib:1.0/s);
  });
});

test.for(["git", "hg"] as const)(
  "in %s, a commit of the user's brings no colleague's manifest into ws.lock",
  async (protocol, { sources, workspace, repo, checkout }) => {
    await repo.add("org:zlib:1.0");
    const repositories = [{ ivy: repo.dir }];
    const lib = await sources.create(protocol, "lib", project({}));
    await declareSources(workspace, { lib: lib.entry() });
    await workspace.ok("fetch", "pin");
    const oldLock = await workspace.read("ws.lock");
    await lib.commit(project({}, { repositories, packedDependencies: { zlib: "org:zlib:1.0" } }));
    await workspace.ok("update", "--sources");
    await checkout(protocol, "lib").commit({ mine: "1" });
    await workspace.ok("fetch");

    await workspace.write("ws.lock", oldLock);

    expect((await workspace.ok("fetch")).stderr).toContain("ws.lock is left as it is");
    expect(await workspace.read("ws.lock")).toBe(oldLock);
  },
);
