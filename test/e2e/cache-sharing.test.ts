// A workspace gets from a shared cache what it would get from an empty one, and downloads less.
import { describe, expect } from "vitest";
import { digest } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import { zipOf } from "../support/zip-builder.ts";

const zlib = { zlib: "org:zlib:1.0" };
const changing = { zlib: { dependency: "org:zlib:1.0", changing: true } };

const downloadsFrom = ({ requests }) =>
  requests.filter(({ method, path }) => method === "GET" && path.endsWith(".zip")).length;

describe("a module without a descriptor", () => {
  const [main, docs] = ["org:z:1.0", "org:z:1.0:docs@zip"];
  test.beforeEach(async ({ repo }) => {
    await repo.put("org/z/1.0/z-1.0.zip", zipOf({ "main.txt": "" }));
    await repo.put("org/z/1.0/z-1.0-docs.zip", zipOf({ "docs.txt": "" }));
  });

  test("gives each workspace the file that it asks for", async ({ repo, workspace, nginx }) => {
    const { url } = await nginx(repo);
    for (const [z, file] of [
      [docs, "docs.txt"],
      [main, "main.txt"],
      [docs, "docs.txt"],
    ]) {
      const next = await workspace.another();
      await next.declare(url, { z });
      await next.ok("fetch");
      expect(await next.tree("z")).toEqual([file]);
    }
  });

  test("gives each entry its file, and is listed once", async ({ repo, workspace }) => {
    const entry = (dependency) => ({ dependency, configuration: "all->default" });
    await workspace.declare(
      repo,
      { docs: entry(docs), main: entry(main) },
      { configurations: { all: {} } },
    );
    await workspace.ok("fetch");
    expect(await workspace.tree("docs")).toEqual(["docs.txt"]);
    expect(await workspace.tree("main")).toEqual(["main.txt"]);
    const { all } = JSON.parse(
      (await workspace.ok("dependencies", "--json")).stdout,
    ).configurations;
    expect(all.modules.map(({ id, artifacts }) => [id, artifacts.length])).toEqual([[main, 2]]);
  });

  test("is no newest version just because another workspace named it", async ({
    repo,
    workspace,
  }) => {
    await repo.add("org:z:0.9", { "old.txt": "" });
    await workspace.declare(repo, { z: main });
    await workspace.ok("fetch");
    const other = await workspace.another();
    await other.declare(repo, { z: "org:z:+" });
    await other.ok("fetch");
    expect(await other.tree("z")).toEqual(["old.txt"]);
  });
});

test.for([
  ["a dynamic version", { zlib: { dependency: "org:zlib:1.+", changing: true } }],
  ["a later entry", { plain: "org:zlib:1.0", ...changing }],
])(
  "a module that is changing by %s is read again",
  async ([, wants], { repo, workspace, nginx }) => {
    await repo.add("org:zlib:1.0", { "zlib.h": "one" });
    await repo.add("org:png:1.0", { "png.h": "" });
    await workspace.declare((await nginx(repo)).url, wants);
    await workspace.ok("fetch");
    await repo.add("org:zlib:1.0", { "zlib.h": "two" }, { dependencies: ["org:png:1.0"] });
    await workspace.ok("fetch");
    expect(await workspace.read("zlib/zlib.h")).toBe("two");
    expect(await workspace.tree("png")).toEqual(["png.h"]);
  },
);

test.for(["zip", "descriptor"] as const)(
  "a %s that one workspace took unchecked is still refused in another",
  async (kind, { repo, workspace, nginx }) => {
    const file = (await repo.add("org:zlib:1.0", { "zlib.h": "" }))[kind];
    await repo.write(`${file}.sha1`, digest("sha1", "other bytes"));
    const { url } = await nginx(repo);
    await workspace.declare({ ivy: url, checksums: "ignore" }, zlib);
    await workspace.ok("fetch");
    const strict = await workspace.another();
    await strict.declare(url, zlib);
    expect((await strict.fails("fetch")).stderr).toContain("does not match its .sha1");
  },
);

test("a dry run stores nothing in the cache", async ({ repo, workspace, nginx }) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "" });
  await workspace.declare((await nginx(repo)).url, { zlib: "org:zlib:1.+" });
  expect((await workspace.ok("fetch", "--dry-run")).stdout).toContain("zlib");
  expect(await workspace.tree(workspace.home)).toEqual([]);
});

