import { describe, expect } from "vitest";
import { parse } from "yaml";
import { digest } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import type { IvyRepository } from "../support/ivy-repository.ts";
import type { Workspace } from "../support/workspace.ts";

const zlib = { "dep/zlib": "org:zlib:1.0" };
const floating = { "dep/png": "org:png:1.+", "dep/zlib": "org:zlib:1.+" };
const zlibZip = "org/zlib/1.0/zlib-1.0.zip";

async function release(repo: IvyRepository, version: string): Promise<void> {
  for (const name of ["png", "zlib"]) await repo.add(`org:${name}:${version}`, { version });
}

async function versions(workspace: Workspace) {
  const png = await workspace.read("dep/png/version");
  return { png, zlib: await workspace.read("dep/zlib/version") };
}

/** The committed files of a workspace, on a machine with an empty cache. */
async function colleagueOf(workspace: Workspace): Promise<Workspace> {
  const colleague = await workspace.another({ home: "colleague-home" });
  for (const file of ["ws.yaml", "ws.lock"])
    await colleague.write(file, await workspace.read(file));
  return colleague;
}

test.beforeEach(({ repo }) => release(repo, "1.0"));

describe("ws.lock", () => {
  test("holds the chosen versions and each SHA-256, and no path", async ({ repo, workspace }) => {
    await workspace.declare(repo, { "dep/zlib": "org:zlib:1.+" });
    await workspace.ok("fetch");
    expect(parse(await workspace.read("ws.lock"))).toEqual({
      lockVersion: 1,
      versions: { "org:zlib:1.+": "1.0" },
      modules: {
        "org:zlib:1.0": { "zlib.zip": `sha256:${digest("sha256", await repo.bytes(zlibZip))}` },
      },
    });
  });

  test("is the same whatever the manifest's order and server", async ({
    repo,
    workspace,
    nginx,
  }) => {
    const other = await workspace.another({ home: "other-home" });
    await workspace.declare(repo, floating);
    await other.declare(
      (await nginx(repo)).url,
      Object.fromEntries(Object.entries(floating).reverse()),
    );
    await Promise.all([workspace.ok("fetch"), other.ok("fetch")]);
    expect(await other.read("ws.lock")).toBe(await workspace.read("ws.lock"));
  });

  test("changes only as far as the manifest did", async ({ repo, workspace }) => {
    await repo.add("org:gif:1.0", { "gif.h": "" });
    await workspace.declare(repo, floating);
    await workspace.ok("fetch");
    await release(repo, "1.1");
    await workspace.declare(repo, { "dep/zlib": "org:zlib:1.+", "dep/gif": "org:gif:1.0" });
    await workspace.ok("fetch");
    const lock = await workspace.read("ws.lock");
    expect(Object.keys(parse(lock).modules)).toEqual(["org:gif:1.0", "org:zlib:1.0"]);
    expect(lock).not.toContain("png");
  });

  test("gives colleagues the same versions, and passes on an update", async ({
    repo,
    workspace,
  }) => {
    await workspace.declare(repo, floating);
    await workspace.ok("fetch");
    await release(repo, "1.1");
    const colleague = await colleagueOf(workspace);
    await colleague.ok("fetch", "--locked");
    expect(await versions(colleague)).toEqual({ png: "1.0", zlib: "1.0" });

    await workspace.ok("update");
    await colleague.write("ws.lock", await workspace.read("ws.lock"));
    await colleague.ok("fetch");
    expect(await versions(colleague)).toEqual({ png: "1.1", zlib: "1.1" });
  });

  test.for([
    ["half a conflict", "lockVersion: 1\n<<<<<<< ours\nversions: {}\n=======\n"],
    ["a later format", "lockVersion: 99\n"],
  ] as const)("with %s is named and left alone", async ([, text], { repo, workspace }) => {
    await workspace.declare(repo, zlib);
    await workspace.write("ws.lock", text);
    const { code, stderr } = await workspace.run("fetch");
    expect(code).not.toBe(0);
    expect(stderr).toMatch(/ws\.lock[\s\S]*^hint: /m);
    expect(await workspace.read("ws.lock")).toBe(text);
  });
});

describe("after newer versions are published", () => {
  test.beforeEach(async ({ repo, workspace, nginx }) => {
    await workspace.declare((await nginx(repo)).url, floating);
    await workspace.ok("fetch");
    await release(repo, "1.1");
  });

  test.for([
    ["fetch", { png: "1.0", zlib: "1.0" }],
    ["update", { png: "1.1", zlib: "1.1" }],
    ["update zlib", { png: "1.0", zlib: "1.1" }],
    ["update org:png", { png: "1.1", zlib: "1.0" }],
    ["fetch --refresh-dependencies", { png: "1.1", zlib: "1.1" }],
    ["update --dry-run", { png: "1.0", zlib: "1.0" }],
  ] as const)("ws %s gives %j", async ([command, expected], { workspace }) => {
    await workspace.ok(...command.split(" "));
    expect(await versions(workspace)).toEqual(expected);
    expect(parse(await workspace.read("ws.lock")).versions).toEqual({
      "org:png:1.+": expected.png,
      "org:zlib:1.+": expected.zlib,
    });
  });

  test("update refuses a module that the workspace does not use", async ({ workspace }) => {
    const { code, stderr } = await workspace.run("update", "zlob");
    expect(code).not.toBe(0);
    expect(stderr).toMatch(/^error: .*zlob/m);
    expect(await versions(workspace)).toEqual({ png: "1.0", zlib: "1.0" });
  });
});

