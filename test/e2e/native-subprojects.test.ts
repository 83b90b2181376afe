// Components that use the libraries of subprojects, with no entry under projectDependencies.
import { expect } from "vitest";
import type { Folder } from "../support/folder.ts";
import { debug, test } from "../support/native-fixtures.ts";
import {
  library,
  moduleManifest,
  printed,
  printing,
  writeFiles,
} from "../support/native-project.ts";
import { declareProject, refusal } from "../support/subprojects.ts";

const subprojects = ["libs/core", "libs/net"];
const main = printing(["net()", "core()"], '#include "net.h"', '#include "core.h"');

function below(folder: string, files: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(files).map(([path, it]) => [`${folder}/${path}`, it]));
}

/** libs/net passes on libs/core, which it names as `core` says. */
function libraries(core: string): Record<string, string> {
  return {
    ...below("libs/core", library("core", "40")),
    ...below("libs/net", library("net", "core() + 2", '#include "core.h"')),
    "libs/core/ws.yaml": "native: { libraries: { core: {} } }",
    "libs/net/ws.yaml": `native: { libraries: { net: { api: "${core}" } } }`,
  };
}

function app(...implementation: string[]): object {
  return { executables: { app: { sources: "main.c", implementation } } };
}

function writeMonorepo(folder: Folder, repo: Folder, core = "../core"): Promise<void> {
  const manifest = moduleManifest("app", repo, { subprojects, native: app("libs/net") });
  return writeFiles(folder, { ...libraries(core), ...manifest, "main.c": main });
}

test.for(["../core", "/libs/core", "libs/core", "../core/:core"])(
  "a sibling is named as %s",
  async (core, { repo, workspace }) => {
    await writeMonorepo(workspace, repo, core);
    expect(await printed(workspace)).toBe("42 40");
  },
);

test("the program is installed with them, and IDEs see their headers", async ({
  repo,
  workspace,
  execute,
}) => {
  await writeMonorepo(workspace, repo);
  await workspace.ok("install");
  const installed = await workspace.tree(`build/install/${debug}`);
  await workspace.ok("ide", "visualStudio");
  const files = await workspace.tree(".ws/ide/visualStudio");
  const project = files.find((it) => it.endsWith("app.vcxproj")) ?? "";
  expect(await workspace.read(`.ws/ide/visualStudio/${project}`)).toMatch(/core.src.core.headers/);
  await workspace.remove("libs");
  const program = installed.find((it) => it.endsWith("app")) ?? "";
  expect(await execute(workspace.path("build/install", debug, program))).toBe("42 40");
});

test("they are published as modules that name each other", async ({ repo, workspace }) => {
  await writeMonorepo(workspace, repo, "libs/core");
  await workspace.ok("publish");
  const needsOf = async (name: string): Promise<string[] | null> =>
    (await repo.read(`org/${name}/1.0/ivy-1.0.xml`)).match(/(?<=<dependency )org.*?rev=".*?"/g);
  expect(await needsOf("app")).toEqual(['org="org" name="net" rev="1.0"']);
  expect(await needsOf("net")).toEqual(['org="org" name="core" rev="1.0"']);

  const user = await workspace.another({ home: "other-home" });
  await user.declare(repo, { "dep/net": "org:net:1.0" }, { native: app("dep/net") });
  await user.write("main.c", main);
  expect(await printed(user)).toBe("42 40");
});

test("a test uses one, and a subproject builds what it needs", async ({ workspace }) => {
  await writeFiles(workspace, libraries("../core"));
  await workspace.write("check.c", '#include "core.h"\nint main(void) { return core() != 40; }');
  const tests = { check: { sources: "check.c", implementation: "libs/core" } };
  await declareProject(workspace, ".", { subprojects, native: { tests } });
  await workspace.ok("net:build");
  expect(await workspace.exists(`libs/core/build/${debug}/lib/libcore.so`)).toBe(true);
  await workspace.ok("test");
  await writeFiles(workspace, below("libs/core", library("core", "41")));
  expect((await workspace.run("test")).code).toBe(1);
});

