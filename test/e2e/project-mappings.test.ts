import { expect } from "vitest";
import { declareSources, project, test } from "../support/source-fixtures.ts";

const sets = { configurationSets: { main: { type: "DLL_64_RELEASE" } } };
const toMain = { configurationSet: { from: "main", to: "DLL_64_RELEASE" } };
const atRuntime = (dependency) => ({ dependency, configuration: "runtime_x64_Release->default" });

async function setUp({ repo, sources, workspace }, rootBlocks = {}) {
  for (const version of ["1", "2"]) await repo.add(`org:zlib:${version}`, { "zlib.h": version });
  const packedDependencies = { zlib: atRuntime("org:zlib:1") };
  const identity = { group: "org", version: "7" };
  const lib = await sources.git("lib", project({}, { ...identity, ...sets, packedDependencies }));
  const blocks = { repositories: [{ ivy: repo.dir }], ...sets, ...rootBlocks };
  await declareSources(workspace, { lib: { ...lib.entry(), ...toMain } }, blocks);
}

const modulesOf = async (workspace, task = "dependencies") => {
  const { configurations } = JSON.parse((await workspace.ok(task, "--json")).stdout);
  return configurations.runtime_x64_Release.modules.map(({ id }) => id);
};

test("a mapped project is a module of the graph, and can be addressed", async ({
  repo,
  sources,
  workspace,
}) => {
  await setUp({ repo, sources, workspace });
  expect((await workspace.fails("dependencies")).stderr).toMatch(
    /lib is not checked out.*ws fetch/s,
  );
  expect((await workspace.ok("fetch", "--dry-run")).stdout).toMatch(/would clone +lib/);
  await workspace.ok("fetch");

  expect(await modulesOf(workspace)).toEqual(["org:lib:7", "org:zlib:1"]);
  expect(await modulesOf(workspace, "lib:dependencies")).toEqual(["org:zlib:1"]);
  expect(await modulesOf(workspace.with({ cwd: "lib" }))).toEqual(["org:zlib:1"]);
  expect(await workspace.read("ws.lock")).not.toContain("org:lib");
  expect(await workspace.run("lob:dependencies")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/"lib"/),
  });
});

test("its dependencies conflict with the root's, whose settings it inherits", async ({
  repo,
  sources,
  workspace,
}) => {
  await setUp(
    { repo, sources, workspace },
    { packedDependencies: { zlib: atRuntime("org:zlib:2") } },
  );
  const { stderr } = await workspace.fails("fetch");
  expect(stderr).toMatch(/1 +workspace > lib \(org:lib:7\) > zlib +lib\/ws.yaml:\d+/);
  expect(stderr).toMatch(/2 +workspace > zlib +ws.yaml:\d+/);

  await workspace.write("ws.user.yaml", "dependenciesSettings: { force: org:zlib:2 }");
  await workspace.ok("fetch");
  expect(await workspace.read("lib/zlib/zlib.h")).toBe("2");
});

test("a packed module's request for it is met by the project, or conflicts", async ({
  repo,
  sources,
  workspace,
}) => {
  const needs = (version) => ({
    dependencies: [{ id: `org:lib:${version}`, conf: "default->runtime_x64_Release" }],
  });
  await repo.add("org:plugin:1", { "plugin.h": "" }, needs(7));
  await repo.add("org:plugin:2", { "plugin.h": "" }, needs(8));
  await setUp(
    { repo, sources, workspace },
    { packedDependencies: { "dep/plugin": atRuntime("org:plugin:${v}") } },
  );

  await workspace.ok("fetch", "-Pv=1");
  expect(await workspace.read("dep/lib/zlib/zlib.h")).toBe("1");
  expect((await workspace.fails("fetch", "-Pv=2")).stderr).toContain("two versions of org:lib");
});
