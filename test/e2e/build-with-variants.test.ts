// What each build system is told about the variant, and what becomes of what it installs.
import fs from "node:fs/promises";
import { delimiter } from "node:path";
import { expect } from "vitest";
import { cmakeLists, manifestOf, SYSTEMS, writeProject } from "../support/external-projects.ts";
import { debug, host, test } from "../support/native-fixtures.ts";
import {
  library,
  printed,
  printing,
  publishModule,
  writeFiles,
} from "../support/native-project.ts";
import { pathWithout } from "../support/search-path.ts";
import type { Workspace } from "../support/workspace.ts";

const installed = (project: Workspace, path: string, variant = debug) =>
  project.path("build", variant, "install", path);

const changeTimes = async (project: Workspace, ...paths: string[]) =>
  Promise.all(paths.map(async (it) => (await fs.stat(installed(project, it))).ctimeMs));

const OWN_FLAGS = {
  cmake: ["-DCMAKE_C_FLAGS=-DOWN=1", "-D", "CMAKE_C_FLAGS_RELEASE:STRING=-g"],
  meson: ["-Dc_args=-DOWN=1", "-Dc_link_args=['-g']", "--libdir=lib"],
  configure: ["CFLAGS=-DOWN=1", "LDFLAGS=-g"],
  command: ["CFLAGS=-DOWN=1", "LDFLAGS=-g"],
};

test.for(SYSTEMS)(
  "%s gets the build type's flags beside the user's own, and follows a change",
  async (system, { workspace, tools, execute }) => {
    const source = `#ifndef NDEBUG
      #error not like Release
      #endif
      int it(void) { return OWN + FROM_TOOLCHAIN + FROM_HEADER + NUMBER + 10000 * sizeof TEXT; }`;
    await writeProject(workspace, tools, system, { source });
    await writeFiles(workspace, {
      "flags/forced.h": "#define FROM_HEADER 100",
      "log.sh": `echo "$@" >> '${workspace.path("launched")}'; exec "$@"`,
    });
    const declare = (number: number) => {
      const Fast = {
        like: "Release",
        defines: [`NUMBER=${number}`, `TEXT="a 'b' $c;"`],
        cArgs: ["-include", "flags/forced.h"],
        linkerArgs: ["-Wl,--defsym=marker=1"],
      };
      const toolchains = { own: { kind: "gcc", args: ["-DFROM_TOOLCHAIN=20"] } };
      const native = { buildTypes: { Fast }, toolchains };
      return workspace.manifest(manifestOf(system, OWN_FLAGS[system], { native }));
    };
    workspace.env.WS_LAUNCHER = `sh ${workspace.path("log.sh")}`;
    const file = (path: string) => installed(workspace, path, `${host}_Fast`);

    await declare(3000);
    await workspace.ok("build", "--configuration", "Fast");
    expect(await execute(file("bin/app"))).toBe("103121");
    expect(await workspace.read("launched")).toMatch(/\bit\.c\b/);
    const { stdout } = await tools.run("readelf", ["-dSsW", file("bin/app")]);
    expect(stdout).toContain(".debug_info");
    expect(stdout).toContain("marker");
    expect(stdout).toMatch(/\(RPATH\).*\$ORIGIN\/\.\.\/lib/);

    await declare(4000);
    await workspace.ok("build", "--configuration", "Fast");
    expect(await execute(file("bin/app"))).toBe("104121");
  },
);

test.for(SYSTEMS)(
  "%s cross-compiles with the declared copy of a library that the system has too",
  async (system, { workspace, repo, tools, execute }) => {
    tools.need("aarch64-g++");
    const native = { platforms: { arm64: {} } };
    // The C library has a libresolv and a resolv.h.
    const libraries = { resolv: { linkage: "static" } };
    const files = library("resolv", "7");
    await publishModule(workspace, repo, "resolv", { native: { ...native, libraries } }, files);
    const source = "#include <resolv.h>\nint it(void) { return resolv(); }";
    await writeProject(workspace, tools, system, { source, library: "resolv" });
    const packedDependencies = { "dep/resolv": "org:resolv:1.0" };
    const repositories = [{ ivy: repo.dir }];
    await workspace.manifest(manifestOf(system, [], { native, repositories, packedDependencies }));

    await workspace.ok("build", "--platform", "arm64");

    const qemu = [tools.need("qemu-aarch64"), "-L", "/usr/aarch64-linux-gnu"];
    expect(await execute(...qemu, installed(workspace, "bin/app", "arm64_Debug"))).toBe("7");
  },
);

