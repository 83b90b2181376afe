import { expect } from "vitest";
import { debug, test } from "../support/native-fixtures.ts";
import { library, printed, printing, writeFiles } from "../support/native-project.ts";

test("a library is shared unless it says otherwise, and a user picks the linkage", async ({
  workspace,
  execute,
}) => {
  await workspace.manifest(`
    native:
      libraries:
        plain:
        both: { linkage: [shared, static], baseName: twin }
      executables:
        dynamic: { sources: main.c, implementation: [plain, both] }
        fixed: { sources: main.c, implementation: [plain, { use: both, linkage: static }] }`);
  await writeFiles(workspace, {
    ...library("plain", "1"),
    ...library("both", "2"),
    "main.c": printing(["plain()", "both()"], "#include <plain.h>", "#include <both.h>"),
  });

  await workspace.ok("build");

  const files = await workspace.tree(`build/${debug}/lib`);
  expect(files).toEqual(["libplain.so", "libtwin.a", "libtwin.so"]);
  const dynamic = workspace.path(`build/${debug}/bin/dynamic`);
  expect(await execute(dynamic)).toBe("1 2");
  await workspace.remove(`build/${debug}/lib/libtwin.so`);
  expect(await execute(workspace.path(`build/${debug}/bin/fixed`))).toBe("1 2");
  await expect(execute(dynamic)).rejects.toThrow("libtwin.so");
});

test("static libraries link in the right order, however they are listed", async ({ workspace }) => {
  await workspace.manifest(`
    native:
      libraries:
        base: { linkage: static, systemLibraries: m }
        left: { linkage: static, implementation: base }
        right: { linkage: static, implementation: [base, left] }
        wrapper: { linkage: shared, implementation: right }
      executables:
        app: { implementation: [left, right] }
        wrapped: { implementation: wrapper }`);
  await writeFiles(workspace, {
    // A global variable gets into a shared library only as position-independent code.
    ...library("base", "cbrt(cube) + 0.5", "double cbrt(double);", "double cube = 27;"),
    ...library("left", "base() + 10", "#include <base.h>"),
    ...library("right", "left() + 100", "#include <left.h>"),
    ...library("wrapper", "right()", "#include <right.h>"),
    "src/app/c/main.c": printing("right()", "#include <right.h>"),
    "src/wrapped/c/main.c": printing("wrapper()", "#include <wrapper.h>"),
  });

  expect(await printed(workspace, "app")).toBe("113");
  expect(await printed(workspace, "wrapped")).toBe("113");
});

test("users see a library's api and public defines, and nothing private", async ({ workspace }) => {
  await workspace.manifest(`
    native:
      libraries:
        shown: { publicDefines: SHOWN=5 }
        hidden: { publicDefines: HIDDEN }
        middle: { api: shown, implementation: hidden, defines: OWN, privateHeaders: inner }
      executables:
        app: { implementation: middle }`);
  await writeFiles(workspace, {
    ...library("shown", "1"),
    ...library("hidden", "HIDDEN + 1"),
    ...library("middle", "hidden() + OWN + INNER", "#include <hidden.h>", "#include <inner.h>"),
    "inner/inner.h": "#define INNER 10",
    "src/app/c/main.c": printing(
      ["shown()", "SHOWN", "middle()"],
      "#include <middle.h>",
      "#include <shown.h>",
      "#if __has_include(<hidden.h>) || __has_include(<inner.h>) || HIDDEN || OWN",
      "#error something private is visible",
      "#endif",
    ),
  });

  expect(await printed(workspace)).toBe("1 5 13");
});

test("header-only libraries pass on headers, defines and libraries", async ({ workspace }) => {
  await workspace.manifest(`
    native:
      libraries:
        core: { linkage: static }
        inner: { linkage: headers, api: core, publicDefines: FACTOR=6 }
        outer: { linkage: headers, api: inner }
      executables:
        app: { implementation: outer }`);
  await writeFiles(workspace, {
    ...library("core", "7"),
    "src/inner/headers/inner.h": "#include <core.h>\n#define ANSWER (core() * FACTOR)",
    "src/outer/headers/outer.h": "#include <inner.h>",
    "src/app/c/main.c": printing("ANSWER", "#include <outer.h>"),
  });

  expect(await printed(workspace)).toBe("42");
  expect(await workspace.tree(`build/${debug}/lib`)).toEqual(["libcore.a"]);
});

test("executables can be made of libraries alone", async ({ workspace }) => {
  await workspace.manifest(`
    native:
      libraries:
        start: { linkage: static, sources: start.c }
        one: { linkage: static, sources: one.c }
        two: { linkage: static, sources: two.c }
      executables:
        first: { implementation: [start, one] }
        second: { implementation: [start, two] }`);
  await writeFiles(workspace, {
    "start.c": printing("part()", "int part(void);"),
    "one.c": "int part(void) { return 1; }",
    "two.c": "int part(void) { return 2; }",
  });

  expect(await printed(workspace, "first")).toBe("1");
  expect(await printed(workspace, "second")).toBe("2");
});

test("prebuilt libraries come from files or from pkg-config", async ({ workspace, tools }) => {
  tools.need("pkg-config");
  tools.need("zlib");
  await workspace.manifest(`
    native:
      prebuilt:
        vendor: { includeDirs: sdk/include, libraries: "sdk/lib/<Configuration>/libvendor.a" }
        zlib: { pkgConfig: zlib }
      executables:
        app: { implementation: [vendor, zlib] }`);
  await writeFiles(workspace, {
    "sdk/include/vendor.h": "int vendor(void);",
    "src/main/c/main.c": printing(
      ["vendor()", "(int)adler32(0, 0, 0)"],
      "#include <vendor.h>",
      "#include <zlib.h>",
    ),
  });
  async function deliver(configuration: string, value: number) {
    const cwd = workspace.path("sdk/lib", configuration);
    await workspace.write(`${cwd}/vendor.c`, `int vendor(void) { return ${value}; }`);
    await tools.run("gcc", ["-c", "vendor.c"], { cwd });
    await tools.run("ar", ["rcs", "libvendor.a", "vendor.o"], { cwd });
  }
  await deliver("Debug", 10);
  await deliver("Release", 20);

  expect(await printed(workspace)).toBe("10 1");
  expect(await printed(workspace, "--configuration", "Release")).toBe("20 1");
  await deliver("Debug", 11);
  expect(await printed(workspace)).toBe("11 1");
});
