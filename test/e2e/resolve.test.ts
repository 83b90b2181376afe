import { pathToFileURL } from "node:url";
import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { zipOf } from "../support/zip-builder.ts";

const png = { "dep/png": "org:png:1.0" };
const pngAndNewZlib = { ...png, "dep/zlib": "org:zlib:1.10" };

test.beforeEach(async ({ repo }) => {
  for (const version of ["1.2", "1.10", "2.0"]) await repo.add(`org:zlib:${version}`, { version });
  await repo.add("org:png:1.0", { "png.h": "" }, { dependencies: ["org:zlib:1.2"] });
});

describe("a dynamic version", () => {
  test.for([
    ["1.+", "1.10"],
    ["[1.0,1.9]", "1.2"],
    ["[1.2,2.0)", "1.10"],
    ["latest.release", "2.0"],
    ["latest.integration", "2.1"],
  ] as const)("%s is %s", async ([request, chosen], { repo, workspace }) => {
    await repo.add("org:zlib:2.1", { version: "2.1" }, { status: "integration" });
    await workspace.declare(repo, { zlib: `org:zlib:${request}` });
    await workspace.ok("fetch");
    expect(await workspace.read("zlib/version")).toBe(chosen);
  });

  test("that nothing matches lists what there is", async ({ repo, workspace }) => {
    await workspace.declare(repo, { zlib: "org:zlib:3.+" });
    expect((await workspace.fails("fetch")).stderr).toMatch(/org:zlib.*3\.\+[\s\S]*1\.10/);
  });
});

describe("two versions in one configuration", () => {
  test("fail with both paths, and leave the workspace as it was", async ({ repo, workspace }) => {
    await workspace.declare(repo, png);
    await workspace.ok("fetch");
    await workspace.declare(repo, pngAndNewZlib);
    const before = await workspace.contents();
    const { stderr } = await workspace.fails("fetch");
    expect(stderr).toMatch(/1\.2 .*dep\/png.*ws\.yaml:4/);
    expect(stderr).toMatch(/1\.10 .*dep\/zlib.*ws\.yaml:5/);
    expect(stderr).toMatch(/^hint: .*force.*org:zlib:1\.10/m);
    expect(await workspace.contents()).toEqual(before);
  });

  test.for([
    [{ force: ["org:zlib:1.2"] }, "1.2"],
    [{ force: ["org:zlib:2.0"] }, "2.0"],
    [{ defaultFailOnVersionConflict: false }, "1.10"],
  ] as const)("with %j become %s", async ([dependenciesSettings, chosen], { repo, workspace }) => {
    await workspace.declare(repo, pngAndNewZlib, { dependenciesSettings });
    await workspace.ok("fetch");
    expect(await workspace.contents("dep")).toEqual({ "png/png.h": "", "zlib/version": chosen });
  });
});

test.for([{ transitive: false }, { exclude: ["org:zlib"] }])(
  "%j leaves a module's dependencies out",
  async (options, { repo, workspace }) => {
    await workspace.declare(repo, { "dep/png": { dependency: "org:png:1.0", ...options } });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["png/png.h"]);
  },
);

describe("configurations", () => {
  const sdk = (target: string) => ({
    "dep/sdk": { dependency: "org:sdk:1.0", configuration: `app->${target}` },
  });
  const app = { configurations: { app: {} } };

  test.beforeEach(async ({ repo }) => {
    const configurations = {
      headers: {},
      linking: { extends: "headers" },
      docs: {},
      tools: { visibility: "private" as const },
    };
    const artifacts = Object.keys(configurations).map((conf) => ({
      name: `sdk-${conf}`,
      conf,
      files: { [conf]: "" },
    }));
    const dependencies = [
      { id: "org:zlib:1.2", conf: "headers->default" },
      { id: "org:png:1.0", conf: "tools->default" },
    ];
    await repo.add("org:sdk:1.0", {}, { configurations, artifacts, dependencies });
  });

  test("one brings what it extends, and nothing else", async ({ repo, workspace }) => {
    await workspace.declare(repo, sdk("linking"), app);
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["sdk/headers", "sdk/linking", "zlib/version"]);
  });

  test("the short form takes every public one", async ({ repo, workspace }) => {
    await workspace.declare(repo, { "dep/sdk": "org:sdk:1.0" });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep/sdk")).toEqual(["docs", "headers", "linking"]);
    expect(await workspace.exists("dep/png")).toBe(false);
  });

  test("a private one comes only when it is named, as in Gradle", async ({ repo, workspace }) => {
    await workspace.declare(repo, sdk("*"), app);
    await workspace.ok("fetch");
    expect(await workspace.tree("dep/sdk")).toEqual(["docs", "headers", "linking"]);
    await workspace.declare(repo, sdk("tools"), app);
    await workspace.ok("fetch");
    expect(await workspace.tree("dep")).toEqual(["png/png.h", "sdk/tools", "zlib/version"]);
  });

  test("one that does not exist lists those that do", async ({ repo, workspace }) => {
    await workspace.declare(repo, sdk("linkign"), app);
    expect((await workspace.fails("fetch")).stderr).toMatch(/linkign[\s\S]*linking/);
  });
});

