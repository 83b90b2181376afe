// Building third-party libraries, and using the results.
import fs from "node:fs/promises";
import { expect, vi } from "vitest";
import { debug, release, test } from "../support/native-fixtures.ts";
import { printed, printing, writeFiles } from "../support/native-project.ts";
import {
  built,
  cmakeListsOf,
  declareLibraries,
  scripted,
  sourcesOf,
  vendor,
} from "../support/small-libraries.ts";
import type { Workspace } from "../support/workspace.ts";

const appUsing = (...implementation: string[]) => ({
  native: { executables: { app: { sources: "main.c", implementation } } },
});

async function results({ cache }: Workspace) {
  return (await fs.readdir(cache.path("trees"))).filter((it) => it.includes("_Debug"));
}

test("libraries of every build system use each other, and are built only where needed", async ({
  workspace,
  tools,
  execute,
}) => {
  for (const tool of ["cmake", "meson", "make", "pkg-config"] as const) tools.need(tool);
  const configure = [
    "# It takes --enable-static and --disable-shared.",
    'for arg; do case $arg in --prefix=*) echo "P=${arg#*=}" >config.mk;; esac; done',
    'test "$2 $3" = "--enable-static --disable-shared"',
  ];
  const makefile = [
    "include config.mk",
    "libthree.a: three.o; $(AR) rc $@ $^",
    "install:; install -D libthree.a $(DESTDIR)$(P)/lib/libthree.a; install -D three.h $(DESTDIR)$(P)/include/three.h",
  ];
  const libraries = {
    "dep/one": {
      url: await vendor(workspace, "one", sourcesOf("one", "1")),
      native: { libraries: { one: { sources: "*.c", publicHeaders: "." } } },
    },
    "dep/two": {
      url: await vendor(workspace, "two", {
        ...sourcesOf("two", "one() + 1", "#include <one.h>"),
        ...cmakeListsOf(
          "two",
          'option(TWO_BuildTests "" ON)',
          "if(TWO_BuildTests)\nadd_subdirectory(missing)\nendif()",
          'set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "")',
          "find_package(one REQUIRED)",
          "target_link_libraries(two one::one)",
          'file(WRITE ${CMAKE_SOURCE_DIR}/two.h "int two(void);")',
        ),
      }),
      uses: "dep/one",
      linkage: "shared",
    },
    "dep/three": {
      url: await vendor(workspace, "three", {
        ...sourcesOf("three", "two() + 1", "#include <two.h>"),
        ...{ configure: configure.join("\n"), Makefile: makefile.join("\n") },
      }),
      uses: "dep/two",
    },
    "dep/four": await vendor(workspace, "four", {
      ...sourcesOf("four", "4"),
      "meson_options.txt": "option('tests', type: 'boolean', value: true)",
      "meson.build": `project('four', 'c')\nassert(not get_option('tests'))
library('four', 'four.c', install: true)\ninstall_headers('four.h')`,
    }),
    "dep/five": await vendor(workspace, "five", { "include/five.h": "#define FIVE 5" }),
    "dep/unused": await vendor(workspace, "unused", { "CMakeLists.txt": "broken(" }),
    "dep/windows": { url: "vendor/absent-1.0.zip", when: { os: "windows" } },
  };
  const used = appUsing("dep/three", "dep/four", "dep/five", "dep/windows");
  await declareLibraries(workspace, libraries, used);
  const includes = ["three", "four", "five"].map((it) => `#include <${it}.h>`);
  await writeFiles(workspace, { "main.c": printing(["three()", "four()", "FIVE"], ...includes) });

  expect((await workspace.ok("fetch")).stderr).not.toContain("building");
  expect((await workspace.ok("build", "--dry-run")).stderr).toContain(`would build two ${debug}`);
  const first = await workspace.ok("run");
  expect([first.stdout, built(first)]).toEqual(["3 4 5\n", ["four", "one", "three", "two"]]);
  expect(first.stderr).not.toContain("warning");
  expect(await workspace.tree(`dep/two/${debug}`)).toEqual(["include/two.h", "lib/libtwo.so"]);
  expect(await workspace.tree(`dep/four/${debug}/lib`)).toEqual(["libfour.a"]);
  for (const [path, text] of Object.entries(await workspace.contents(`dep/three/${debug}`)))
    expect(text, path).not.toContain(workspace.dir);

  const second = await workspace.another({ name: "a second $one" });
  for (const path of ["ws.yaml", "main.c", "vendor"])
    await fs.cp(workspace.path(path), second.path(path), { recursive: true });
  await workspace.remove(".");
  expect(built(await second.ok("build"))).toEqual([]);
  expect(await execute(second.path("build", debug, "bin/app"))).toBe("3 4 5");
});

