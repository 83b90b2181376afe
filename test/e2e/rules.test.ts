import { expect } from "vitest";
import { declareSources, project, test } from "../support/source-fixtures.ts";
import { addZlibAndPng, declareProject, refusal, resolved } from "../support/subprojects.ts";

const pngIn = (names: string) => ({
  "dep/png": { dependency: "org:png:1", configuration: `${names}->default` },
});

test("a configuration's rules beat the project's, and hold in it alone", async ({
  repo,
  workspace,
}) => {
  await addZlibAndPng(repo);
  await workspace.declare(repo, pngIn("plain,forced,replaced"), {
    dependenciesSettings: { force: "org:zlib:2" },
    configurations: {
      plain: {},
      forced: { force: "org:zlib:3" },
      heir: { extendsFrom: "forced" },
      replaced: { substitute: { "org:png": "org:zlib:1" } },
    },
  });
  expect(await resolved(workspace)).toEqual({
    plain: ["org:png:1", "org:zlib:2"],
    forced: ["org:png:1", "org:zlib:3"],
    heir: ["org:png:1", "org:zlib:2"],
    replaced: ["org:zlib:1"],
  });
});

test("one configuration may allow conflicts", async ({ repo, workspace }) => {
  await addZlibAndPng(repo);
  const zlib = { dependency: "org:zlib:2", configuration: "lax->default" };
  await workspace.declare(
    repo,
    { ...pngIn("lax"), zlib },
    {
      configurations: { lax: { failOnVersionConflict: false }, heir: { extendsFrom: "lax" } },
    },
  );
  const { configurations } = JSON.parse((await workspace.fails("dependencies", "--json")).stdout);
  expect(configurations.lax.modules.map(({ id }) => id)).toEqual(["org:png:1", "org:zlib:2"]);
  expect(configurations.heir.error).toContain("two versions of org:zlib");
});

test("eachDependency comes first, and a rule without `use` ends only its own list", async ({
  repo,
  workspace,
}) => {
  await addZlibAndPng(repo);
  await repo.add("new:zlib:1", { version: "new" });
  await workspace.declare(repo, pngIn("plain,moved,stopped,unmatched"), {
    dependenciesSettings: {
      eachDependency: [{ match: "org:png" }, { match: "o*:*", use: "*:*:2" }],
      substitute: { "org:zlib": "org:zlib:3" },
      force: ["org:zlib:3", "new:zlib:9"],
    },
    configurations: {
      plain: {},
      moved: { eachDependency: { match: "org:z*:1", use: "new:*:*" } },
      stopped: { eachDependency: [{ match: "*:*" }, { match: "org:zlib", use: "*:*:3" }] },
      unmatched: { eachDependency: { match: "org:zlib:2", use: "*:*:3" } },
    },
  });
  expect(await resolved(workspace)).toEqual({
    plain: ["org:png:1", "org:zlib:2"],
    moved: ["org:png:1", "new:zlib:1"],
    stopped: ["org:png:1", "org:zlib:2"],
    unmatched: ["org:png:1", "org:zlib:2"],
  });
});

test("eachDependency leaves a source dependency alone", async ({ sources, workspace }) => {
  const lib = await sources.git(
    "lib",
    project({}, { group: "org", version: "7", configurations: { default: {} } }),
  );
  await declareSources(
    workspace,
    { lib: { ...lib.entry(), configuration: "default" } },
    {
      dependenciesSettings: { eachDependency: { match: "*:*", use: "*:*:1" } },
    },
  );
  await workspace.ok("fetch");
  expect(await resolved(workspace)).toEqual({ default: ["org:lib:7"] });
});

test.for([
  [{ match: "zlib" }, "expected group:name or group:name:version"],
  [{ match: "org:zlib", use: "*:*:1.*" }, "either spelt out or just *"],
  [{ match: "org:zlib", use: { project: "nowhere" } }, "nowhere is no project of the workspace"],
] as const)("the rule %j is refused at its place", async ([rule, message], { workspace }) => {
  await workspace.declare([], {}, { configurations: { a: { eachDependency: [rule] } } });
  const said = await refusal(workspace);
  expect(said).toContain(message);
  expect(said).toMatch(/ws\.yaml:\d+:\d+/);
});

