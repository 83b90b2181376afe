import { expect } from "vitest";
import xcode from "xcode";
import { test } from "../support/native-fixtures.ts";
import { library, printing, writeFiles } from "../support/native-project.ts";
import type { Workspace } from "../support/workspace.ts";

async function greeter(beside: Workspace): Promise<Workspace> {
  const workspace = await beside.another({ name: "a b" });
  await workspace.manifest(`
    name: hello
    native:
      libraries: { greet: { publicDefines: 'WORD="a b"' } }
      executables: { app: { sources: main.c, implementation: greet } }`);
  await writeFiles(workspace, {
    ...library("greet", "7"),
    "main.c": printing("greet()", "#include <greet.h>"),
  });
  return workspace;
}

test("Cordova's parser reads the Xcode project, and its target's command builds", async ({
  workspace: first,
  tools,
}) => {
  const workspace = await greeter(first);
  expect((await workspace.ok("ide", "xcode")).stdout).toContain("hello.xcodeproj");
  const { objects, rootObject } = xcode
    .project(workspace.path(".ws/ide/xcode/hello.xcodeproj/project.pbxproj"))
    .parseSync().hash.project;
  const text = (value: string) => (value.startsWith('"') ? JSON.parse(value) : value);
  const targets = objects[rootObject].targets.map((id) => objects[id]);
  expect(targets.map(({ name }) => text(name))).toEqual([
    "app",
    "app (index)",
    "greet",
    "greet (index)",
  ]);
  const [building, indexing] = targets.map(
    (it) => objects[objects[it.buildConfigurationList].buildConfigurations[1]],
  );
  expect(building.name).toBe(`${process.arch}_Release`);
  expect(indexing.buildSettings.GCC_PREPROCESSOR_DEFINITIONS.map(text)).toEqual([
    "NDEBUG",
    '"WORD=\\"a b\\""',
  ]);
  expect(indexing.buildSettings.HEADER_SEARCH_PATHS.map(text)).toContain(
    `"${workspace.path("src/greet/headers")}"`,
  );

  await tools.run("bash", [
    "-c",
    `${text(targets[0].buildToolPath)} ${text(building.buildSettings.WS_ARGUMENTS)}`,
  ]);
  expect(await workspace.exists(`build/${building.name}/bin/app`)).toBe(true);
});

test("a task of the VS Code workspace builds the program that its launch names", async ({
  workspace: first,
  tools,
}) => {
  const workspace = await greeter(first);
  await workspace.ok("ide", "vscode");
  const { tasks, launch, settings } = JSON.parse(
    await workspace.read(".ws/ide/vscode/hello.code-workspace"),
  );
  const [{ program, preLaunchTask }] = launch.configurations;
  const { command, args } = tasks.tasks.find(({ label }) => label === preLaunchTask);
  await tools.run("bash", ["-c", '"$@"', "-", command, ...args]);
  expect((await tools.run("bash", ["-c", '"$0"', program])).stdout).toBe("7\n");
  expect(await workspace.exists(settings["C_Cpp.default.compileCommands"])).toBe(true);
});

test("an unknown IDE, and a project without components, are explained", async ({ workspace }) => {
  await workspace.manifest("name: plain");
  expect((await workspace.run("ide", "xcod")).stderr).toContain('did you mean "xcode"');
  expect((await workspace.run("ide", "xcode")).stderr).toContain("no components");
});
