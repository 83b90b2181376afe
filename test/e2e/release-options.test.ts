import AdmZip from "adm-zip";
import { expect } from "vitest";
import { declareGreet, greet, readDescriptor, readZip } from "../support/release.ts";
import { project, test } from "../support/source-fixtures.ts";
import { addZlibAndPng, declareProject, refusal, resolved } from "../support/subprojects.ts";

test("replace changes the packed copy alone, in order, and wins over a plain copy", async ({
  workspace,
}) => {
  const declare = (version: string) => {
    const replace = [
      { text: "@V@", with: "<$&>" },
      { text: "<$&>", with: version },
      { text: "gone", with: "" },
    ];
    const contents = { include: "*.h", replace };
    return declareGreet(workspace, [], { packageArtifacts: { all: { include: "v.*", contents } } });
  };
  const packed = async (file: string) => {
    await workspace.ok("packageEverything");
    return new AdmZip(await workspace.bytes("packages/greet-all.zip"))
      .readFile(file)
      ?.toString("latin1");
  };
  const original = "\xe9 @V@\r\n@V@gone";
  for (const file of ["v.h", "v.txt"]) await workspace.write(file, Buffer.from(original, "latin1"));
  await declare("1");
  expect(await packed("v.h")).toBe("\xe9 1\r\n1");
  await declare("2");
  expect(await packed("v.h")).toBe("\xe9 2\r\n2");
  expect(await packed("v.txt")).toBe(original);
  expect((await workspace.bytes("v.h")).toString("latin1")).toBe(original);
});

test("a replace that is ambiguous, or has no files, is refused", async ({ workspace }) => {
  const set = (text: string) => ({ include: "include/", replace: { text, with: "x" } });
  await declareGreet(workspace, [], {
    packageArtifacts: { all: { ...set("a"), contents: set("b") } },
  });
  expect((await workspace.fails("packageEverything")).stderr).toContain("two different `replace`");
  await declareGreet(workspace, [], {
    packageArtifacts: { all: { replace: set("a").replace, contents: set("b") } },
  });
  expect(await refusal(workspace, "packageEverything")).toContain("no files of its own");
});

test("a script's buildScript holds settings.gradle, and no package holds a user's script", async ({
  workspace,
}) => {
  await workspace.write("build.gradle", 'packageArtifacts { scripts { include "*.gradle" } }');
  for (const file of ["settings.gradle", "gradle.properties", "build.user.gradle"])
    await workspace.write(file, "");
  await workspace.ok("packageEverything");
  const filesOf = async (name: string) =>
    Object.keys(await readZip(workspace, `packages/workspace-${name}.zip`)).filter(
      (file) => !file.startsWith("build_info/"),
    );
  expect(await filesOf("buildScript")).toEqual(["build.gradle", "settings.gradle"]);
  expect(await filesOf("scripts")).toContain("settings.gradle");
  expect(await filesOf("scripts")).not.toContain("build.user.gradle");
});

