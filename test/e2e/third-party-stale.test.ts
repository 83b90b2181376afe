// A build never takes a result that was made from something else.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { debug, release, test } from "../support/native-fixtures.ts";
import { printed, printing, writeFiles } from "../support/native-project.ts";
import { built, declareLibraries, scripted } from "../support/small-libraries.ts";

test("a library is built after the project that it uses, in each variant", async ({
  workspace,
}) => {
  const copying = 'cp "$LOW/build/${WS_PLATFORM}_$WS_CONFIGURATION/install/include/Low" high.h';
  const high = { ...(await scripted(workspace, "high", copying)), uses: "low" };
  const more = { subprojects: "low", projectDependencies: { low: {} } };
  await declareLibraries(workspace, { "dep/high": high }, more);
  workspace.env.LOW = workspace.path("low");
  await writeFiles(workspace, {
    "low/ws.yaml": "buildWith: { command: [sh, build.sh, <Install>] }",
    "low/build.sh": 'mkdir -p "$1/include"; cp Low "$1/include"',
  });
  for (const text of ["one", "two"]) {
    await workspace.write("low/Low", text);
    await workspace.ok("build", "--all-variants");
    for (const variant of [debug, release])
      expect(await workspace.read(`dep/high/${variant}/include/high.h`), variant).toBe(text);
  }
});

test("where hard links stand in for links, a program follows a return to an older result", async ({
  workspace,
}) => {
  workspace.env.WS_LINK_MODE = "hardlink";
  const one = await scripted(workspace, "one", 'echo "#define ONE $CPPFLAGS" >one.h');
  const app = { sources: "main.c", implementation: "dep/one" };
  await declareLibraries(workspace, { "dep/one": one }, { native: { executables: { app } } });
  await writeFiles(workspace, { "main.c": printing("ONE", "#include <one.h>") });
  for (const CPPFLAGS of ["1", "2", "1"])
    expect(await printed(workspace.with({ env: { CPPFLAGS } }))).toBe(CPPFLAGS);
});

test("a library is not led to other dependencies by the environment", async ({ workspace }) => {
  const program = 'mkdir -p "$1/bin"; cp /bin/sh "$1/bin/one-config"';
  const libraries = { "dep/one": await scripted(workspace, "one", program) };
  await declareLibraries(workspace, libraries);
  await workspace.ok("build");
  const looking = 'echo "$(command -v one-config)$CMAKE_TOOLCHAIN_FILE" >two.h';
  const two = await scripted(workspace, "two", looking);
  await declareLibraries(workspace, { ...libraries, "dep/two": two });
  const env = {
    PATH: `${workspace.path("dep/one", debug, "bin")}:${process.env.PATH}`,
    CMAKE_TOOLCHAIN_FILE: workspace.path(".ws/cmake/toolchain.cmake"),
  };
  expect(built(await workspace.with({ env }).ok("build"))).toEqual(["two"]);
  expect(await workspace.read(`dep/two/${debug}/include/two.h`)).toBe("\n");
});

test("the key follows the files and folders that settings name", async ({ workspace, sandbox }) => {
  const one = await scripted(workspace, "one");
  const builds = async (arg: string) => {
    const buildWith = { command: [...one.buildWith.command, arg] };
    await declareLibraries(workspace, { "dep/one": { ...one, buildWith } });
    return built(await workspace.ok("build")).length > 0;
  };
  const named = {
    "libs/libx.a": `-L${workspace.path("libs")}`,
    "forced.h": `CFLAGS=-O1 -include ${workspace.path("forced.h")} -g`,
  };
  for (const [file, arg] of Object.entries(named)) {
    for (const text of ["1", "2"]) {
      await workspace.write(file, text);
      expect(await builds(arg), `${file} ${text}`).toBe(true);
    }
  }
  const mapping = `-ffile-prefix-map=${workspace.dir}=.`;
  await builds(mapping);
  await workspace.write("forced.h", "3");
  expect(await builds(mapping)).toBe(false);
  // Such a path is often compiled in.
  for (const file of ["a/ca.pem", "b/ca.pem"]) {
    await sandbox.write(file, "the same");
    expect(await builds(`--with-ca=${sandbox.path(file)}`), file).toBe(true);
  }
});

test("-march=native makes another result on another processor", async ({ workspace, sandbox }) => {
  const script =
    'for a; do shift; set -- "$@" "$(echo "$a" | sed "s/^-march=native/-DCPU=$CPU/")"; done';
  for (const name of ["gcc", "g++"]) {
    await sandbox.write(`bin/${name}`, `#!/bin/sh\n${script}\nexec ${name} "$@"\n`);
    await fs.chmod(sandbox.path("bin", name), 0o755);
  }
  await declareLibraries(workspace, { "dep/one": await scripted(workspace, "one") });
  const on = (CPU: string) =>
    workspace.with({ env: { CPU, CC: sandbox.path("bin/gcc"), CFLAGS: "-march=native" } });
  await on("old").ok("build");
  // Another command, since the plan of the first is kept.
  expect(built(await on("new").ok("buildDependencies"))).toEqual(["one"]);
});

test("the tests of a project do not rebuild a library that uses it", async ({ workspace }) => {
  const checks = await scripted(workspace, "checks");
  const high = { ...(await scripted(workspace, "high")), uses: "low" };
  const more = { subprojects: "low", projectDependencies: { low: {} } };
  await declareLibraries(workspace, { "dep/high": high }, more);
  await writeFiles(workspace, {
    "low/ws.yaml": JSON.stringify({
      thirdPartyDependencies: { "dep/checks": { ...checks, url: `../${checks.url}` } },
      native: {
        libraries: { low: { sources: "low.c", linkage: "static" } },
        tests: { check: { sources: "check.c", implementation: "dep/checks" } },
      },
    }),
    "low/low.c": "int low;",
    "low/check.c": "int main(void) { return 0; }",
  });
  expect(built(await workspace.ok("build"))).toContain("high");
  expect(built(await workspace.ok("test"))).not.toContain("high");
  expect(built(await workspace.ok("build"))).toEqual([]);
});