describe("repositories", () => {
  test("are tried in order", async ({ repo, workspace }) => {
    const first = await repo.another();
    await first.add("org:zlib:1.2", { version: "patched" });
    await workspace.declare([pathToFileURL(first.dir).href, "..\\repo"], png);
    await workspace.ok("fetch");
    expect(await workspace.contents("dep")).toEqual({ "png/png.h": "", "zlib/version": "patched" });
  });

  test("are all named, with the path to a module that none has", async ({ repo, workspace }) => {
    await repo.remove("org/zlib");
    await workspace.declare([repo, await repo.another("mirror")], png);
    const { stderr } = await workspace.fails("fetch");
    for (const fact of ["org:zlib:1.2", "dep/png", "repo", "mirror"])
      expect(stderr).toContain(fact);
  });

  test("can have any layout, dynamic versions too", async ({ repo, workspace }) => {
    const old = await repo.another();
    for (const version of ["1.2", "1.10"]) {
      const descriptor = await repo.read(`org/zlib/${version}/ivy-${version}.xml`);
      await old.put(`org/zlib/ivys/ivy-${version}.xml`, descriptor);
      await old.put(`org/zlib/zips/zlib-${version}.zip`, zipOf({ version }));
    }
    const repository = {
      ivy: old.dir,
      ivyPattern: "[organisation]/[module]/ivys/ivy-[revision].xml",
      artifactPattern: "[organisation]/[module]/[type]s/[artifact]-[revision](-[classifier]).[ext]",
    };
    await workspace.declare(repository, { zlib: "org:zlib:1.+" });
    await workspace.ok("fetch");
    expect(await workspace.read("zlib/version")).toBe("1.10");
  });
});

describe("reports", () => {
  const identity = { group: "com.example", name: "viewer", version: "1.0" };
  const project = { ...identity, configurations: { build: {}, tools: {} } };
  const into = (configuration: string, dependency: string) => ({
    dependency,
    configuration: `${configuration}->default`,
  });
  const reported = (id: string, name: string, dependencies: string[]) => ({
    id,
    configurations: ["default"],
    artifacts: [{ name, ext: "zip" }],
    dependencies,
  });
  const pngModules = [
    reported("org:png:1.0", "png", ["org:zlib:1.2"]),
    reported("org:zlib:1.2", "zlib", []),
  ];

  test("dependencies --json needs descriptors only", async ({ repo, workspace, serve }) => {
    const server = await serve(repo);
    await workspace.declare(server.url, { png: into("build", "org:png:1.0") }, project);
    const { stdout } = await workspace.ok("dependencies", "--json");
    expect(JSON.parse(stdout)).toEqual({
      module: "com.example:viewer:1.0",
      configurations: { build: { modules: pngModules }, tools: { modules: [] } },
    });
    expect(server.requests.filter(({ path }) => path.includes(".zip"))).toEqual([]);
    expect(await workspace.tree()).toEqual(["ws.yaml"]);
  });

  test("a configuration that fails does not hide the others", async ({ repo, workspace }) => {
    const entries = { png: into("build", "org:png:1.0"), gone: into("tools", "org:gone:1.0") };
    await workspace.declare(repo, entries, project);
    const { code, stdout } = await workspace.run("dependencies", "--json");
    const { build, tools } = JSON.parse(stdout).configurations;
    expect(code).toBe(1);
    expect(build).toEqual({ modules: pngModules });
    expect(Object.keys(tools)).toEqual(["error"]);
    expect(JSON.stringify(tools.error)).toContain("org:gone:1.0");
  });

  test("dependencies draws a tree of all configurations, or one", async ({ repo, workspace }) => {
    const entries = { png: into("build", "org:png:1.0"), z: into("tools", "org:zlib:2.0") };
    await workspace.declare(repo, entries, project);
    const all = await workspace.ok("dependencies");
    expect(all.stdout).toMatch(/build[\s\S]*org:png:1\.0[\s\S]*tools[\s\S]*org:zlib:2\.0/);

    const { stdout } = await workspace.ok("dependencies", "--configuration", "build");
    const depth = (id: string) => Math.max(...stdout.split("\n").map((line) => line.indexOf(id)));
    expect(depth("org:zlib:1.2")).toBeGreaterThan(depth("org:png:1.0"));
    expect(stdout).not.toContain("org:zlib:2.0");

    const unknown = await workspace.run("dependencies", "--configuration", "biuld");
    expect(unknown.code).toBe(2);
    expect(unknown.stderr).toMatch(/biuld[\s\S]*build/);
  });

  test.for(["dependencyInsight --dependency zlib", "why org:zlib"])(
    "%s says who asked for which version, and why one won",
    async (command, { repo, workspace }) => {
      const dependenciesSettings = { force: ["org:zlib:2.0"] };
      await workspace.declare(repo, pngAndNewZlib, { dependenciesSettings });
      const { stdout } = await workspace.ok(...command.split(" "));
      for (const fact of ["org:zlib:2.0", "force", "org:png:1.0", "1.2", "1.10"]) {
        expect(stdout).toContain(fact);
      }
    },
  );

  test("why names a module that is not in the graph", async ({ repo, workspace }) => {
    await workspace.declare(repo, png);
    const { stdout, stderr } = await workspace.run("why", "openssl");
    expect(stdout + stderr).toContain("openssl");
    expect(stdout).not.toContain("org:png:1.0");
  });
});
