import fs from "node:fs";
import { expect } from "vitest";
import { cmakeLists, manifestOf, SYSTEMS, writeProject } from "../support/external-projects.ts";
import { debug, host, test } from "../support/native-fixtures.ts";
import { moduleManifest, printing, publishModule, writeFiles } from "../support/native-project.ts";

const only = (configuration: string) => ({
  configurationSetTypes: {
    ONE: { like: "DLL", platforms: [host], configurations: [configuration] },
  },
  configurationSets: { main: { type: "ONE" } },
});
const scripted = (line: string) => ({
  buildWith: { command: ["sh", "-ec", `mkdir -p $0/lib $0/bin $0/include; ${line}`, "<Install>"] },
});
const sanitize = ["-fsanitize=address"];
const ASAN = { buildTypes: { Asan: { like: "Debug", cArgs: sanitize, linkerArgs: sanitize } } };

/** It has the soname of the system's zlib and none of its code, so no build tool can run on it. */
const ZLIB = scripted(`$CC $CFLAGS $LDFLAGS -shared -Wl,-soname,libz.so.1 z.c -o $0/lib/libz.so.1
  ln -s libz.so.1 $0/lib/libz.so; cp z.h $0/include`);
const ZLIB_FILES = { "z.c": "int z(void) { return 7; }", "z.h": "int z(void);" };
const USES_Z = { library: "z", source: "#include <z.h>\nint it(void) { return z(); }" };

const BY_CONFIGURATION = "int f(void) {\n#ifdef NDEBUG\nreturn 2;\n#endif\nreturn 1; }";

test.for([
  ["copies", "app: f.o\n\t$(CC) main.c f.o -o app\nall: app\n\tcp app $(P)/bin"],
  ["links anew", "all: f.o\n\t$(CC) main.c f.o -o $(P)/bin/app"],
  ["archives", "all: f.o\n\tar rc $(P)/a.a f.o\n\t$(CC) $(CFLAGS) main.c f.o -o $(P)/bin/app"],
])(
  "a Makefile that %s another variant's code is stopped, and works in a copy",
  async ([, rules], { workspace, tools, execute }) => {
    tools.need("make");
    const manifest = (more: string) =>
      workspace.manifest(`buildWith: { command: [make, dir, all, "P=<Install>"]${more} }`);
    await writeFiles(workspace, {
      "f.c": BY_CONFIGURATION,
      "main.c": printing("f()", "int f(void);"),
      Makefile: `${rules}\ndir:\n\tmkdir -p $(P)/bin`,
    });
    await manifest("");
    await workspace.ok("build");
    await workspace.ok("clean");
    expect((await workspace.fails("buildRelease")).stderr).toMatch(
      /_Release holds code built for \w+_Debug.*inCopy: true/s,
    );
    await manifest(", inCopy: true");
    const result = async (configuration: string) => {
      await workspace.ok(`build${configuration}`);
      return execute(workspace.path("build", `${host}_${configuration}`, "install/bin/app"));
    };
    expect([await result("Release"), await result("Debug")]).toEqual(["2", "1"]);
  },
);

test("variants may have the same code if it is prebuilt, or compiled for each", async ({
  workspace,
  tools,
}) => {
  await writeFiles(workspace, { "f.c": BY_CONFIGURATION, "g.c": "int g;" });
  await tools.run("gcc", ["-shared", "g.c", "-o", "given.so"], { cwd: workspace.dir });
  const { buildWith } = scripted(`test -f libg.so || cp given.so libg.so; cp libg.so $0/lib
    gcc -c f.c -o $WS_CONFIGURATION.o; gcc -shared $WS_CONFIGURATION.o -o libf.so; cp libf.so $0/lib`);
  await workspace.manifest(JSON.stringify({ buildWith }));
  for (const task of ["build", "buildRelease"]) await workspace.ok(task);
});

test.for([
  [
    "libit.so needs libz.so.1",
    "target_link_libraries(it z::z)",
    "int z(); int f() { return z(); }",
  ],
  ["z.h", "target_include_directories(it PRIVATE ${z_DIRS})", "#include <z.h>"],
])(
  "a module that is used and not declared stops the publish: %s",
  async ([evidence, line = "", source = ""], { workspace, repo, tools }) => {
    tools.need("cmake");
    await publishModule(workspace, repo, "z", { ...ZLIB, ...only("Debug") }, ZLIB_FILES);
    const packedDependencies = { "dep/z": "org:z:1.0" };
    const sub = (more: object) =>
      moduleManifest("it", repo, { buildWith: "cmake", ...only("Debug"), ...more })["ws.yaml"];
    await writeFiles(workspace, {
      ...moduleManifest("top", repo, { subprojects: ["it"], packedDependencies, ...only("Debug") }),
      "it/ws.yaml": sub({}),
      "it/it.c": source,
      "it/CMakeLists.txt": cmakeLists(
        "find_package(z REQUIRED)",
        `set(z_DIRS ../dep/z/${debug}/include)`,
        "add_library(it SHARED it.c)",
        line,
        "install(TARGETS it)",
      ),
    });
    const message = "it uses z, but does not depend on it";
    expect((await workspace.ok("build")).stderr).toContain(message);
    const { stderr } = await workspace.fails("publish");
    for (const text of [message, evidence, 'packedDependencies: { dep/z: "org:z:1.0" }'])
      expect(stderr).toContain(text);
    await workspace.write("it/ws.yaml", sub({ packedDependencies }));
    expect((await workspace.ok("publish")).stderr).not.toContain(message);
  },
);

