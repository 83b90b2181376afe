import { expect } from "vitest";
import { stringify } from "yaml";
import { debug, release, test } from "../support/native-fixtures.ts";
import { compiledByBuild, printed, printing, writeFiles } from "../support/native-project.ts";
import type { Tools } from "../support/tools.ts";
import type { Workspace } from "../support/workspace.ts";

const project = {
  "ws.yaml": stringify({
    group: "org",
    name: "app",
    version: "1.0",
    native: {
      executables: { app: { sources: ["main.c"] } },
      tests: { check: { sources: ["check.c"] } },
    },
    packageArtifacts: { notes: { include: "**/*.txt", exclude: "build/*/obj/**" } },
  }),
  "main.c": printing("1"),
  "check.c": "int main(void) { return 0; }",
};

const tasks = ["build", "install", "test", "packageEverything", "generateIvyModuleDescriptor"];

const mine = Object.fromEntries(
  [
    "packages/app-assets.zip",
    "packages/core/notes.txt",
    "build/script.sh",
    "build/install/setup.iss",
    "build/reports/tests/plan.md",
    "build/publications/paper.md",
    "build/test-results/expected.xml",
    `build/${debug}/notes.md`,
    `build/${release}/notes.md`,
    `build/${debug}_saved/bin/app`,
    "local_artifacts/vendor.a",
    "local_artifacts.zip",
    "compile_commands.json",
  ].map((path) => [path, "[]"]),
);

async function seenByGit({ dir }: Workspace, tools: Tools): Promise<string[]> {
  const { stdout } = await tools.run("git", ["ls-files", "--others", "--exclude-standard"], {
    cwd: dir,
  });
  return stdout
    .split("\n")
    .filter((it) => it && it !== "ws.lock")
    .sort();
}

async function filesOf(workspace: Workspace): Promise<Record<string, string>> {
  const { "ws.lock": _, ...files } = await workspace.contents();
  return files;
}

test("the user's files among the outputs are not hidden, changed or cleaned", async ({
  workspace,
  tools,
}) => {
  await tools.run("git", ["init"], { cwd: workspace.dir });
  await writeFiles(workspace, { ...project, ...mine, [`build/${release}/bin/tool.sh`]: "mine" });
  const before = await filesOf(workspace);

  await workspace.ok(...tasks, "buildRelease");
  expect(await workspace.exists(`build/${release}/bin/app`)).toBe(true);
  expect(await seenByGit(workspace, tools)).toEqual(Object.keys(before).sort());

  await workspace.ok("clean");
  expect(await filesOf(workspace)).toEqual(before);
});

test.for([
  ["build", `build/${debug}/bin/app`],
  ["install", `build/install/${debug}/settings.ini`],
  ["test", `build/test-results/${debug}/expected.xml`],
  ["packageEverything", "packages/app-notes.zip"],
  ["graph", "build/reports/graph.html"],
  ["zipDependencies", "local_artifacts.zip"],
] as const)("%s refuses to replace the user's %s", async ([task, path], { workspace }) => {
  await writeFiles(workspace, { ...project, [path]: "mine" });
  expect((await workspace.fails(task)).stderr).toMatch(/ws\s+did\s+not\s+make\s+it/);
  expect(await workspace.read(path)).toBe("mine\n");
});

test("what the user adds to a bundle, or puts in an output's place, stays", async ({
  workspace,
  tools,
}) => {
  await tools.run("git", ["init"], { cwd: workspace.dir });
  await writeFiles(workspace, project);
  await workspace.ok("build", "collectDependencies", "collectDependencies");
  const added = { "local_artifacts/notes.md": "mine", "compile_commands.json": "mine" };
  await writeFiles(workspace, added);

  await workspace.fails("collectDependencies");
  await workspace.ok("build", "clean");

  expect(await seenByGit(workspace, tools)).toEqual(Object.keys({ ...project, ...added }).sort());
  for (const path of Object.keys(added)) expect(await workspace.read(path)).toBe("mine\n");
});