test.for(SYSTEMS)(
  "what %s installs is what users get, and stays as it is until a build succeeds",
  async (system, { workspace, tools }) => {
    const it = await workspace.another({ name: "it" });
    await writeProject(it, tools, system);
    await fs.cp(it.dir, workspace.path("it"), { recursive: true, preserveTimestamps: true });
    await writeFiles(workspace, {
      "ws.yaml": `sourceDependencies: { it: { git: "https://example.com/it.git" } }
native: { executables: { user: { sources: main.c, implementation: it } } }`,
      "main.c": printing("it()", "#include <it.h>"),
    });
    const tree = `it/build/${debug}/install`;
    const times = () =>
      Promise.all(
        [`${tree}/lib/libit.so`, `${tree}/include/it.h`, `build/${debug}/bin/user`].map(
          async (path) => (await fs.stat(workspace.path(path))).ctimeMs,
        ),
      );
    expect(await printed(workspace)).toBe("1");
    const before = await times();
    await workspace.write(`${tree}/include/old.h`, "");
    await fs.symlink("libit.so", workspace.path(tree, "lib/libold.so"));

    await workspace.ok("build");
    expect(await times()).toEqual(before);
    expect((await workspace.tree(tree)).filter((path) => path.includes("old"))).toEqual([]);

    await workspace.write("it/it.c", "broken");
    await workspace.fails("build");
    expect(await times()).toEqual(before);

    await workspace.ok("clean");
    expect(await workspace.exists(`it/build/${debug}`)).toBe(false);
  },
);

test("a CMake project that sets its flags anew still gets the build type's", async ({
  workspace,
  tools,
  execute,
}) => {
  const anew = ["C_FLAGS", "C_FLAGS_DEBUG", "EXE_LINKER_FLAGS_DEBUG"];
  await writeProject(workspace, tools, "cmake", {
    source: "int it(void) { return ONE + CHAINED; }",
    extra: {
      "CMakeLists.txt": anew.map((it) => `set(CMAKE_${it} "")`).join("\n"),
      "own.cmake": "add_compile_definitions(CHAINED=10)",
    },
  });
  const Debug = { defines: "ONE=(2 > 1)", linkerArgs: "-Wl,--defsym=marker=1" };
  const blocks = { native: { buildTypes: { Debug } } };
  await workspace.manifest(manifestOf("cmake", ["--toolchain", "own.cmake"], blocks));
  await workspace.ok("build");
  const app = installed(workspace, "bin/app");
  expect(await execute(app)).toBe("11");
  expect((await tools.run("readelf", ["-sW", app])).stdout).toContain("marker");
});

test("nothing is installed outside the workspace", async ({ workspace, sandbox, tools }) => {
  tools.need("cmake");
  await writeFiles(workspace, {
    "ws.yaml": "buildWith: cmake",
    "CMakeLists.txt": cmakeLists(
      `install(FILES ws.yaml DESTINATION "${sandbox.path("outside")}")`,
      `install(FILES ws.yaml DESTINATION "${workspace.path("inside")}")`,
    ),
  });
  expect((await workspace.ok("build")).stderr).toMatch(/left out.*outside\/ws\.yaml/s);
  await expect(fs.stat(sandbox.path("outside"))).rejects.toThrow();
  expect(await workspace.exists("inside/ws.yaml")).toBe(true);
});

test.for(["cmake", "meson", "command"] as const)(
  "%s builds in a path with spaces",
  async (system, { workspace, tools, execute }) => {
    const project = await workspace.another({ name: "my project" });
    await writeProject(project, tools, system);
    await project.ok("build");
    expect(await execute(installed(project, "bin/app"))).toBe("1");
  },
);

test("Meson downloads no wrap", async ({ workspace, tools }) => {
  await writeProject(workspace, tools, "meson", {
    extra: {
      "meson.build": "subproject('far')",
      "subprojects/far.wrap": `[wrap-git]\nurl = ${workspace.path("far.git")}\nrevision = head`,
    },
  });
  expect((await workspace.fails("build")).stderr).toContain("downloading is disabled");
});

const HANDWRITTEN = `for it; do case $it in --prefix=*) prefix=\${it#*=};; *) exit 9;; esac; done
sed "s|@prefix@|$prefix|g" Makefile.in > Makefile`;

test("a configure script of one's own runs in a copy of the sources", async ({
  workspace,
  tools,
}) => {
  tools.need("make");
  const installing = (to: string) => `all:\ninstall:\n\tmkdir -p ${to} && cp it.h ${to}`;
  await writeFiles(workspace, {
    "ws.yaml": "buildWith: configure",
    configure: HANDWRITTEN,
    "Makefile.in": installing("$(DESTDIR)@prefix@/include"),
    "it.h": "one",
  });
  await workspace.ok("build");
  await workspace.write("it.h", "two");
  await workspace.ok("build");
  expect(await workspace.read(`build/${debug}/install/include/it.h`)).toBe("two");
  expect(await workspace.exists("Makefile")).toBe(false);

  await workspace.write("Makefile.in", installing("@prefix@/include"));
  expect((await workspace.fails("build")).stderr).toContain("nothing below DESTDIR");
});

test("configure says what is wrong with a folder", async ({ workspace }) => {
  const project = await workspace.another({ name: "my project" });
  await writeFiles(project, { "ws.yaml": "name: it\nbuildWith: configure", "configure.ac": "" });
  expect((await project.fails("build")).stderr).toContain("autoreconf --install");
  await project.write("configure", HANDWRITTEN);
  expect((await project.fails("build")).stderr).toMatch(/without\s+spaces/);
});

