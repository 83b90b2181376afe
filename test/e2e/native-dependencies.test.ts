import { expect } from "vitest";
import { debug, host, test } from "../support/native-fixtures.ts";
import {
  compiledByBuild,
  library,
  moduleManifest,
  printed,
  printing,
  publishModule,
  writeFiles,
} from "../support/native-project.ts";
import type { Sandbox } from "../support/sandbox.ts";
import { project } from "../support/source-fixtures.ts";
import type { Tools } from "../support/tools.ts";

const usesGreet = { native: { executables: { app: { implementation: "dep/greet" } } } };
const printsGreet = { "src/main/c/main.c": printing("greet()", "#include <greet.h>") };
const greetBlocks = { native: { libraries: { greet: {} } } };

/** A library that something else built. Its `greet` returns the value. */
async function foreign(
  sandbox: Sandbox,
  tools: Tools,
  value: number,
  compiler: "gcc" | "aarch64-g++" = "gcc",
) {
  const folder = await sandbox.folder("vendor");
  const options = { cwd: folder.dir };
  await folder.write("greet.c", `int greet(void) { return ${value}; }`);
  await tools.run(compiler, ["-c", "-fPIC", "-x", "c", "greet.c"], options);
  await tools.run("ar", ["rcs", "static", "greet.o"], options);
  await tools.run(compiler, ["-shared", "-Wl,-soname,libgreet.so", "greet.o", "-oshared"], options);
  return { static: await folder.bytes("static"), shared: await folder.bytes("shared") };
}

test("source dependencies are fetched and built in one graph", async ({ workspace, sources }) => {
  const base = await sources.git("base", {
    ...project({}, { native: { libraries: { base: { linkage: "static" } } } }),
    ...library("base", "1"),
  });
  const greet = await sources.git("greet", {
    ...project(
      { "../base": base.entry() },
      { native: { libraries: { greet: { api: "../base" } } } },
    ),
    ...library("greet", "base() + 10", "#include <base.h>"),
  });
  await writeFiles(workspace, {
    ...project({ "dep/greet": greet.entry() }, usesGreet),
    "src/main/c/main.c": printing(["greet()", "base()"], "#include <greet.h>", "#include <base.h>"),
  });

  await workspace.ok("greet:build");
  expect(await workspace.exists(`dep/greet/build/${debug}/lib/libgreet.so`)).toBe(true);
  expect(await compiledByBuild(workspace)).toEqual(["main.c"]);
  expect(await printed(workspace)).toBe("11 1");

  await workspace.write("dep/base/src/base/c/base.c", "int base(void) { return 2; }");
  expect(await compiledByBuild(workspace)).toEqual(["base.c"]);
  expect(await printed(workspace)).toBe("12 2");
  expect(JSON.parse(await workspace.read("compile_commands.json"))).toHaveLength(3);
});

test("an override is built in place of the published module", async ({ workspace, repo }) => {
  const greet = await publishModule(workspace, repo, "greet", greetBlocks, library("greet", "1"));
  await workspace.declare(repo, { "dep/greet": "org:greet:1.0" }, usesGreet);
  await writeFiles(workspace, printsGreet);
  await writeFiles(greet, library("greet", "2"));
  expect(await printed(workspace)).toBe("1");

  const override = "sourceOverrides: { greet: { dependency: org:greet:1.0, from: ../greet } }";
  await workspace.write("ws.user.yaml", override);
  expect(await printed(workspace)).toBe("2");
  await writeFiles(greet, library("greet", "3"));
  expect(await printed(workspace)).toBe("3");

  await workspace.remove("ws.user.yaml");
  expect(await printed(workspace)).toBe("1");
});

test("the program shows each version of a cached dependency in turn", async ({
  workspace,
  repo,
}) => {
  const greet = await workspace.another({ name: "greet" });
  const native = { libraries: { greet: { linkage: "static" } } };
  for (const version of ["1", "2"]) {
    await writeFiles(greet, {
      ...moduleManifest("greet", repo, { version, native }),
      ...library("greet", version),
      "src/greet/headers/greet.h": `int greet(void);\n#define VERSION ${version}`,
    });
    await greet.ok("publish");
  }
  await writeFiles(workspace, {
    "src/main/c/main.c": printing(["VERSION", "greet()"], "#include <greet.h>"),
  });

  for (const version of ["1", "2", "1", "2"]) {
    await workspace.declare(repo, { "dep/greet": `org:greet:${version}` }, usesGreet);
    expect(await printed(workspace)).toBe(`${version} ${version}`);
  }
});

test("modules that ws did not build work by the usual layout, or by `usage`", async ({
  workspace,
  repo,
  sandbox,
  tools,
  execute,
}) => {
  await repo.add("org:usual:1", {
    "include/greet.h": "int greet(void);",
    "lib/libgreet.so": (await foreign(sandbox, tools, 1)).shared,
  });
  await repo.add("org:odd:1", {
    "sdk/api/greet.h": "int greet(void);\n#define greet() (greet() + EXTRA)",
    "sdk/out/Debug/greet.a": (await foreign(sandbox, tools, 2)).static,
  });
  await writeFiles(workspace, printsGreet);

  await workspace.declare(repo, { "dep/greet": "org:usual:1" }, usesGreet);
  expect(await printed(workspace)).toBe("1");
  await workspace.ok("install");
  await sandbox.remove(workspace.home);
  expect(await execute(workspace.path(`build/install/${debug}/bin/app`))).toBe("1");

  const libraries = "sdk/out/<Configuration>/greet.a";
  const usage = { includeDirs: "sdk/api", libraries, defines: "EXTRA=20" };
  await workspace.declare(repo, { "dep/greet": { dependency: "org:odd:1", usage } }, usesGreet);
  expect(await printed(workspace)).toBe("22");
  expect((await workspace.fails("buildRelease")).stderr).toContain("sdk/out/Release/greet.a");
});

test.skipIf(host !== "x64")(
  "a foreign module for another architecture or system is named before the linker runs",
  async ({ workspace, repo, sandbox, tools }) => {
    const header = { "include/greet.h": "int greet(void);" };
    const forArm = await foreign(sandbox, tools, 1, "aarch64-g++");
    await repo.add("org:greet:arm", { ...header, "lib/libgreet.a": forArm.static });
    const cwd = sandbox.dir;
    await sandbox.write("greet.c", "int greet(void) { return 1; }");
    await tools.run("clang", ["--target=x86_64-pc-windows-msvc", "-c", "greet.c", "-ogreet.obj"], {
      cwd,
    });
    await tools.run("ar", ["rcs", "greet.lib", "greet.obj"], { cwd });
    await repo.add("org:greet:pc", {
      ...header,
      "lib/greet.lib": await sandbox.bytes("greet.lib"),
    });
    await writeFiles(workspace, printsGreet);

    for (const [version, machine] of Object.entries({ arm: "arm64", pc: "windows" })) {
      await workspace.declare(repo, { "dep/greet": `org:greet:${version}` }, usesGreet);
      const { stderr } = await workspace.fails("build");
      expect(stderr).toMatch(new RegExp(`^error: .*greet.*${machine}`, "im"));
      expect(stderr).not.toContain("FAILED");
    }
  },
);
