import { describe, expect } from "vitest";
import { declareGreet, greet, readZip } from "../support/release.ts";
import { test } from "../support/source-fixtures.ts";

describe("nothing is uploaded", () => {
  test.for([
    { fault: "no group", blocks: { group: undefined }, named: "group" },
    { fault: "no version", blocks: { version: undefined }, named: "version" },
    { fault: "a dynamic version", blocks: { version: "1.+" }, named: "1.+" },
    { fault: "a version that is a path", blocks: { version: "../1.0" }, named: "../1.0" },
    {
      fault: "no repository",
      blocks: { publishPackages: { repositories: undefined } },
      named: "publishPackages",
    },
  ])("for a manifest with $fault", async ({ blocks, named }, { repo, workspace }) => {
    await declareGreet(workspace, repo, blocks);

    const { code, stderr } = await workspace.run("publish");

    expect(stderr).toContain(named);
    expect(code).toBe(2);
    expect(await repo.tree()).toEqual([]);
  });

  test("while a dependency is overridden, unlinked or not to be found", async ({
    sandbox,
    repo,
    workspace,
  }) => {
    const upstream = await repo.another();
    await upstream.add("org:zlib:1.0", { "zlib.h": "" });
    await sandbox.write(
      "zlib/ws.yaml",
      "{ group: org, version: 1.0, configurations: { default } }",
    );
    await declareGreet(workspace, repo, {
      repositories: [{ ivy: upstream.dir }],
      packedDependencies: { "dep/zlib": { dependency: "org:zlib:1.0" } },
    });
    const refusal = async (userFile: string) => {
      await workspace.write("ws.user.yaml", userFile);
      return (await workspace.fails("publish")).stderr;
    };

    const override = "sourceOverrides: { zlib: { dependency: org:zlib:1.0, from: ../zlib } }";
    expect(await refusal(override)).toMatch(/overrid.*zlib|zlib.*overrid/is);
    const unlinked = "packedDependencies: { dep/zlib: { noCreateLinkToCache: true } }";
    expect(await refusal(unlinked)).toMatch(/zlib.*noCreateLinkToCache|noCreateLinkToCache.*zlib/s);
    const missing = "packedDependencies: { dep/zlib: { dependency: org:zlib:7.+ } }";
    expect(await refusal(missing)).toMatch(/org:zlib.*7\.\+/);
    expect(await repo.tree()).toEqual([]);
  });

  test("to the first repository if the second's password is missing or wrong", async ({
    repo,
    workspace,
    nginx,
  }) => {
    const server = await nginx(await repo.another(), { users: { ada: "s3cret" }, webdav: true });
    await declareGreet(workspace, [repo, { ivy: server.url, credentials: "Corp" }]);

    const missing = await workspace.fails("publish");
    await server.takeRequests();
    const env = { WS_CREDENTIALS_CORP_USERNAME: "ada", WS_CREDENTIALS_CORP_PASSWORD: "0utdated" };
    const wrong = await workspace.with({ env }).fails("publish");

    expect(missing.stderr).toMatch(/ws login "?Corp|WS_CREDENTIALS_CORP/);
    expect(wrong.stderr).toContain("Corp");
    expect(wrong.stderr).not.toContain("0utdated");
    expect((await server.takeRequests()).filter(({ user }) => user === "ada")).toHaveLength(1);
    expect(await repo.tree()).toEqual([]);
  });

  test("to the first repository if the second has another release", async ({ repo, workspace }) => {
    const second = await repo.another("second");
    await second.add(greet.id, { "other.h": "" });
    await declareGreet(workspace, [repo, second]);

    const { stderr } = await workspace.fails("publish");

    expect(stderr).toContain("second");
    expect(await repo.tree()).toEqual([]);
  });

  test("by --dry-run, which lists what would go, and where", async ({ repo, workspace }) => {
    await declareGreet(workspace, "../repo");
    const before = await workspace.tree();

    const { stdout } = await workspace.ok("publish", "--dry-run");

    for (const fact of ["greet-headers", "greet-buildScript", "ivy-1.0.xml", "repo"]) {
      expect(stdout).toContain(fact);
    }
    expect(await repo.tree()).toEqual([]);
    expect(await workspace.tree()).toEqual(before);
  });
});

test("uncommitted changes are a warning, and the zips record them", async ({
  repo,
  workspace,
  sources,
}) => {
  const origin = await sources.git("greet");
  await declareGreet(origin, repo, { version: `\${number}` });
  const revision = await origin.commit({});
  await origin.run("clone", origin.url, workspace.dir);

  const clean = await workspace.ok("publish", "-Pnumber=1.0");
  const repeated = await workspace.ok("publish", "-Pnumber=1.0");
  await workspace.write("include/greet.h", "void greet(int times);");
  const dirty = await workspace.ok("publish", "-Pnumber=1.1");

  // What the first publish left in the checkout does not count as a change.
  expect(clean.stderr + repeated.stderr).not.toContain("warning");
  const committed = await readZip(repo, greet.headers);
  expect(committed["build_info/source_revision.txt"]).toContain(revision);
  expect(Object.keys(committed)).not.toContain("build_info/source_changes.txt");
  expect(dirty.stderr).toMatch(/warning: .*(uncommitted|not committed)/i);
  const edited = await readZip(repo, "com.example/greet/1.1/greet-headers-1.1.zip");
  expect(edited["build_info/source_changes.txt"]).toContain("include/greet.h");
});
