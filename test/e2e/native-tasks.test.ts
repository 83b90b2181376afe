import fs from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { withInput } from "../support/launchers.ts";
import { debug, release, test } from "../support/native-fixtures.ts";
import {
  compiledByBuild,
  library,
  printed,
  printing,
  writeFiles,
} from "../support/native-project.ts";
import { outcomes } from "../support/test-results.ts";

const layered = `
  native:
    libraries:
      inner:
      outer: { implementation: inner }
      unused:
    executables:
      app: { implementation: outer }`;

const layeredFiles = {
  ...library("inner", "1"),
  ...library("outer", "inner() + 10", "#include <inner.h>"),
  ...library("unused", "0"),
  "src/app/c/main.c": printing("outer()", "#include <outer.h>"),
};

test("run passes on arguments, input and the exit code, and builds only its program", async ({
  workspace,
}) => {
  await workspace.manifest("native: { executables: { echo: , broken: } }");
  await writeFiles(workspace, {
    "src/echo/c/main.c": `
      int printf(const char *, ...), getchar(void);
      int main(int count, char **args) {
        while (*++args) printf("[%s]", *args);
        printf("%c", getchar());
        return 7;
      }`,
    "src/broken/c/main.c": "#error",
  });

  const result = await withInput(workspace, "!").run("run", "echo", "--", "--json", "a b", "");
  expect(result).toMatchObject({ code: 7, stdout: "[--json][a b][]!" });

  const ambiguous = await workspace.run("run");
  expect(ambiguous.code).toBe(2);
  for (const name of ["echo", "broken"]) expect(ambiguous.stderr).toContain(name);
  const misspelt = await workspace.run("run", "ecko");
  expect(misspelt.code).toBe(2);
  expect(misspelt.stderr).toMatch(/ecko[\s\S]*echo/);
});

test("an install holds what the program needs and no more, and can be moved", async ({
  workspace,
  sandbox,
  execute,
}) => {
  await workspace.manifest(layered);
  await writeFiles(workspace, layeredFiles);
  await workspace.ok("install");
  const installed = `build/install/${debug}`;
  const libraries = ["lib/libinner.so", "lib/libouter.so"];
  expect(await workspace.tree(installed)).toEqual(["bin/app", ...libraries]);

  await workspace.manifest(layered.replace("inner:", "inner: { linkage: static }"));
  await workspace.ok("install");
  expect(await workspace.tree(installed)).toEqual(["bin/app", "lib/libouter.so"]);

  await fs.rename(workspace.path(installed), sandbox.path("moved"));
  await workspace.remove(".");
  expect(await execute(sandbox.path("moved/bin/app"))).toBe("11");
});

test("--dry-run builds nothing, and clean removes all that was built", async ({ workspace }) => {
  await workspace.manifest(layered);
  await writeFiles(workspace, layeredFiles);
  const everything = ["inner.c", "main.c", "outer.c", "unused.c"];

  await workspace.ok("build", "--dry-run");
  expect(await workspace.tree("build")).toEqual([]);
  expect(await compiledByBuild(workspace)).toEqual(everything);
  await workspace.ok("buildRelease", "install");
  expect(await workspace.exists(`build/${release}/bin/app`)).toBe(true);

  await workspace.ok("clean");

  expect(await workspace.tree("build")).toEqual([]);
  expect(await compiledByBuild(workspace)).toEqual(everything);
});

test("Ninja alone can run the graph, and agrees on what is up to date", async ({
  workspace,
  tools,
}) => {
  await workspace.manifest(layered);
  await writeFiles(workspace, layeredFiles);
  await workspace.with({ cwd: "src/app" }).ok("assemble");
  const ninja = () =>
    tools.run("ninja", ["-f", `.ws/build/${debug}/build.ninja`], { cwd: workspace.dir });

  expect((await ninja()).stdout).toContain("no work to do");
  await workspace.write("src/inner/c/inner.c", "int inner(void) { return 2; }");
  // An edit just before the compiler starts cannot be told from one while it runs.
  await sleep(1000);
  await ninja();

  expect(await compiledByBuild(workspace)).toEqual([]);
  expect(await printed(workspace)).toBe("12");

  await workspace.write("older.c", "int inner(void) { return 4; }");
  await workspace.write("src/inner/c/inner.c", "int inner(void) { return 3; }");
  await ninja();
  await fs.rename(workspace.path("older.c"), workspace.path("src/inner/c/inner.c"));
  expect(await printed(workspace)).toBe("14");
});

test("the library template tests and publishes, and the application template uses it", async ({
  workspace,
}) => {
  const greet = await workspace.another({ name: "greet" });
  await greet.ok("init", "library");
  await greet.ok("test");
  expect(Object.values(await outcomes(greet, "unit"))).toEqual(["passed"]);
  await greet.ok("publish");

  const hello = await workspace.another({ name: "hello" });
  await hello.ok("init", "application");
  expect(await printed(hello)).toContain("Hello");

  await hello.manifest((await hello.read("ws.yaml")).replace(/^( +)# /gm, "$1"));
  await writeFiles(hello, {
    "src/main/cpp/main.cpp": `
      #include <cstdio>
      #include <greeting.h>
      int main() { std::puts(greeting("there").c_str()); }`,
  });
  expect(await printed(hello)).toBe("Hello, there");
});

test("init does not hide a Holy Gradle script behind a new manifest", async ({ workspace }) => {
  await workspace.write("build.gradle", "packedDependencies {}\n");

  expect((await workspace.fails("init")).stderr).toMatch(
    /build\.gradle describes[\s\S]*ws migrate/,
  );
  expect(await workspace.exists("ws.yaml")).toBe(false);
});