test("patterns find the user's files in build/ and packages/, and no output", async ({
  workspace,
  tools,
}) => {
  await workspace.manifest(`
    name: app
    version: "1.0"
    native: { executables: { app: { sources: ["**/*.c"] } } }
    packageArtifacts: { all: { include: ["**/b.c", "**/*.zip"] } }
  `);
  await writeFiles(workspace, {
    "main.c": printing("a + b", "extern int a, b;"),
    "build/a.c": "int a = 1;",
    "packages/b.c": "int b = 2;",
  });
  expect(await printed(workspace)).toBe("3");
  await workspace.write(`build/${debug}/obj/stray.c`, "not C");
  expect(await compiledByBuild(workspace)).toEqual([]);

  await workspace.ok("packageEverything", "packageEverything");
  const { stdout } = await tools.run("unzip", ["-Z1", workspace.path("packages/app-all.zip")]);
  expect(stdout.split("\n").filter((it) => /\.(c|zip)$/.test(it))).toEqual(["packages/b.c"]);
});

test("outputs from before the list stay hidden and are cleaned, and the block narrows", async ({
  workspace,
  tools,
}) => {
  await tools.run("git", ["init"], { cwd: workspace.dir });
  await writeFiles(workspace, project);
  await workspace.ok(...tasks);
  const lists = [debug, "install", "test-results"].map((it) => `build/${it}/.ws-outputs`);
  for (const list of [".ws/outputs.json", ...lists]) await workspace.remove(list);
  await workspace.remove("ws.lock");
  const wide = ["/build", "/compile_commands.json", "/local_artifacts", "/packages"];
  await workspace.write(
    ".git/info/exclude",
    `# ws: begin packages\n${wide.join("\n")}\n# ws: end packages\n`,
  );
  const { "compile_commands.json": _, ...others } = mine;
  await writeFiles(workspace, others);
  const expected = Object.keys({ ...project, ...others }).sort();

  await workspace.ok("rebuildLinks");
  expect(await seenByGit(workspace, tools)).toEqual(expected);
  await workspace.ok("clean");
  expect(Object.keys(await filesOf(workspace)).sort()).toEqual(expected);
});

test("a damaged list cannot make clean leave the outputs' folders", async ({ workspace }) => {
  await writeFiles(workspace, project);
  const paths = ["main.c", "build/../check.c", "build/..", 7];
  await workspace.write(".ws/outputs.json", JSON.stringify({ version: 1, paths }));
  await workspace.ok("clean");
  expect(await workspace.tree()).toEqual(Object.keys(project).sort());
});

test("a CMake build refuses to prune the user's install folder", async ({ workspace }) => {
  const notes = `build/${debug}/install/notes.txt`;
  await writeFiles(workspace, {
    "ws.yaml": "buildWith: cmake",
    "CMakeLists.txt": "project(app NONE)",
    [notes]: "mine",
  });
  expect((await workspace.fails("build")).stderr).toMatch(/ws\s+did\s+not\s+make\s+it/);
  expect(await workspace.read(notes)).toBe("mine\n");
});

test("clean leaves what git tracks", async ({ workspace, tools }) => {
  await tools.run("git", ["init"], { cwd: workspace.dir });
  await writeFiles(workspace, project);
  await workspace.ok("build", "packageEverything");
  const tracked = { [`build/${debug}/bin/run.sh`]: "mine", "packages/app-notes.zip": "mine" };
  await writeFiles(workspace, tracked);
  await tools.run("git", ["add", "--force", ...Object.keys(tracked)], { cwd: workspace.dir });

  await workspace.ok("clean");
  const left = Object.keys(await filesOf(workspace)).filter((it) => !it.startsWith(".git/"));
  expect(left.sort()).toEqual(Object.keys({ ...project, ...tracked }).sort());
});

test("a claim ends with its folder", async ({ workspace }) => {
  await writeFiles(workspace, project);
  await workspace.ok("install");
  await workspace.remove("build");
  const scripts = [`${debug}/bin/s.sh`, `install/${debug}/s.sh`].sort();
  for (const path of scripts) await workspace.write(`build/${path}`, "mine");

  await workspace.ok("clean");
  expect(await workspace.tree("build")).toEqual(scripts);
});

test("deleteLinks stops hiding the links' paths", async ({ workspace, tools, repo }) => {
  await tools.run("git", ["init"], { cwd: workspace.dir });
  await repo.add("org:zlib:1", { "a.h": "" });
  const kept = { dependency: "org:png:1", unpackToCache: false };
  await repo.add("org:png:1", { "b.h": "" });
  await workspace.declare(repo, { "dep/zlib": "org:zlib:1", "dep/png": kept });
  await workspace.ok("fetch", "deleteLinks");
  await workspace.write("dep/zlib/mine", "mine");
  expect(await seenByGit(workspace, tools)).toEqual(["dep/zlib/mine", "ws.yaml"]);
});