test("a checkout uses its own subprojects", async ({ sources, workspace }) => {
  const framework = await sources.git("framework", {
    ...libraries("libs/core"),
    ...library("framework", "0"),
    "unused/ws.yaml": "not read: at all",
    "ws.yaml": [
      "subprojects: [libs/core, libs/net, unused]",
      "native: { libraries: { framework: { api: libs/net } } }",
    ].join("\n"),
  });
  const sourceDependencies = { framework: framework.entry() };
  await declareProject(workspace, ".", { sourceDependencies, native: app("framework") });
  await workspace.write("main.c", main);
  expect(await printed(workspace)).toBe("42 40");
});

test("a script's projects use each other", async ({ repo, workspace }) => {
  await writeFiles(workspace, {
    ...libraries("../core"),
    "settings.gradle": "include 'libs:core', 'libs:net', 'app'",
    "build.gradle": `group = 'org'; version = '1.0'
      configurations { build }
      dependencies { build project(path: ':libs:net', configuration: 'import_${debug}') }
      publishPackages { repositories.ivy { url '${repo.dir}' } }`,
    "app/main.c": main,
  });
  await declareProject(workspace, "app", { native: app("libs/net") });
  expect(await printed(workspace)).toBe("42 40");
  expect((await workspace.ok("dependencies")).stdout).toMatch(/org:net:1\.0.*org:core:1\.0/s);
});

test("a component of the same name comes first", async ({ workspace }) => {
  await writeFiles(workspace, {
    ...library("core", "1"),
    ...below("core", library("core", "2")),
    "core/ws.yaml": "native: { libraries: { core: { linkage: static } } }",
    "main.c": printing("core()", '#include "core.h"'),
  });
  for (const [use, expected] of Object.entries({ core: "1", "./core": "2" })) {
    const native = { ...app(use), libraries: { core: {} } };
    await declareProject(workspace, ".", { subprojects: "core", native });
    expect(await printed(workspace)).toBe(expected);
  }
});

test("a slip, or a folder without a manifest, is a placed error", async ({ workspace }) => {
  await writeFiles(workspace, { ...libraries("../core"), "main.c": main });
  await declareProject(workspace, ".", { subprojects, native: app("libs/nett") });
  expect(await refusal(workspace, "build")).toMatch(/ws\.yaml:\d.*did you mean "libs\/net"/s);
  await workspace.remove("libs/core/ws.yaml");
  expect(await refusal(workspace, "build")).toMatch(/libs\/core is no project.*net.ws\.yaml:1/s);
});

test("the hint tells how to name a subproject, or to list it", async ({ workspace }) => {
  await writeFiles(workspace, { ...libraries("../core"), "main.c": main });
  await declareProject(workspace, ".", { subprojects, native: app("net") });
  expect(await refusal(workspace, "build")).toContain("name a subproject by its path: libs/net");
  await declareProject(workspace, ".", { subprojects: "libs/core", native: app("libs/net") });
  expect(await refusal(workspace, "build")).toContain("list it under subprojects");
});

test("libraries that use each other are a placed error", async ({ repo, workspace }) => {
  await writeMonorepo(workspace, repo);
  await workspace.write("libs/core/ws.yaml", "native: { libraries: { core: { api: ../net } } }");
  for (const task of ["build", "publish"])
    expect(await refusal(workspace, task)).toMatch(
      /in a cycle: (net > core > net|core > net > core).*libs.\w+.ws\.yaml:1/s,
    );
  expect(await repo.exists("org")).toBe(false);
});

test("project(':core') in a script is published as that module", async ({ repo, workspace }) => {
  const publishing = `publishPackages { repositories.ivy { url '${repo.dir}' } }`;
  const script = (rest: string): string => `group = 'org'; version = '1.0'
    configurations { create('default') }
    packageArtifacts { create('default') { include '*.h' } }
    ${publishing}
    ${rest}`;
  await writeFiles(workspace, {
    "settings.gradle": "rootProject.name = 'app'; include 'core'",
    "build.gradle": script("dependencies { add('default', project(':core')) }"),
    "core/build.gradle": script(""),
    "app.h": "",
    "core/core.h": "",
  });
  await workspace.ok("publish");
  expect(await repo.read("org/app/1.0/ivy-1.0.xml")).toContain(
    '<dependency org="org" name="core" rev="1.0"',
  );
  expect(await repo.exists("org/core/1.0/ivy-1.0.xml")).toBe(true);
});
