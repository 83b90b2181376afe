// The mistakes of somebody who is new to ws. Each must be told what to do next, and lose nothing.
import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";

describe("publishing a third party's zip", () => {
  test.beforeEach(({ workspace }) => workspace.ok("init", "sdk").then(() => {}));

  test("before it is unpacked, nothing is published", async ({ workspace, sandbox }) => {
    const { stderr } = await workspace.fails("publish");
    expect(stderr).toMatch(/^error: .*published empty[\s\S]*^hint: sdk does not exist\n$/m);
    expect(await sandbox.tree("repo")).toEqual([]);
  });

  test("unpacked a folder too deep, it gets the `from` that works", async ({
    workspace,
    sandbox,
  }) => {
    await workspace.write("sdk/acme-2.1/include/acme.h", "");
    const { stderr } = await workspace.fails("publish");
    const [, advised = ""] = /^hint: .*write `(from: .*)`/m.exec(stderr) ?? [];
    expect(advised).toBe("from: sdk/acme-2.1");
    expect(await sandbox.tree("repo")).toEqual([]);

    await workspace.write(
      "ws.yaml",
      (await workspace.read("ws.yaml")).replaceAll("from: sdk", advised),
    );
    expect((await workspace.ok("publish")).stdout).toContain("Published");
  });

  test("`ws publish acme.zip` shows the way", async ({ workspace }) => {
    await workspace.write("acme.zip", "");
    const { code, stderr } = await workspace.run("publish", "acme.zip");
    expect(code).toBe(2);
    expect(stderr).toMatch(/^hint: .*`ws init sdk`/m);
  });

  test.for([
    ["git@example.com:a/lib.zip"],
    ["https://example.com/lib.tar.js"],
    ["https://example.com/lib.zip", "--vcs", "git"],
  ])("`ws add` takes %s for a repository", async (args, { workspace }) => {
    await workspace.manifest("{}");
    await workspace.ok("add", ...args);
  });
});

test("a project that has built nothing yet is published, with a warning", async ({ workspace }) => {
  await workspace.manifest(`
    group: org
    version: 1
    packageArtifacts: { bin: { include: "*.dll" } }
    publishPackages: { repositories: [ivy: ../repo] }
  `);
  expect((await workspace.ok("publish")).stderr).toMatch(/^warning: .* matches nothing/m);
});

describe("ws add", () => {
  test("without a version, its advice works", async ({ repo, workspace }) => {
    await repo.add("org:zlib:1.3", { "zlib.h": "newest" });
    await workspace.declare(repo, {});
    const { stderr } = await workspace.run("add", "org:zlib");
    const [, advised = ""] = /`ws add (\S+)` for the newest/.exec(stderr) ?? [];

    expect((await workspace.ok("add", advised)).stderr).toBe("");
    await workspace.ok("fetch");
    expect(await workspace.read("dep/zlib/zlib.h")).toBe("newest");
  });

  test("says what a new project still lacks to use the module", async ({ workspace }) => {
    await workspace.ok("init", "application");
    const { stdout, stderr } = await workspace.ok("add", "org:zlib:1.3");
    expect(stderr).toMatch(/^warning: .*no repository.*\nhint: .*`repositories`/);
    expect(stdout).toContain("`implementation: [dep/zlib]`");
  });

  test("takes no folder of modules for a git repository", async ({ repo, workspace }) => {
    await workspace.manifest("name: app");
    const { code, stderr } = await workspace.run("add", repo.dir);
    expect(code).toBe(2);
    expect(stderr).toMatch(/no git, hg or svn repository\nhint: .*`repositories`/);
    expect(await workspace.read("ws.yaml")).toBe("name: app\n");

    await workspace.ok("add", repo.dir, "--vcs", "hg");
    expect(await workspace.read("ws.yaml")).toContain(`hg: ${repo.dir}`);
  });

  test("knows a bare git repository", async ({ sandbox, tools, workspace }) => {
    await tools.run("git", ["init", "--bare", sandbox.path("lib")]);
    await workspace.manifest("name: app");
    await workspace.ok("add", "../lib");
    expect(await workspace.read("ws.yaml")).toContain("git: ../lib");
  });
});

test.for([
  [["bundle"], /collectDependencies .*\n +zipDependencies .*\nhint: /],
  [["fetch", "org:zlib:1.3"], /hint: fetchAllDependencies takes no arguments/],
  [["frobnicate"], /hint: choose from: fetchAllDependencies, /],
] as const)("ws %j is pointed to what exists", async ([args, advice], { workspace }) => {
  const { code, stderr } = await workspace.run(...args);
  expect(code).toBe(2);
  expect(stderr).toMatch(advice);
});

test.for([
  ["dependencies: [org:zlib:1.3]", "modules go under packedDependencies"],
  ["packedDependencies: [org:zlib:1.3]", "`dep/zlib: org.zlib:zlib:1.3.1`"],
  ["repositories: [../repo]", "`- ivy: "],
  ["sourceDependencies: { lib: ../lib }", "`lib: { git: "],
])("%j is shown the right form", async ([yaml = "", advice], { workspace }) => {
  await workspace.manifest(yaml);
  expect((await workspace.run("fetch")).stderr.split("\nhint: ")[1]).toContain(advice);
});

test("a task of a Holy Gradle script is said to be out of reach", async ({ workspace }) => {
  await workspace.write("build.gradle", "gplugins.apply()\ntask hello << { println 'hi' }");
  expect((await workspace.run("hello")).stderr).toContain("no task that a script");
  await workspace.manifest("name: app");
  expect((await workspace.run("hello")).stderr).not.toContain("a script");
});

// util-linux's `script` runs a command on a terminal of its own.
describe.runIf(process.platform === "linux")("at 80 columns", () => {
  const launcher = ["bash", "-c", 'exec script -qec "stty cols 80; ${*@Q}" /dev/null', "bash"];
  const env = { SHELL: "/bin/bash", TERM: "xterm", NO_COLOR: "1" };
  const wordsOf = (text: string): string[] => text.trim().split(/\s+/);

  test.for([["--help"], ["test", "--help"], ["frobnicate"], ["dependencies"], ["add", "acme.zip"]])(
    "ws %s fits, with every word that a pipe gets",
    async (args, { tools, workspace }) => {
      tools.need("script");
      await workspace.manifest("configurationSets: { main: { type: DLL } }");
      const piped = await workspace.run(...args);
      const { stdout } = await workspace.with({ launcher, env }).run(...args);
      expect(stdout.split("\r\n").filter((line) => line.length > 80)).toEqual([]);
      expect(wordsOf(stdout)).toEqual(wordsOf(piped.stdout + piped.stderr));
    },
  );

  test("a wide table fits, and a pipe gets its rows whole", async ({ tools, repo, workspace }) => {
    tools.need("script");
    const module = `com.example.${"graphics.".repeat(5)}team:renderer`;
    await repo.add(`${module}:1.0`, { "a.h": "" });
    await workspace.declare(repo, { "dep/renderer": `${module}:1.+` });
    await workspace.ok("fetch");
    const piped = await workspace.ok("outdated");
    const { stdout } = await workspace.with({ launcher, env }).ok("-q", "outdated");
    expect(piped.stdout).toContain(`${module}  1.+`);
    expect(stdout.split("\r\n").filter((line) => line.length > 80)).toEqual([]);
    expect(wordsOf(stdout)).toEqual(wordsOf(piped.stdout));
  });
});