const SCRIPTED = "buildWith: { command: [sh, make.sh, <Install>] }";

test("a command needs no compiler", async ({ workspace, sandbox }) => {
  await writeFiles(workspace, { "ws.yaml": SCRIPTED, "make.sh": 'echo "[$CC]" > said' });
  const env = await pathWithout(sandbox, ["gcc", "clang", "swiftc"]);
  await workspace.with({ env }).ok("build");
  expect(await workspace.read("said")).toBe("[]\n");
  expect(await workspace.exists(`build/${debug}/install`)).toBe(false);
});

test("a command that is killed, or that has nothing to do, loses no install tree", async ({
  workspace,
}) => {
  const script = (text: string) => workspace.write("make.sh", text);
  await workspace.manifest(SCRIPTED);
  await script('mkdir -p "$1" && echo whole > "$1/a"');
  await workspace.ok("build");
  const before = await changeTimes(workspace, "a");

  await script('mkdir -p "$1" && echo half > "$1/b" && kill -9 $PPID');
  expect((await workspace.run("build")).code).toBe(137);
  await script("");
  expect((await workspace.ok("build")).stderr).toContain("installed nothing");

  expect(await workspace.exists(`build/${debug}/install/b`)).toBe(false);
  expect(await changeTimes(workspace, "a")).toEqual(before);
});

test("a command's install folder is not pruned if it is the user's", async ({ workspace }) => {
  const notes = `build/${debug}/install/notes.txt`;
  await writeFiles(workspace, { "ws.yaml": SCRIPTED, "make.sh": 'touch "$1/a"', [notes]: "mine" });
  await workspace.ok("build");
  await workspace.ok("clean");
  expect(await workspace.read(notes)).toBe("mine\n");
});

test("a command may delete the build folder first", async ({ workspace }) => {
  const script = 'rm -rf build && mkdir -p "$1" && touch "$1/a"';
  await writeFiles(workspace, { "ws.yaml": SCRIPTED, "make.sh": script });
  await workspace.ok("build");
  await workspace.ok("build");
  expect(await workspace.exists(`build/${debug}/install/a`)).toBe(true);
});

test("a stand-in for MSBuild gets the build type's sheet, and its install tree is pruned", async ({
  workspace,
  sandbox,
}) => {
  const bin = await sandbox.folder("bin");
  const script = `#!/bin/sh
    for it; do case $it in
      /p:ForceImportAfterCppTargets=*) cp "\${it#*=}" sheet;;
      /p:Out=*) mkdir -p "\${it#*=}" && cp *.h "\${it#*=}";;
    esac; done\n`;
  await fs.writeFile(bin.path("msbuild"), script, { mode: 0o755 });
  workspace.env.PATH = `${bin.dir}${delimiter}${process.env.PATH}`;
  await writeFiles(workspace, {
    "ws.yaml": `buildWith:
  msbuild: it.sln
  args: ["/p:Out=<Install>/include", /p:EnableASAN=true]
native:
  buildTypes:
    Debug: { defines: "A=<1;2>", cppArgs: -fsanitize=address, sanitize: address, lto: true }`,
    "new.h": "",
    "old.h": "",
  });
  const { stderr } = await workspace.ok("build");
  expect(stderr.match(/does not pass .*/g)).toEqual(["does not pass lto on to MSBuild"]);
  await workspace.remove("old.h");
  await workspace.ok("build");
  expect(await workspace.read("sheet")).toMatch(/A=&lt;1%3B2&gt;.*-fsanitize=address/s);
  expect(await workspace.tree(`build/${debug}/install/include`)).toEqual(["new.h"]);
});

test("a configure project follows an edit of a static library that it links", async ({
  workspace,
  tools,
  execute,
}) => {
  const source = "#include <low.h>\nint it(void) { return low(); }";
  await writeProject(workspace, tools, "configure", { source, library: "low" });
  const sourceDependencies = { low: { git: "https://example.com/low.git" } };
  await workspace.manifest(manifestOf("configure", [], { sourceDependencies }));
  await workspace.write("low/ws.yaml", "native: { libraries: { low: { linkage: static } } }");
  for (const value of ["1", "2"]) {
    for (const [path, text] of Object.entries(library("low", value)))
      if (value === "1" || path.endsWith(".c")) await workspace.write(`low/${path}`, text);
    await workspace.ok("build");
    expect(await execute(installed(workspace, "bin/app"))).toBe(value);
  }
});

test("a project that the shell reached through a link is installed whole", async ({
  workspace,
  tools,
}) => {
  await writeProject(workspace, tools, "cmake");
  const link = (await workspace.another()).path("link");
  await fs.symlink(workspace.dir, link);
  await workspace.with({ cwd: link, env: { PWD: link } }).ok("build");
  expect(await workspace.tree(installed(workspace, "lib"))).toEqual(["libit.so"]);
});
