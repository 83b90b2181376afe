import { expect } from "vitest";
import { library, printed, printing, writeFiles } from "../support/native-project.ts";
import { declareGreet, readDescriptor } from "../support/release.ts";
import { declareSources, project, test } from "../support/source-fixtures.ts";
import { addZlibAndPng, declareProject, refusal, resolved } from "../support/subprojects.ts";

test("a project brings its dependencies and exclusions, but not its rules", async ({
  repo,
  workspace,
}) => {
  await addZlibAndPng(repo);
  await declareProject(workspace, "lib", {
    configurations: { default: { force: "org:zlib:3" }, slim: { exclude: "org:zlib" } },
    dependenciesSettings: { force: "org:zlib:2" },
    packedDependencies: {
      png: { dependency: "org:png:1", configuration: "default,slim->default" },
    },
  });
  await declareProject(workspace, "app", {
    configurations: { slim: {}, alone: {}, noPng: {} },
    dependenciesSettings: {
      force: "mine:lib:9",
      eachDependency: { match: "mine:*", use: "*:*:9" },
    },
    projectDependencies: {
      "../lib": [
        {},
        { configuration: "slim" },
        { configuration: "alone->default", transitive: false },
        { configuration: "noPng->default", exclude: "org:png" },
      ],
    },
  });
  await workspace.declare(repo, {}, { group: "mine", version: "1", subprojects: ["app", "lib"] });
  expect(await resolved(workspace, "app:dependencies")).toEqual({
    default: ["mine:lib:1", "org:png:1", "org:zlib:1"],
    slim: ["mine:lib:1", "org:png:1"],
    alone: ["mine:lib:1"],
    noPng: ["mine:lib:1"],
  });
});

test("projects are published after those they depend on, the root too", async ({
  repo,
  workspace,
}) => {
  const common = { configurations: { default: {} }, publishPackages: {} };
  await declareProject(workspace, "app", { ...common, projectDependencies: { "/lib": null } });
  await declareProject(workspace, "lib", { ...common, projectDependencies: { "/": null } });
  await declareProject(workspace, "other", common);
  await declareGreet(workspace, repo, {
    configurations: { default: {} },
    subprojects: ["app", "lib", "other"],
  });
  await workspace.ok("fetch");
  const order = async (cwd: string, ...flags: string[]) => {
    const { stdout } = await workspace.with({ cwd }).ok("publish", "--json", ...flags);
    return JSON.parse(stdout).modules.map(({ id }) => id.split(":")[1]);
  };
  expect(await order("app", "--dry-run")).toEqual(["greet", "lib", "app"]);
  expect(await order(".")).toEqual(["other", "greet", "lib", "app"]);
  expect((await readDescriptor(repo, "com.example/app/1.0/ivy-1.0.xml")).dependencies).toEqual([
    { org: "com.example", name: "lib", rev: "1.0", conf: "default->default" },
  ]);
});

test("a folder that is no project is refused at its place, and can be removed", async ({
  workspace,
}) => {
  await declareProject(workspace, "lib", {});
  await workspace.manifest("projectDependencies:\n  lib:");
  expect(await refusal(workspace)).toMatch(/lib is no project of the workspace\s+ws\.yaml:2:3/);
  await workspace.ok("remove", "lib");
  await workspace.ok("fetch");
});

test("it may be a checkout that is still to be fetched", async ({ sources, workspace }) => {
  const lib = await sources.git(
    "lib",
    project({}, { group: "org", version: "7", configurations: { default: {} } }),
  );
  await declareSources(workspace, { lib: lib.entry() }, { projectDependencies: { lib: null } });
  expect((await workspace.fails("dependencies")).stderr).toContain("lib is not checked out");
  await workspace.ok("fetch", "--dry-run");
  await workspace.ok("fetch");
  expect(await resolved(workspace)).toEqual({ default: ["org:lib:7"] });
});

test("a component builds against it by its path", async ({ tools, workspace }) => {
  for (const tool of ["gcc", "ninja"] as const) tools.need(tool);
  await declareProject(workspace, "greet", { native: { libraries: { greet: {} } } });
  for (const [file, text] of Object.entries(library("greet", "42")))
    await workspace.write(`greet/${file}`, text);
  await writeFiles(workspace, { "src/main/c/main.c": printing("greet()", "#include <greet.h>") });
  await declareProject(workspace, ".", {
    subprojects: "greet",
    projectDependencies: { greet: null },
    native: { executables: { app: { implementation: "greet" } } },
  });
  expect(await printed(workspace)).toBe("42");
});

test("ignoreManifest takes a checkout as source only", async ({ sources, workspace }) => {
  const lib = await sources.git("lib", { "ws.yaml": "no such key: at all" });
  await declareSources(workspace, { lib: { ...lib.entry(), ignoreManifest: true } });
  await workspace.ok("fetch");
  expect(await workspace.exists("lib/ws.yaml")).toBe(true);
  expect(await refusal(workspace, "lib:dependencies")).toContain("it has ignoreManifest");
});

test("an ignored manifest is read if another project wants it, unless the root says no", async ({
  workspace,
}) => {
  const entry = { git: workspace.path("placeholder") };
  const ignored = { ...entry, ignoreManifest: true };
  await declareProject(workspace, "lib", { configurations: { default: {} } });
  await declareProject(workspace, "a", { sourceDependencies: { "/lib": ignored } });
  await declareProject(workspace, "b", { sourceDependencies: { "/lib": entry } });
  await declareSources(workspace, {}, { subprojects: ["a", "b"] });
  expect(await resolved(workspace, "lib:dependencies")).toEqual({ default: [] });
  await declareSources(workspace, { lib: ignored }, { subprojects: ["a", "b"] });
  expect(await refusal(workspace, "lib:dependencies")).toContain("it has ignoreManifest");
});

test("folders that are there may all carry one placeholder URL", async ({ repo, workspace }) => {
  await addZlibAndPng(repo);
  const entry = { git: workspace.path("placeholder") };
  await declareProject(workspace, "a", { sourceDependencies: { "../b": entry, "../c": entry } });
  await declareProject(workspace, "b", { sourceDependencies: { "../c": entry } });
  await declareProject(workspace, "c", { packedDependencies: { zlib: "org:zlib:1" } });
  await workspace.declare(repo, {}, { sourceDependencies: { a: entry } });
  await workspace.ok("fetch");
  expect(await workspace.read("c/zlib/version")).toBe("1");

  await workspace.remove("c");
  expect(await refusal(workspace)).toContain("c is a over again");
});
