// Settings for single files, dependencies' headers, sanitizers, coverage and LTO.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { debug, host, test } from "../support/native-fixtures.ts";
import {
  compiledByBuild,
  library,
  printed,
  printing,
  writeFiles,
} from "../support/native-project.ts";
import { cmakeListsOf, declareLibraries, sourcesOf, vendor } from "../support/small-libraries.ts";

test("some files get settings of their own, beside a precompiled header", async ({ workspace }) => {
  const declare = (item: string): Promise<unknown> =>
    workspace.manifest(`
      native:
        executables:
          app:
            sources: "*.c"
            precompiledHeader: all.h
            defines: LEVEL=1
            cArgs: [-Werror, -Winvalid-pch]
            when:
              - { files: absent.c, os: windows, defines: LEVEL=9 }
              - { ${item} }`);
  await declare('files: "fast*.c", defines: LEVEL=2, cArgs: -O2');
  await writeFiles(workspace, {
    "all.h": "enum { level = LEVEL }; int fast(void);",
    "fast.c": "int fast(void) { return level + 10 * __OPTIMIZE__; }",
    "main.c": printing(["level", "fast()"]),
  });
  expect(await printed(workspace)).toBe("1 12");

  await declare("files: fast.c, defines: LEVEL=3, cArgs: -O2");
  expect(await compiledByBuild(workspace)).toEqual(["fast.c"]);

  await declare("files: all.h, defines: A");
  expect((await workspace.run("build")).stderr).toMatch(/"all.h" matches none.*ws.yaml:10/s);
  await declare("files: fast.c, linkerArgs: -s");
  expect((await workspace.run("build")).stderr).toContain("linkerArgs cannot be set for single");
});

test("a dependency's headers give no warnings, and are found and tracked as any", async ({
  workspace,
  tools,
}) => {
  tools.need("pkg-config");
  await workspace.manifest(`
    native:
      prebuilt:
        noisy: { includeDirs: [noisy, /usr/include] }
        first: { includeDirs: first }
        bare: { includeDirs: bare }
        system: { pkgConfig: other }
      executables:
        app:
          sources: main.cpp
          implementation: [first, bare, noisy, system]
          cppArgs: [-Wall, -Werror, -Imine]`);
  workspace.env.PKG_CONFIG_PATH = workspace.dir;
  const includes = ["cstdlib", "error.h", "same.h", "Dense", "other.h"].map(
    (it) => `#include <${it}>`,
  );
  await writeFiles(workspace, {
    "noisy/error.h": "static int unused() { return 0; }\n#define NOISY 1",
    "other/other.h": "static int idle() { return 0; }",
    "other.pc": `Name: other\nDescription: d\nVersion: 1\nCflags: -I"${workspace.path("other")}"`,
    "first/same.h": "#define SAME 1",
    "mine/same.h": "#define SAME 2",
    "bare/Dense": "#define DENSE 1",
    "mine/Dense": "#define DENSE 2",
    "noisy/LICENSE": "",
    "mine/LICENSE": "",
    "main.cpp": printing(["NOISY", "SAME * DENSE"], ...includes, 'extern "C"'),
  });
  expect(await printed(workspace)).toBe("1 1");

  await writeFiles(workspace, { "noisy/error.h": "#define NOISY 2" });
  expect(await printed(workspace)).toBe("2 1");
});

test("sanitizers catch faults in a third-party library and in tests, and coverage counts", async ({
  workspace,
  tools,
}) => {
  tools.need("cmake");
  const overflow = "((volatile char *)__builtin_malloc(4))[4]";
  const url = await vendor(workspace, "leaky", {
    ...sourcesOf("leaky", overflow),
    ...cmakeListsOf("leaky"),
  });
  const native = {
    buildTypes: { Checked: { sanitize: ["address", "undefined"], coverage: true } },
    executables: { app: { sources: "main.c", implementation: "leaky" } },
    tests: { sum: { sources: "sum.c" } },
  };
  await declareLibraries(workspace, { leaky: { url } }, { native });
  await writeFiles(workspace, {
    "main.c": printing("leaky()", "#include <leaky.h>"),
    "sum.c": "int main(int n, char **v) { int sum = 2147483647 + n; return sum == 7; }",
  });
  const checked = ["--configuration", "Checked"];

  expect((await workspace.run("run", ...checked)).stderr).toContain("heap-buffer-overflow");
  const failed = await workspace.fails("test", ...checked);
  expect(failed.stdout + failed.stderr).toContain("signed integer overflow");

  await writeFiles(workspace, { "sum.c": "int main(void) { return 0; }" });
  await workspace.ok("test", ...checked);
  expect(await workspace.tree(`build/${host}_Checked/obj/sum`)).toContain("sum.c.gcda");
});