test("without private configurations, the public ones still bring what they inherit", async ({
  repo,
  workspace,
}) => {
  await addZlibAndPng(repo);
  await repo.add("org:tool:1", { "tool.h": "" });
  await declareGreet(workspace, repo, {
    repositories: { ivy: repo.dir },
    configurations: {
      headers: {},
      privateBase: { extendsFrom: "headers", exclude: "org:zlib" },
      privateMiddle: { extendsFrom: "privateBase" },
      api: { extendsFrom: "privateMiddle" },
      privateTests: {},
    },
    packedDependencies: {
      png: { dependency: "org:png:1", configuration: "privateBase,privateTests->default" },
      tool: { dependency: "org:tool:1", configuration: "privateTests->default" },
    },
    packageArtifacts: {
      headers: { include: "include/" },
      privateBase: { includeTextFile: { "base.txt": "base" } },
      privateTests: { includeTextFile: { "tests.txt": "tests" } },
    },
    publishPackages: { publishPrivateConfigurations: false },
  });
  await workspace.ok("publish");
  expect(await repo.read(greet.descriptor)).not.toMatch(/privateTests|privateMiddle|"private|tool/);
  expect((await repo.tree()).filter((file) => file.includes("privateTests"))).toEqual([]);

  const user = await workspace.another();
  await user.declare(repo, {
    "dep/greet": { dependency: greet.id, configuration: "default->api" },
  });
  await user.ok("fetch");
  expect((await user.tree("dep")).filter((file) => !file.includes("build_info"))).toEqual([
    "greet/base.txt",
    "greet/include/greet.h",
    "png/png.h",
  ]);
});

test("a mapping to a configuration that will not be published is refused", async ({
  repo,
  workspace,
}) => {
  await declareProject(workspace, "lib", {
    configurations: { privateApi: {} },
    publishPackages: { publishPrivateConfigurations: false },
  });
  await declareGreet(workspace, repo, {
    subprojects: "lib",
    projectDependencies: { lib: { configuration: "default->privateApi" } },
  });
  expect((await workspace.fails("publish")).stderr).toContain("does not publish its private");
  expect(await repo.tree()).toEqual([]);
});

test("each configuration is published with the version that its rules gave it", async ({
  repo,
  workspace,
}) => {
  await addZlibAndPng(repo);
  await declareGreet(workspace, repo, {
    repositories: { ivy: repo.dir },
    configurations: { old: { force: "org:zlib:1" }, current: {} },
    packedDependencies: {
      zlib: { dependency: "org:zlib:2", configuration: "old,current->default" },
    },
  });
  await workspace.ok("publish");
  expect((await readDescriptor(repo, greet.descriptor)).dependencies).toMatchObject([
    { rev: "1", conf: "old->default" },
    { rev: "2", conf: "current->default" },
  ]);
});

async function unpackedRelease(workspace) {
  await workspace.ok("fetch", "packageEverything");
  const user = await workspace.another();
  const files = await readZip(workspace, "packages/greet-release.zip");
  for (const file of ["ws.yaml", "ws.lock"]) await user.write(file, files[file]);
  return user;
}

test("a meta-package resolves as the project does, with its rules and lists", async ({
  repo,
  workspace,
}) => {
  await addZlibAndPng(repo);
  await repo.add("org:json:1", { version: "1" });
  await repo.add("org:json:2", {}, { artifacts: [{ classifier: "x", files: { version: "2x" } }] });
  await repo.add("org:crc:1", { version: "1" });
  await repo.add("org:crc:2", { version: "2" });
  await declareGreet(workspace, [], {
    repositories: { ivy: repo.dir },
    dependenciesSettings: { eachDependency: { match: "org:zlib", use: "*:*:2" } },
    configurations: {
      a: { eachDependency: { match: "org:zlib", use: "*:*:3" }, force: "org:crc:1" },
      b: {},
      c: {},
    },
    packedDependencies: {
      "dep/png": [
        { dependency: "org:png:1", configuration: "a,b->default" },
        { dependency: "org:png:1", configuration: "c->default", transitive: false },
      ],
      "dep/json": [
        { dependency: "org:json:1", configuration: "a->default" },
        { dependency: "org:json:2", configuration: "b->default", artifacts: { classifier: "x" } },
      ],
      "dep/crc": { dependency: "org:crc:2", configuration: "a,b->default" },
    },
    packageArtifacts: {
      release: { includeBuildScript: { packedDependencies: { png: null, json: null, crc: null } } },
    },
  });
  const user = await unpackedRelease(workspace);
  await user.ok("fetch", "--locked");
  expect(await user.contents("dep")).toEqual(await workspace.contents("dep"));
  const [theirs, ours] = [await resolved(user), await resolved(workspace)];
  for (const name of ["a", "b", "c"]) expect(theirs[name].sort()).toEqual(ours[name].sort());
});

test("a meta-package may unpack in place, and take its checkouts as source only", async ({
  repo,
  sources,
  workspace,
}) => {
  await addZlibAndPng(repo);
  const app = await sources.git("app", project({}, { packedDependencies: { zlib: "org:zlib:1" } }));
  await declareProject(workspace, "lib", {
    packageArtifacts: { default: { includeTextFile: { "lib.h": "" } } },
  });
  const includeBuildScript = {
    pinnedSourceDependencies: "*",
    packedDependencies: { lib: null, "org:zlib:2": null },
    unpackToCache: false,
    ignoreManifests: true,
  };
  await declareGreet(workspace, repo, {
    repositories: { ivy: repo.dir },
    subprojects: "lib",
    sourceDependencies: { app: app.entry() },
    projectDependencies: { lib: null },
    packageArtifacts: { release: { includeBuildScript } },
  });
  const user = await unpackedRelease(workspace);
  await workspace.ok("publish");
  await user.ok("fetch", "--locked");
  expect([await user.isLink("lib"), await user.isLink("zlib")]).toEqual([false, false]);
  expect(await user.exists("lib/lib.h")).toBe(true);
  expect([await user.exists("app/ws.yaml"), await user.exists("app/zlib")]).toEqual([true, false]);
});
