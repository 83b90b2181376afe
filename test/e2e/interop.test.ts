import fs from "node:fs/promises";
import { expect } from "vitest";
import { DIAMOND_MAIN, declareDiamond, publishBase, publishDiamond } from "../support/diamond.ts";
import { test } from "../support/native-fixtures.ts";
import { writeFiles } from "../support/native-project.ts";

const project = (...lines: string[]) =>
  ["cmake_minimum_required(VERSION 3.19)", ...lines].join("\n");

test("CMake and pkg-config build against a diamond, and follow a version switch", async ({
  workspace: first,
  repo,
  tools,
}) => {
  const workspace = await first.another({ name: "a b", home: "home é" });
  await publishDiamond(workspace, repo);
  await declareDiamond(workspace, repo);
  await writeFiles(workspace, {
    "main.c": DIAMOND_MAIN,
    "CMakeLists.txt": project(
      "project(app C)",
      "find_package(left 1.0 REQUIRED)",
      "find_package(right REQUIRED)",
      "add_executable(app main.c)",
      "target_link_libraries(app left::left right::right)",
    ),
  });
  await workspace.ok("fetch");
  const cwd = workspace.dir;
  const cmake = (...args: string[]) => tools.run("cmake", args, { cwd });
  const sh = async (line: string) =>
    (await tools.run("bash", ["-ec", line], { cwd })).stdout.trim();
  const found = "-DCMAKE_PREFIX_PATH=.ws/cmake";
  await cmake("-G", "Ninja", "-B", "single", found, "-DCMAKE_BUILD_TYPE=Debug");
  await cmake("-G", "Ninja Multi-Config", "-B", "multi", found);
  const byCmake = async () => {
    await cmake("--build", "single");
    for (const config of ["Debug", "RelWithDebInfo"])
      await cmake("--build", "multi", "--config", config);
    return (await sh("single/app; multi/Debug/app; multi/RelWithDebInfo/app")).split("\n");
  };
  const byPkgConfig = async () => {
    const paths = (await workspace.ok("env", "--configuration", "Release")).stdout;
    const line = `eval "gcc main.c -o plain $(pkg-config --cflags --libs left right | sed 's/[$]/\\\\$/g')"; ./plain`;
    const env = { LC_ALL: "C" };
    tools.need("pkg-config");
    return (await tools.run("bash", ["-ec", paths + line], { cwd, env })).stdout.trim();
  };
  expect(await byCmake()).toEqual(["10 10 8", "10 10 8", "11 11 8"]);
  expect(await byPkgConfig()).toBe("11 11 8");

  const timeOf = async (file: string) => (await fs.stat(workspace.path(".ws/cmake", file))).mtimeMs;
  const before = await timeOf("left-config.cmake");
  await publishBase(workspace, repo, 2);
  await declareDiamond(workspace, repo, { dependenciesSettings: { force: "org:base:2.0" } });
  await workspace.ok("fetch");
  expect(await timeOf("left-config.cmake")).toBe(before);
  expect(await byCmake()).toEqual(["20 20 8", "20 20 8", "21 21 8"]);
  expect(await byPkgConfig()).toBe("21 21 8");
});

test("a version is found if it is compatible, and a module's own config file wins", async ({
  workspace,
  repo,
  tools,
}) => {
  await repo.add("org:json:3.4", { "include/json.h": "" });
  await repo.add("org:own:1.0", { "lib/cmake/Own/OwnConfig.cmake": "set(SAID mine)" });
  await workspace.declare(repo, { "dep/json": "org:json:3.4", "dep/own": "org:own:1.0" });
  const asks = ["3", "3.4 EXACT", "2...4", "3.5", "2", "3 EXACT", "2...<3.4"];
  const tries = asks.map((it) => `find_package(json ${it} QUIET)\nlist(APPEND all \${json_FOUND})`);
  await workspace.write(
    "CMakeLists.txt",
    project(
      "project(app NONE)",
      ...tries,
      "find_package(own REQUIRED)",
      'message("${all} ${SAID}")',
    ),
  );
  await workspace.ok("fetch");
  const { stderr } = await tools.run(
    "cmake",
    ["-G", "Ninja", "-B", "out", "-DCMAKE_PREFIX_PATH=.ws/cmake"],
    { cwd: workspace.dir },
  );
  expect(stderr.trim()).toBe("1;1;1;0;0;0;0 mine");
});

test("the files come back when deleted, and go with their dependency", async ({
  workspace,
  repo,
}) => {
  await repo.add("org:json:1.0", { "include/json.h": "" });
  await workspace.declare(repo, { "dep/json": "org:json:1.0" });
  await workspace.ok("fetch");
  await workspace.remove(".ws/cmake");
  await workspace.ok("fetch");
  expect(await workspace.tree(".ws/cmake")).toContain("json-config.cmake");
  await workspace.declare(repo, {});
  await workspace.ok("fetch");
  expect((await workspace.tree(".ws")).filter((it) => /json[-.]/.test(it))).toEqual([]);
});

test("ws env puts a module's programs on the PATH of sh", async ({
  workspace: first,
  repo,
  tools,
}) => {
  const workspace = await first.another({ home: "it's $HOME" });
  await repo.add("org:tool:1.0", { "bin/hello": "echo hello from the module" });
  await workspace.declare(repo, { "dep/tool": "org:tool:1.0" });
  const { stdout } = await workspace.ok("env");
  const said = await tools.run("bash", [
    "-ec",
    `unset CMAKE_PREFIX_PATH\n${stdout}\n. hello; echo "$CMAKE_PREFIX_PATH"`,
  ]);
  expect(said.stdout).toBe(`hello from the module\n${workspace.path(".ws/cmake")}\n`);
  expect((await workspace.run("env", "--shell", "csh")).stderr).toContain(
    'there is no shell "csh"',
  );
});