test("a sanitizer that cannot be had is an error", async ({ workspace, tools }) => {
  tools.need("mingw");
  const declare = (sanitize: string): Promise<unknown> =>
    workspace.manifest(`
      native:
        platforms: { Win: { os: windows, arch: x64 } }
        buildTypes: { Debug: { sanitize: ${sanitize} } }
        executables: { app: { sources: main.c } }`);
  await writeFiles(workspace, { "main.c": printing("1") });
  await declare("[address, thread]");
  expect((await workspace.run("build")).stderr).toContain("both the address and the thread");
  await declare("thread");
  const { stderr } = await workspace.fails("build", "--platform", "Win");
  expect(stderr).toContain("cannot build with sanitize: thread for windows x64");
});

test.for(["gcc", "clang"] as const)(
  "%s optimises across libraries, tests a program's objects and ships machine code",
  async (toolchain, { workspace, tools, execute }) => {
    tools.need(toolchain);
    await workspace.manifest(`
      group: org
      name: kit
      version: "1.0"
      native:
        buildTypes: { Debug: { lto: true, cArgs: -O2, linkerArgs: -O2 } }
        libraries: { far: { linkage: static } }
        executables: { app: { sources: main.c, implementation: far } }
        tests: { check: { sources: check.c, component: app } }`);
    await writeFiles(workspace, {
      ...library("far", "4"),
      "main.c": printing("near()", "#include <far.h>", "int near(void) { return far(); }"),
      "check.c": "int near(void); int main(void) { return near() - 4; }",
    });
    const chosen = ["--toolchain", toolchain];

    await workspace.ok("test", ...chosen);
    await workspace.ok("install", ...chosen);

    const dir = workspace.path(`build/${debug}`);
    expect(await execute(`${dir}/bin/app`)).toBe("4");
    expect(await execute("nm", `${dir}/bin/app`)).not.toMatch(/ T far$/m);
    const shipped = await fs.readFile(`${dir}/obj/far/without-lto/libfar.a`, "latin1");
    expect([shipped.includes("\x7fELF"), shipped.includes(".gnu.lto")]).toEqual([true, false]);
    expect((await workspace.ok("build", "--info", ...chosen)).stderr).not.toMatch(/^\[\d+\//m);
  },
);

test("Clang sanitizes and counts in a folder with = in its name, and leaves nothing there", async ({
  workspace: plain,
  tools,
  execute,
}) => {
  tools.need("clang", "clang-rt", "ccache", "cmake", "readelf");
  const workspace = await plain.another({ name: "a=b", home: "c=d" });
  workspace.env.WS_LAUNCHER = "ccache";
  const url = await vendor(workspace, "big", {
    ...sourcesOf("big", "2147483646"),
    ...cmakeListsOf("big"),
  });
  const native = {
    buildTypes: { Debug: { sanitize: ["address", "undefined"], coverage: true } },
    executables: { app: { sources: "main.c", implementation: "big" } },
  };
  await declareLibraries(workspace, { big: { url } }, { native });
  await writeFiles(workspace, {
    "main.c": "#include <big.h>\nint main(int n, char **v) { int sum = big() + n; return !sum; }",
  });

  await workspace.ok("build", "--toolchain", "clang");

  const app = workspace.path(`build/${debug}/bin/app`);
  await execute(app);
  await expect(execute(app, "more")).rejects.toThrow("signed integer overflow");
  expect(await workspace.tree(`build/${debug}/obj/app`)).toContain("main.c.gcda");
  expect((await fs.readdir(workspace.dir)).filter((it) => it.includes(".gc"))).toEqual([]);
  expect(await execute("readelf", "--debug-dump=info", app)).toMatch(/comp_dir.*\/a=b$/m);
});

test("a DLL's name may start with a digit", async ({ workspace, tools }) => {
  tools.need("mingw");
  await workspace.manifest(`
    native:
      platforms: { Win: { os: windows, arch: x64 } }
      libraries: { 3d: { sources: it.c } }`);
  await writeFiles(workspace, { "it.c": "int isBuilding = _3D_EXPORTS;" });
  await workspace.ok("build", "--platform", "Win");
});