describe("a cached artifact is not downloaded again", () => {
  test.for(["sha1", "sha256", "an ETag"] as const)(
    "after a first fetch with ws.lock, from a server with %s",
    async (kind, { repo, workspace, serve, sandbox }) => {
      const checksums = kind === "an ETag" ? [] : [kind];
      await repo.add("org:zlib:1.0", { "zlib.h": "one" }, { checksums });
      const server = await serve(repo);
      await workspace.declare(server.url, zlib);
      await workspace.ok("fetch");
      const other = await workspace.another({ home: (await sandbox.folder("home")).dir });
      await other.declare(server.url, zlib);
      await other.write("ws.lock", await workspace.read("ws.lock"));
      await other.ok("fetch");

      await other.ok("update");
      await other.ok("update", "zlib");
      await other.ok("fetch", "--refresh-dependencies");
      await other.declare(server.url, changing);
      await other.ok("fetch");
      expect(downloadsFrom(server)).toBe(2);

      await repo.add("org:zlib:1.0", { "zlib.h": "two" }, { checksums });
      await other.ok("fetch");
      expect(await other.read("zlib/zlib.h")).toBe("two");
    },
  );

  test("by `ws update`, from a server that tells only sizes", async ({
    repo,
    workspace,
    serve,
  }) => {
    const { zip } = await repo.add("org:zlib:1.0", { "zlib.h": "one" }, { checksums: [] });
    const server = await serve(repo);
    server.script = async ({ path, reply, sendFile }) =>
      path === zip ? reply(200, await repo.bytes(zip)) : sendFile();
    await workspace.declare(server.url, zlib);
    await workspace.ok("fetch");
    await workspace.ok("update");
    expect(downloadsFrom(server)).toBe(1);

    await repo.add("org:zlib:1.0", { "zlib.h": "two" }, { checksums: [] });
    await workspace.ok("update", "zlib");
    expect(await workspace.read("zlib/zlib.h")).toBe("two");
  });

  test("from a mirror, unless the mirror has other bytes", async ({ repo, workspace, serve }) => {
    const fork = await repo.another();
    await repo.add("org:zlib:1.0", { "zlib.h": "one" });
    await fork.add("org:zlib:1.0", { "zlib.h": "two" });
    for (const [folder, content, downloads] of [
      [repo, "one", 1],
      [fork, "two", 1],
      [repo, "one", 0],
    ] as const) {
      const [server, next] = [await serve(folder), await workspace.another()];
      await next.declare(server.url, zlib);
      await next.ok("fetch");
      expect([await next.read("zlib/zlib.h"), downloadsFrom(server)]).toEqual([content, downloads]);
    }
  });
});

describe("a module that is published again with another dependency", () => {
  async function republished({ repo, workspace, nginx }, repositories = (url) => url) {
    const { url } = await nginx(repo);
    await repo.add("org:extra:1.0", { extra: "" });
    await repo.add("org:zlib:1.0", { version: "old" });
    await workspace.declare(repositories(url), zlib);
    await workspace.ok("fetch");
    await repo.add("org:zlib:1.0", { version: "new" }, { dependencies: ["org:extra:1.0"] });
    const other = await workspace.another();
    await other.declare(url, changing);
    await other.ok("fetch");
    const clone = await workspace.another();
    await clone.write("ws.yaml", await workspace.read("ws.yaml"));
    return clone;
  }

  test.for([{ flags: [] }, { flags: ["--offline"] }])(
    "is never mixed with the files that ws.lock holds: $flags",
    async ({ flags }, { repo, workspace, nginx }) => {
      const clone = await republished({ repo, workspace, nginx });
      await clone.write("ws.lock", await workspace.read("ws.lock"));
      expect((await clone.fails("fetch", ...flags)).stderr).toContain("differs from ws.lock");
    },
  );

  test("comes whole through another list of repositories", async ({ repo, workspace, nginx }) => {
    const clone = await republished({ repo, workspace, nginx }, (url) => [url, `${url}/other`]);
    await clone.ok("fetch");
    expect(await clone.read("zlib/version")).toBe("new");
    expect(await clone.exists("extra")).toBe(true);
  });
});

test("a changing module moves on although its checksum file was left behind", async ({
  repo,
  workspace,
  nginx,
}) => {
  await repo.add("org:zlib:1.0", { version: "old" });
  await workspace.declare({ ivy: (await nginx(repo)).url, checksums: "warn" }, changing);
  await workspace.ok("fetch");
  await repo.write("org/zlib/1.0/zlib-1.0.zip", zipOf({ version: "newer" }));
  await workspace.ok("fetch");
  expect(await workspace.read("zlib/version")).toBe("newer");
});