test.for(SYSTEMS)(
  "%s runs on the system's zlib, and what it builds on the declared one",
  async (system, { workspace, repo, tools, execute, sandbox }) => {
    // A command gets the whole loader path unless there is a sanitizer.
    const configuration = system === "command" ? "Asan" : "Debug";
    const blocks = { native: ASAN, ...only(configuration) };
    await publishModule(workspace, repo, "z", { ...ZLIB, ...blocks }, ZLIB_FILES);
    await writeProject(workspace, tools, system, USES_Z);
    const repositories = [{ ivy: repo.dir }];
    const packedDependencies = { "dep/z": "org:z:1.0" };
    const identity = { group: "org", version: "1.0", publishPackages: { repositories } };
    await workspace.manifest(
      manifestOf(system, [], { ...identity, repositories, packedDependencies, ...blocks }),
    );
    await workspace.ok("publish");
    const variant = `${host}_${configuration}`;
    expect(await execute(workspace.path("build", variant, "install/bin/app"))).toBe("7");
    const zip = repo.path(`org/it/1.0/it-runtime_${variant}-1.0.zip`);
    await tools.run("unzip", [zip, "-d", sandbox.path("out")]);
    const published = fs.readFileSync(sandbox.path("out", variant, "bin/app"), "latin1");
    expect(published).toContain("$ORIGIN/../lib");
    expect(published).not.toMatch(/\/cache\/|\/dep\/z/);
    const { stderr } = await workspace.fails(
      "build",
      "--platform",
      host,
      "--configuration",
      "Release",
    );
    expect(stderr).toMatch(/org:z:1\.0.*Release/);
  },
);

test("a sanitized zlib is built twice, and as a dependency", async ({ workspace, tools }) => {
  tools.need("cmake");
  await writeFiles(workspace, {
    "ws.yaml": JSON.stringify({
      buildWith: "cmake",
      subprojects: ["z"],
      projectDependencies: { z: null },
      native: ASAN,
    }),
    "main.c": printing("z()", "int z(void);"),
    "CMakeLists.txt": cmakeLists(
      "find_package(z REQUIRED)",
      "add_executable(app main.c)",
      "target_link_libraries(app z::z)",
      'add_custom_target(run ALL app > "${CMAKE_SOURCE_DIR}/said")',
    ),
    "z/ws.yaml": "buildWith: cmake",
    "z/z.c": ZLIB_FILES["z.c"],
    "z/CMakeLists.txt": cmakeLists(
      "add_library(z SHARED z.c)",
      "set_target_properties(z PROPERTIES SOVERSION 1)",
      "install(TARGETS z)",
    ),
  });
  for (const _ of [1, 2]) await workspace.ok("build", "--configuration", "Asan");
  expect(await workspace.read("said")).toBe("7\n");
});

test("a dependency's program finds the libraries of other modules", async ({
  workspace,
  repo,
  tools,
}) => {
  tools.need("cmake");
  const rare = "gcc -shared z.c -o $0/lib/librare.so";
  const both = scripted(`${rare}; gcc -shared -Wl,-soname,libz.so.1 z.c -o $0/lib/libz.so.1`);
  const low = await publishModule(workspace, repo, "z", { ...both, ...only("Debug") }, ZLIB_FILES);
  const lib = low.path("build", debug, "install/lib");
  const blocks = {
    ...scripted(`unset LD_LIBRARY_PATH LD_RUN_PATH; gcc main.c ${lib}/libz.so.1 -o $0/bin/one
      gcc main.c -L${lib} -lrare -o $0/bin/two`),
    packedDependencies: { "dep/z": "org:z:1.0" },
    ...only("Debug"),
  };
  await publishModule(workspace, repo, "gen", blocks, { "main.c": printing("z()", "int z();") });
  await low.remove(".");
  await workspace.declare(repo, { "dep/gen": "org:gen:1.0" }, { buildWith: "cmake" });
  await workspace.write(
    "CMakeLists.txt",
    `cmake_minimum_required(VERSION 3.19)\nproject(it NONE)
    execute_process(COMMAND sh -c "(one; dep/gen/${debug}/bin/two) > said")`,
  );
  await workspace.ok("build");
  expect(await workspace.read("said")).toBe("7\n7\n");
});