test("a CMake project gets the libraries from buildDependencies, and never a stale one", async ({
  workspace,
  tools,
  execute,
}) => {
  const files = { ...sourcesOf("one", "1"), ...cmakeListsOf("one") };
  const url = await vendor(workspace, "one", files);
  const buildWith = { cmake: ".", args: ["-DONE_TYPO=ON", "-DCMAKE_C_FLAGS=-DA -DB"] };
  await declareLibraries(workspace, { "dep/one": { url, buildWith } });
  await writeFiles(workspace, {
    "main.c": printing("one()", "#include <one.h>"),
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.19)\nproject(app C)
find_package(one REQUIRED)\nadd_executable(app main.c)\ntarget_link_libraries(app one::one)`,
  });
  const script = `${tools.need("cmake")} -G Ninja -B out --toolchain .ws/cmake/toolchain.cmake \
    -DCMAKE_BUILD_TYPE=Release 2>&1 && ninja -C out && out/app; true`;
  const cmake = async () =>
    (await execute("sh", "-c", `cd "$0"; ${script}`, workspace.dir)).replace(/\s+/g, " ");

  const { stdout, stderr } = await workspace.ok("buildDependencies", "--configuration", "Release");
  expect(stdout + stderr).toContain(`Built the dependencies for ${release}`);
  expect(stderr.match(/(?<=has no option )\w+/g)).toEqual(["ONE_TYPO"]);
  expect(await cmake()).toMatch(/ 1$/);
  await workspace.write("dep/one/my_fix.patch", "mine");

  await declareLibraries(workspace, { "dep/one": { url, linkage: "shared" } });
  await workspace.ok("fetch");
  expect(await workspace.exists(`dep/one/${release}`)).toBe(false);
  expect(await workspace.read("dep/one/my_fix.patch")).toBe("mine");
  expect(await cmake()).toContain("run `ws buildDependencies --configuration Release`");
});

test("a library sees only what it uses, and follows a project of the workspace", async ({
  workspace,
}) => {
  const native = { libraries: { two: { sources: "*.c", publicHeaders: "." } } };
  const url = await vendor(workspace, "two", sourcesOf("two", "ONE + one()", "#include <one.h>"));
  const more = { subprojects: "one", ...appUsing("dep/two") };
  await writeFiles(workspace, {
    "main.c": printing("two()", "#include <two.h>"),
    "one/ws.yaml": "native: { libraries: { one: { sources: one.c, linkage: static } } }",
    "one/include/one.h": "#define ONE 1\nint one(void);",
    "one/one.c": "int one(void) { return 10; }",
  });
  await declareLibraries(workspace, { "dep/two": { url, native } }, more);
  expect((await workspace.fails("build")).stderr).toContain("one.h: No such file");

  await declareLibraries(
    workspace,
    { "dep/two": { url, native, uses: "one" } },
    { ...more, projectDependencies: { one: {} } },
  );
  expect(await printed(workspace)).toBe("11");
  expect(built(await workspace.ok("build"))).toEqual([]);
  await workspace.write("one/include/one.h", "#define ONE 2\nint one(void);\n");
  expect(await printed(workspace)).toBe("12");
});

test("a failed build shows its log and a way to repeat it, and stores nothing", async ({
  workspace,
  execute,
}) => {
  const failing = await scripted(workspace, "one", 'echo "no luck in $WS_CONFIGURATION"', "exit 3");
  const user = { ...(await scripted(workspace, "two")), uses: "dep/one" };
  await declareLibraries(workspace, { "dep/one": failing, "dep/two": user });
  const run = await workspace.with({ env: { MY_TOKEN: "hush" } }).fails("build");
  expect(run.stderr).toContain(`the build of one ${debug} failed: sh ended with 3`);
  expect(run.stderr).toContain("no luck in Debug");
  expect([built(run), await results(workspace)]).toEqual([["one"], []]);
  const [, log = "", script = ""] = /log is\s+(\S+).*run: sh\s+(\S+)/s.exec(run.stderr) ?? [];
  expect(await workspace.read(log)).toContain("no luck");
  expect(await workspace.read(script)).not.toContain("hush");
  expect(await execute("sh", "-c", 'sh "$0"; echo $?', script)).toBe("no luck in Debug\n3");
});

test.for([
  [{ "a/b/CMakeLists.txt": "", "test/meson.build": "" }, {}, "buildWith: { cmake: a/b }"],
  [
    { "x.c": "", "cli.c": "int main() {}", "x.h": "" },
    {},
    '"*.c", exclude: [cli.c], publicHeaders: .',
  ],
  [{ Makefile: "prefix ?= /usr\ninstall:", "x.c": "" }, {}, "install, prefix=<Install>]"],
  [{ "x.c": "" }, { buildWith: { command: "make install" } }, "a list: [make, install]"],
  [{ configure: "echo Could NOT find Ogg; exit 1" }, {}, "name its path in `uses`"],
  [
    { "x.sh": 'mkdir -p "$1/lib"; ar rc "$1/lib/libx.a"' },
    { buildWith: { command: ["sh", "x.sh", "<Install>"] }, linkage: "shared" },
    "one built no shared library",
  ],
  [{ configure: "" }, { buildWith: "meson" }, "one has no meson.build"],
  [{ "x.c": "" }, { buildWith: { command: "true" } }, "one installs nothing"],
  [{ "x.c": "" }, { buildWith: { command: "scons-0" } }, "scons-0, which is not installed"],
  [
    { "x.sh": 'mkdir -p "$1"; ln -s "$PWD/x.sh" "$1/x.h"' },
    { buildWith: { command: ["sh", "x.sh", "<Install>"] } },
    "installs x.h as a link that leaves its files",
  ],
] as const)("%j with %j is refused", async ([files, entry, said], { workspace }) => {
  const url = await vendor(workspace, "one", files);
  await declareLibraries(workspace, { "dep/one": { url, ...entry } });
  const { stderr } = await workspace.fails("build");
  expect(stderr.replace(/\s+/g, " ")).toContain(said);
  expect(stderr).toContain("ws.yaml:");
  expect(await results(workspace)).toEqual([]);
});

test("a pattern of the project's does not reach into a library", async ({ workspace }) => {
  const url = await vendor(workspace, "one", { ...sourcesOf("one", "1"), "broken.c": "no C" });
  const native = { libraries: { one: { sources: "one.c", publicHeaders: "." } } };
  const app = { sources: "**/*.c", implementation: "dep/one" };
  const plain = { url: await vendor(workspace, "two", { "broken.c": "no C" }), buildWith: "none" };
  const libraries = { "dep/one": { url, native }, "dep/two": plain };
  await declareLibraries(workspace, libraries, { native: { executables: { app } } });
  await writeFiles(workspace, { "main.c": printing("one()", "#include <one.h>") });
  expect(await printed(workspace)).toBe("1");
});

test("two options in one argument are refused", async ({ workspace }) => {
  const buildWith = { cmake: ".", args: "-DA=1 -DB=2" };
  await declareLibraries(workspace, { "dep/one": { url: "one-1.0.zip", buildWith } });
  const { code, stderr } = await workspace.run("build");
  expect([code, stderr]).toEqual([2, expect.stringContaining("a list: [-DA=1, -DB=2]")]);
});

test("a killed build ends its programs and stores nothing; two processes build once", async ({
  workspace,
  sandbox,
}) => {
  const [starts, go] = [sandbox.path("starts"), sandbox.path("go")];
  const waiting = [`echo $$ >>${starts}`, `until test -e ${go}; do sleep 0.05; done`];
  const entry = await scripted(workspace, "one", ...waiting);
  const other = await workspace.another();
  const libraries = { "dep/one": { ...entry, url: workspace.path(entry.url) } };
  for (const each of [workspace, other]) await declareLibraries(each, libraries);
  const started = async () => (await sandbox.read(starts)).trim().split("\n");
  const patiently = { timeout: 30_000 };

  const killed = workspace.spawn("build");
  const [pid] = await vi.waitFor(started, patiently);
  killed.kill("SIGKILL");
  const state = () => sandbox.read(`/proc/${pid}/stat`).catch(() => ") Z");
  await vi.waitFor(async () => expect(await state()).toContain(") Z"), patiently);
  expect(await results(workspace)).toEqual([]);

  const runs = [workspace, other].map((it) => it.spawn("build"));
  const said = () => runs.map(({ output }) => output.stderr).join();
  await vi.waitFor(() => expect(said()).toMatch(/waiting for .*the build of one/i), patiently);
  await sandbox.write(go, "");
  for (const { result } of runs) expect((await result).code).toBe(0);
  expect(await started()).toHaveLength(2);
  expect(await other.read(`dep/one/${debug}/include/one.h`)).toBe("// one\n");
});

test("independent libraries build at once, within --max-workers", async ({
  workspace,
  sandbox,
}) => {
  const dir = (await sandbox.folder("running")).dir;
  const lines = (name: string) => [
    `touch ${dir}/${name}`,
    `for i in $(seq $WAIT); do test $(ls ${dir} | wc -l) = 2 && break; sleep 0.05; done`,
    `sleep 0.1; ls ${dir} | wc -l >${name}.h; sleep 0.1; rm ${dir}/${name}`,
  ];
  await declareLibraries(workspace, {
    "dep/a": await scripted(workspace, "a", ...lines("a")),
    "dep/b": await scripted(workspace, "b", ...lines("b")),
  });
  const mostAtOnce = async (variant: string) => {
    const counts = ["a", "b"].map((it) => workspace.read(`dep/${it}/${variant}/include/${it}.h`));
    return Math.max(...(await Promise.all(counts)).map(Number));
  };
  await workspace.with({ env: { WAIT: "600" } }).ok("build", "--max-workers", "2");
  await workspace.with({ env: { WAIT: "5" } }).ok("buildRelease", "--max-workers", "1");
  expect([await mostAtOnce(debug), await mostAtOnce(release)]).toEqual([2, 1]);
});

test("a library of this machine that a result needs is named", async ({ workspace, tools }) => {
  for (const tool of ["cmake", "zlib"] as const) tools.need(tool);
  const url = await vendor(workspace, "one", {
    ...sourcesOf("one", "crc32(0, 0, 0)", "#include <zlib.h>"),
    ...cmakeListsOf(
      "one",
      "find_package(ZLIB REQUIRED)",
      "target_link_libraries(one ZLIB::ZLIB m)",
    ),
  });
  for (const linkage of ["static", "shared"]) {
    await declareLibraries(workspace, { "dep/one": { url, linkage } });
    expect((await workspace.ok("build")).stderr).toContain("one uses this machine's libz, which");
  }
  const usage = { systemLibraries: "z" };
  await declareLibraries(workspace, { "dep/one": { url, usage } }, appUsing("dep/one"));
  await writeFiles(workspace, { "main.c": printing("one()", "#include <one.h>") });
  const { stdout, stderr } = await workspace.ok("run");
  expect([stdout, built({ stderr }), stderr.includes("warning")]).toEqual(["0\n", [], false]);
});