test("a project replaces a module, and is linked at the module's place", async ({
  repo,
  workspace,
}) => {
  await addZlibAndPng(repo);
  await repo.add("org:crc:1", { "crc.h": "" });
  await declareProject(workspace, "libs/fork", { packedDependencies: { crc: "org:crc:1" } });
  await workspace.write("libs/fork/version", "fork");
  await workspace.declare(repo, pngIn("default"), {
    group: "mine",
    version: "0.1",
    subprojects: "libs/fork",
    dependenciesSettings: { substitute: { "org:zlib": { project: "libs/fork" } } },
  });
  await workspace.ok("fetch");
  expect(await resolved(workspace)).toEqual({
    default: ["org:png:1", "mine:fork:0.1", "org:crc:1"],
  });
  expect(await workspace.isLink("dep/zlib")).toBe(true);
  expect(await workspace.read("dep/zlib/version")).toBe("fork");
  expect(await workspace.read("ws.lock")).not.toMatch(/zlib|fork/);
});

test("one configuration may take the project, and the others the published module", async ({
  repo,
  sources,
  workspace,
}) => {
  await addZlibAndPng(repo);
  const fork = await sources.git("fork", {
    ...project({}, { group: "org", name: "zlib", version: "1" }),
    version: "fork",
  });
  await workspace.declare(
    repo,
    { zlib: { dependency: "org:zlib:1", configuration: "release,debug->*" } },
    {
      sourceDependencies: { fork: fork.entry() },
      configurations: {
        release: {},
        debug: { eachDependency: { match: "org:zlib", use: { project: "fork" } } },
      },
    },
  );
  expect((await workspace.ok("fetch", "--dry-run")).stdout).toMatch(/would clone +fork/);
  await workspace.ok("fetch");
  expect(await workspace.read("zlib/version")).toBe("fork");
  expect(await workspace.read("zlib-1/version")).toBe("1");
});

test("with inherit: false a project takes from the root only whether conflicts fail", async ({
  repo,
  workspace,
}) => {
  await addZlibAndPng(repo);
  const packedDependencies = { png: "org:png:1", zlib: "org:zlib:2" };
  await declareProject(workspace, "heir", { packedDependencies });
  await declareProject(workspace, "loner", {
    packedDependencies,
    dependenciesSettings: { inherit: false },
  });
  await workspace.declare(
    repo,
    {},
    {
      subprojects: ["heir", "loner"],
      dependenciesSettings: {
        defaultFailOnVersionConflict: false,
        force: "org:zlib:3",
        substitute: { "org:zlib": "org:zlib:3" },
        eachDependency: { match: "org:zlib", use: "*:*:3" },
        exclude: "org:png",
      },
    },
  );
  expect(await resolved(workspace, "heir:dependencies")).toEqual({ default: ["org:zlib:3"] });
  expect(await resolved(workspace, "loner:dependencies")).toEqual({
    default: ["org:png:1", "org:zlib:2"],
  });
});

test("its own repositories settle a dynamic version, and ws.lock keeps both choices", async ({
  repo,
  workspace,
}) => {
  await addZlibAndPng(repo);
  const own = await repo.another();
  await own.add("org:zlib:1.5", { version: "1.5" });
  await declareProject(workspace, "loner", {
    repositories: { ivy: own.dir },
    dependenciesSettings: { inherit: false },
    packedDependencies: { zlib: "org:zlib:+", png: { dependency: "org:png:+", transitive: false } },
  });
  await workspace.declare(repo, { zlib: "org:zlib:+" }, { subprojects: "loner" });
  await workspace.ok("fetch");
  await own.add("org:zlib:1.6", { version: "1.6" });
  const colleague = workspace.with({ env: { WS_HOME: workspace.path("other-home") } });
  await colleague.ok("rebuildLinks", "--locked");

  expect(await workspace.read("zlib/version")).toBe("3");
  expect(await workspace.read("loner/zlib/version")).toBe("1.5");
  expect(await workspace.exists("loner/png/png.h")).toBe(true);
  await workspace.ok("update");
  expect(await workspace.read("loner/zlib/version")).toBe("1.6");
});
