// What needs no Swift compiler. The rest is in test/platforms.
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { printed, printing, writeFiles } from "../support/native-project.ts";
import { pathWithout } from "../support/search-path.ts";

test("without a Swift compiler, the error says what to install", async ({ workspace, sandbox }) => {
  const bare = workspace.with({ env: await pathWithout(sandbox, ["swiftc"]) });
  await bare.ok("init", "swift");

  for (const args of [["build"], ["build", "--all-variants"], ["test"], ["publish"]]) {
    expect((await bare.fails(...args)).stderr).toMatch(
      /error: no Swift compiler.*\n.*swiftc was not found\nhint: install Swift .*swiftlang/,
    );
  }
  expect((await bare.ok("toolchains")).stdout).toMatch(/swift +swiftc was not found/);
  await bare.ok("ide", "vscode");
});

test.for([
  ["executables: { app: { module: my-app } }", /letters, digits and _, not "my-app"/],
  ["executables: { app: { swiftVersion: latest } }", /such as 5 or 6, not "latest"/],
  ["tests: { unit: { framework: xctest, sources: main.c } }", /unit has no Swift sources/],
  [
    "libraries: { a: { sources: a.swift, module: App } }, executables: { App: { sources: a.swift, implementation: a } }",
    /App meets two modules named App/,
  ],
] as const)("%s is refused", async ([native, message], { workspace, sandbox }) => {
  await workspace.manifest(`native: { ${native} }`);
  await writeFiles(workspace, { "main.c": printing("1"), "a.swift": "" });

  const { code, stderr } = await workspace
    .with({ env: await pathWithout(sandbox, ["swiftc"]) })
    .run("test");

  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringMatching(message) });
});

test("a folder named Sources means nothing in a project without Swift", async ({ workspace }) => {
  await workspace.manifest("native: { executables: { app: } }");
  await writeFiles(workspace, {
    "src/main/c/main.c": printing("1"),
    "Sources/app/old.c": "#error",
  });

  expect(await printed(workspace)).toBe("1");
});
