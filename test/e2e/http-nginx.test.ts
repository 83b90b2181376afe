import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";

const zlib = { "dep/zlib": "org:zlib:1.0" };
const header = { "include/zlib.h": "one" };

test("a graph comes from nginx with TLS, a password and listings", async ({
  repo,
  workspace,
  nginx,
}) => {
  await repo.add("org:zlib:1.2", { "include/zlib.h": "1.2" });
  await repo.add("org:zlib:1.10", { "include/zlib.h": "1.10" });
  await repo.add("org:png:1.6", { "include/png.h": "png" }, { dependencies: ["org:zlib:1.+"] });
  const server = await nginx(repo, { tls: true, users: { ada: "s3cret" } });
  await workspace.declare({ ivy: server.url, credentials: "Corp" }, { "dep/png": "org:png:1.6" });
  workspace.env.WS_CA_FILE = server.caFile;
  workspace.env.WS_CREDENTIALS_CORP_USERNAME = "ada";
  workspace.env.WS_CREDENTIALS_CORP_PASSWORD = "s3cret";

  await workspace.ok("fetchAllDependencies");

  expect(await workspace.contents("dep")).toEqual({
    "png/include/png.h": "png",
    "zlib/include/zlib.h": "1.10",
  });
});

test("names with spaces, accents and URL syntax are escaped", async ({
  repo,
  workspace,
  nginx,
}) => {
  const artifacts = [{ name: "C# 100% café?", files: header }];
  await repo.add("org:libstdc++:1.0 beta", {}, { artifacts });
  await workspace.declare((await nginx(repo)).url, { "dep/std": "org:libstdc++:1.0 beta" });

  await workspace.ok("fetch");

  expect(await workspace.contents("dep/std")).toEqual(header);
});

test("a missing module is named with where it was sought, and found once it is there", async ({
  repo,
  workspace,
  nginx,
}) => {
  const server = await nginx(repo);
  await workspace.declare(server.url, zlib);

  const { stderr } = await workspace.fails("fetch");
  expect(stderr).toContain("org:zlib:1.0");
  expect(stderr).toContain(server.url);

  await repo.add("org:zlib:1.0", header);
  await workspace.ok("fetch");
  expect(await workspace.contents("dep/zlib")).toEqual(header);
});

test("an artifact that its descriptor lists and the server lacks is named", async ({
  repo,
  workspace,
  nginx,
}) => {
  const { zip } = await repo.add("org:zlib:1.0", header);
  await repo.remove(zip);
  await workspace.declare((await nginx(repo)).url, zlib);

  const { stderr } = await workspace.fails("fetch");

  expect(stderr).toContain("zlib-1.0.zip");
  expect(await workspace.tree()).toEqual(["ws.yaml"]);
});

describe("requests", () => {
  test("a cold fetch asks for each file once", async ({ repo, workspace, nginx }) => {
    const dependencies = ["org:zlib:1.0"];
    const { zip } = await repo.add("org:zlib:1.0", header);
    await repo.add("org:png:1.0", { "png.h": "png" }, { dependencies });
    await repo.add("org:tiff:1.0", { "tiff.h": "tiff" }, { dependencies });
    const server = await nginx(repo);
    await workspace.declare(server.url, { "dep/png": "org:png:1.0", "dep/tiff": "org:tiff:1.0" });

    await workspace.ok("fetch");

    const paths = (await server.takeRequests()).map(({ path }) => path);
    expect(paths).toContain(zip);
    expect(paths).toEqual([...new Set(paths)]);
  });

  test("a fetch with nothing to do makes none", async ({ repo, workspace, nginx }) => {
    await repo.add("org:zlib:1.0", header);
    const server = await nginx(repo);
    await workspace.declare(server.url, { "dep/zlib": "org:zlib:1.+" });
    await workspace.ok("fetch");
    await server.takeRequests();

    await workspace.ok("fetch");

    expect(await server.takeRequests()).toEqual([]);
  });

  test("a second workspace takes its zips from the cache", async ({ repo, workspace, nginx }) => {
    const { zip } = await repo.add("org:zlib:1.0", header);
    const server = await nginx(repo);
    const second = await workspace.another();
    await workspace.declare(server.url, zlib);
    await second.declare(server.url, zlib);

    await workspace.ok("fetch");
    await second.ok("fetch");

    expect(await second.contents("dep/zlib")).toEqual(header);
    expect((await server.takeRequests()).filter(({ path }) => path === zip)).toHaveLength(1);
  });

  test("--offline makes none, and names what is missing", async ({ repo, workspace, nginx }) => {
    await repo.add("org:zlib:1.0", header);
    const server = await nginx(repo);
    await workspace.declare(server.url, zlib);

    const { stderr } = await workspace.fails("--offline", "fetch");

    expect(stderr).toContain("org:zlib:1.0");
    expect(await server.takeRequests()).toEqual([]);
  });

  test("a warm cache serves a new workspace when the server is gone", async ({
    repo,
    workspace,
    nginx,
  }) => {
    await repo.add("org:zlib:1.0", header);
    const server = await nginx(repo);
    const second = await workspace.another();
    await workspace.declare(server.url, zlib);
    await second.declare(server.url, zlib);
    await workspace.ok("fetch");
    await server.stop();

    await second.ok("--offline", "fetch");

    expect(await second.contents("dep/zlib")).toEqual(header);
  });
});

describe("a company CA", () => {
  test.for(["WS_CA_FILE", "NODE_EXTRA_CA_CERTS"])(
    "is trusted through %s",
    async (variable, { repo, workspace, nginx }) => {
      await repo.add("org:zlib:1.0", header);
      const server = await nginx(repo, { tls: true });
      await workspace.declare(server.url, zlib);

      await workspace.with({ env: { [variable]: server.caFile } }).ok("fetch");

      expect(await workspace.contents("dep/zlib")).toEqual(header);
    },
  );

  test("adds to the roots that are trusted already", async ({ repo, workspace, nginx }) => {
    const otherRepo = await repo.another();
    await repo.add("org:zlib:1.0", header);
    await otherRepo.add("org:png:1.0", { "png.h": "png" });
    const first = await nginx(repo, { tls: true });
    const second = await nginx(otherRepo, { tls: true });
    await workspace.declare([first.url, second.url], { ...zlib, "dep/png": "org:png:1.0" });
    workspace.env.NODE_EXTRA_CA_CERTS = first.caFile;
    workspace.env.WS_CA_FILE = second.caFile;

    await workspace.ok("fetch");

    expect(await workspace.tree("dep")).toEqual(["png/png.h", "zlib/include/zlib.h"]);
  });

  test("is refused until it is named, and the hint says how", async ({
    repo,
    workspace,
    nginx,
  }) => {
    await repo.add("org:zlib:1.0", header);
    const server = await nginx(repo, { tls: true });
    await workspace.declare(server.url, zlib);

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toMatch(/certificate/i);
    expect(stderr).toMatch(/^hint: .*WS_CA_FILE/m);
    expect(await server.takeRequests()).toEqual([]);
  });

  test("in a file that does not exist is an error", async ({ repo, workspace, nginx }) => {
    await workspace.declare((await nginx(repo, { tls: true })).url, zlib);
    workspace.env.WS_CA_FILE = workspace.path("absent.pem");

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toContain("WS_CA_FILE");
    expect(stderr).toContain("absent.pem");
  });
});