describe("a version that is published again with other bytes", () => {
  test("is refused with both sums, until update names it", async ({ repo, workspace }) => {
    await workspace.declare(repo, zlib);
    await workspace.ok("fetch");
    const locked = digest("sha256", await repo.bytes(zlibZip));
    await repo.add("org:zlib:1.0", { version: "rebuilt" });
    const colleague = await colleagueOf(workspace);

    const { stderr } = await colleague.fails("fetch");
    expect(stderr).toContain(locked);
    expect(stderr).toContain(digest("sha256", await repo.bytes(zlibZip)));
    expect(stderr).toMatch(/^hint: .*update.*zlib/m);
    await colleague.fails("fetch", "--refresh-dependencies");
    await colleague.fails("update");
    expect(await colleague.exists("dep/zlib")).toBe(false);

    expect((await colleague.ok("update", "zlib")).stderr).toMatch(/^warning: .*zlib/m);
    expect(await colleague.read("dep/zlib/version")).toBe("rebuilt");
    expect(await colleague.read("ws.lock")).not.toContain(locked);
  });

  test("is taken if the dependency is changing", async ({ repo, workspace, serve }) => {
    const { url } = await serve(repo);
    await workspace.declare(url, { "dep/zlib": { dependency: "org:zlib:1.0", changing: true } });
    await workspace.ok("fetch");
    await repo.add("org:zlib:1.0", { version: "rebuilt" });
    const colleague = await colleagueOf(workspace);

    await colleague.ok("fetch");
    await workspace.ok("fetch", "--refresh-dependencies");

    expect(await colleague.read("dep/zlib/version")).toBe("rebuilt");
    expect(await workspace.read("dep/zlib/version")).toBe("rebuilt");
  });
});

describe("--locked", () => {
  test("fails without a ws.lock, also once the workspace is fetched", async ({
    repo,
    workspace,
  }) => {
    await workspace.declare(repo, zlib);
    await workspace.ok("fetch");
    await workspace.remove("ws.lock");
    expect((await workspace.fails("fetch", "--locked")).stderr).toContain("ws.lock");
    expect(await workspace.exists("ws.lock")).toBe(false);
  });

  test("says what would change, and changes nothing", async ({ repo, workspace }) => {
    await workspace.declare(repo, zlib);
    await workspace.ok("fetch");
    await workspace.declare(repo, { "dep/png": "org:png:1.0" });
    const before = await workspace.contents();
    expect((await workspace.fails("fetch", "--locked")).stderr).toContain("org:png:1.0");
    expect(await workspace.contents()).toEqual(before);
  });

  test("accepts a ws.lock that git gave Windows line ends", async ({ repo, workspace }) => {
    await workspace.declare(repo, floating);
    await workspace.ok("fetch");
    const converted = (await workspace.read("ws.lock")).replaceAll("\n", "\r\n");
    await workspace.write("ws.lock", converted);
    await workspace.ok("fetch", "--locked");
    expect(await workspace.read("ws.lock")).toBe(converted);
  });
});

describe("the network", () => {
  test("is not needed to go back to a cached version", async ({ repo, workspace, serve }) => {
    await release(repo, "2.0");
    const server = await serve(repo);
    for (const version of ["1.0", "2.0", "1.0"]) {
      server.requests.length = 0;
      await workspace.declare(server.url, { "dep/zlib": `org:zlib:${version}` });
      await workspace.ok("fetch");
      expect(await workspace.read("dep/zlib/version")).toBe(version);
    }
    expect(server.requests).toEqual([]);
  });

  test("is not used --offline, where the cache serves", async ({ repo, workspace, nginx }) => {
    const server = await nginx(repo);
    const second = await workspace.another();
    for (const each of [workspace, second]) await each.declare(server.url, floating);
    await workspace.ok("fetch");
    await server.takeRequests();
    await second.ok("fetch", "--offline");
    expect(await versions(second)).toEqual({ png: "1.0", zlib: "1.0" });
    expect(await server.takeRequests()).toEqual([]);
  });

  test("is missed --offline for exactly what is not cached", async ({ repo, workspace, serve }) => {
    const server = await serve(repo);
    await workspace.declare(server.url, zlib);
    await workspace.ok("fetch");
    server.requests.length = 0;
    await workspace.declare(server.url, { ...zlib, png: "org:png:1.0", gif: "org:gif:2.0" });
    const { stderr } = await workspace.fails("-o", "fetch");
    for (const fact of ["org:png:1.0", "org:gif:2.0", "offline"]) expect(stderr).toContain(fact);
    expect(stderr).not.toContain("zlib");
    expect(server.requests).toEqual([]);
  });
});

describe("--dry-run", () => {
  test("shows a first fetch, and downloads no zip", async ({ repo, workspace, serve }) => {
    const server = await serve(repo);
    await workspace.declare(server.url, zlib);
    expect((await workspace.ok("-m", "fetch")).stdout).toMatch(/dep.zlib/);
    expect(await workspace.tree()).toEqual(["ws.yaml"]);
    expect(await workspace.exists(".ws")).toBe(false);
    expect(server.requestsFor(zlibZip)).toEqual([]);
  });

  test.for(["fetch", "deleteLinks"])(
    "shows what %s would remove",
    async (task, { repo, workspace }) => {
      await workspace.declare(repo, zlib);
      await workspace.ok("fetch");
      await workspace.declare(repo, {});
      const before = await workspace.contents();
      expect((await workspace.ok(task, "--dry-run")).stdout).toMatch(/dep.zlib/);
      expect(await workspace.contents()).toEqual(before);
    },
  );
});
