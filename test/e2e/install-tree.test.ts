import fs from "node:fs";
import { expect } from "vitest";
import { debug, host, test } from "../support/native-fixtures.ts";
import { moduleManifest, printing, publishModule, writeFiles } from "../support/native-project.ts";

const cmakeLists = (...lines: string[]) =>
  ["cmake_minimum_required(VERSION 3.19)", "project(it C)", ...lines].join("\n");

/** One variant, to save time. */
const only = (configuration: string, platform: string = host) => ({
  configurationSetTypes: {
    ONE: { like: "DLL", platforms: [platform], configurations: [configuration] },
  },
  configurationSets: { main: { type: "ONE" } },
});

/** A project that `make.sh` installs. The script runs in the install tree, whose path is `$1`. */
const SCRIPTED = { buildWith: { command: ["sh", "-e", "make.sh", "<Install>"] } };
const script = (...lines: string[]) => ({
  "f.c": "int f(void) { return 7; }",
  "make.sh": ['src=$PWD; mkdir -p "$1"; cd "$1"; mkdir -p bin lib include share', ...lines].join(
    "\n",
  ),
});

test("links stay links, and each binary's debug information is split off once", async ({
  workspace,
  repo,
  tools,
  execute,
}) => {
  tools.need("cmake");
  const blocks = { buildWith: "cmake", ...only("Release") };
  const project = await publishModule(workspace, repo, "f", blocks, {
    "f.c": "int f(void) { return 7; }",
    "main.c": printing("f()", "int f(void);"),
    "CMakeLists.txt": cmakeLists(
      "add_library(f SHARED f.c)",
      "set_target_properties(f PROPERTIES VERSION 1.2.3 SOVERSION 1)",
      "add_library(plugin MODULE f.c)",
      "add_executable(helper main.c)",
      "target_link_libraries(helper f)",
      'set_target_properties(helper PROPERTIES INSTALL_RPATH "${CMAKE_INSTALL_PREFIX}/lib")',
      "install(TARGETS f)",
      "install(TARGETS plugin DESTINATION lib/f)",
      "install(TARGETS helper DESTINATION libexec/f)",
    ),
  });
  const variant = `${host}_Release`;
  const stamp = () =>
    fs.statSync(project.path("build", variant, "install/libexec/f/helper")).ctimeMs;
  const before = stamp();
  await project.ok("buildRelease");
  expect(stamp()).toBe(before);
  await project.remove(".");

  await workspace.declare(repo, {
    "dep/f": { dependency: "org:f:1.0", configuration: "build->*" },
  });
  await workspace.ok("fetch");
  const at = (path: string) => workspace.path("dep/f", variant, path);
  expect(fs.readlinkSync(at("lib/libf.so"))).toBe("libf.so.1");
  expect(fs.readlinkSync(at("lib/libf.so.1"))).toBe("libf.so.1.2.3");
  expect(await execute(at("libexec/f/helper"))).toBe("7");
  const binaries = ["lib/f/libplugin.so", "lib/libf.so.1.2.3", "libexec/f/helper"];
  const zip = repo.path(`org/f/1.0/f-debugging_${variant}-1.0.zip`);
  const listed = (await tools.run("unzip", ["-Z1", zip])).stdout.match(
    /(?<=_Release\/).*[^/\n]$/gm,
  );
  expect(listed).toEqual(binaries.map((it) => `${it}.debug`));
  const sections = async (path: string) => (await tools.run("readelf", ["-SW", at(path)])).stdout;
  for (const binary of binaries) {
    expect(await sections(binary)).not.toContain(".debug_info");
    expect(await sections(`${binary}.debug`)).toContain(".debug_info");
  }
});

test("config files lead to the user's copies of the module and of its dependency", async ({
  workspace,
  sandbox,
  repo,
  tools,
}) => {
  tools.need("cmake");
  await sandbox.folder("real home");
  fs.symlinkSync(sandbox.path("real home"), sandbox.path("linked home"));
  const builder = await workspace.another({ name: "builder" });
  const low = script(
    'gcc -c -fPIC "$src/f.c" -o "$src/f.o"; ar rc lib/liblow.a "$src/f.o"',
    'echo "int f(void);" > include/low.h',
  );
  await publishModule(builder, repo, "low", { ...SCRIPTED, ...only("Debug") }, low);
  const project = await workspace.another({ name: "the high" });
  await writeFiles(project, {
    ...moduleManifest("high", repo, {
      buildWith: "cmake",
      packedDependencies: { "dep/low": "org:low:1.0" },
      ...only("Debug"),
    }),
    "high.h": "#include <low.h>\nint high(void);",
    "high.c": '#include "high.h"\nint high(void) { return f() + 1; }',
    "high.pc.in": [
      "prefix=@CMAKE_INSTALL_PREFIX@\nName: high\nDescription: high\nVersion: 1",
      "Cflags: -I${prefix}/include -I@LOW_DIR@\nLibs: -L${prefix}/lib -lhigh @LOW@",
    ].join("\n"),
    "CMakeLists.txt": cmakeLists(
      `set(LOW_DIR "\${CMAKE_SOURCE_DIR}/dep/low/${debug}/include")`,
      `file(REAL_PATH "dep/low/${debug}/lib/liblow.a" LOW)`,
      "add_library(high STATIC high.c)",
      'target_link_libraries(high PUBLIC "${LOW}")',
      'file(REAL_PATH "${LOW_DIR}" REAL_DIR)',
      'target_include_directories(high PUBLIC "${REAL_DIR}")',
      'install(TARGETS high EXPORT all DESTINATION "${CMAKE_INSTALL_PREFIX}/lib" INCLUDES DESTINATION include)',
      'install(EXPORT all FILE HiConfig.cmake NAMESPACE Hi:: DESTINATION "${CMAKE_INSTALL_PREFIX}/lib/cmake/Hi")',
      "configure_file(high.pc.in high.pc @ONLY)",
      'install(FILES "${CMAKE_BINARY_DIR}/high.pc" DESTINATION lib/pkgconfig)',
      "install(FILES high.h TYPE INCLUDE)",
    ),
  });
  await project.ok("publish", "--home", sandbox.path("linked home"));
  await project.remove(".");
  await sandbox.remove("real home");

  await workspace.declare(repo, {
    "dep/high": { dependency: "org:high:1.0", configuration: "build->*" },
  });
  await writeFiles(workspace, {
    "main.c": printing("high()", "#include <high.h>"),
    "CMakeLists.txt": cmakeLists(
      "find_package(Hi REQUIRED)",
      "add_executable(app main.c)",
      "target_link_libraries(app Hi::high)",
    ),
  });
  await workspace.ok("fetch");
  const commands = `for it in PREFIX_PATH=.ws/cmake TOOLCHAIN_FILE=.ws/cmake/toolchain.cmake; do
      cmake -GNinja -B out -DCMAKE_BUILD_TYPE=Debug -DCMAKE_$it >&2
      cmake --build out >&2; out/app; rm -r out
    done
    export PKG_CONFIG_PATH=$PWD/dep/high/${debug}/lib/pkgconfig:$PWD/.ws/pkgconfig/${debug}
    gcc main.c $(pkg-config --cflags --libs high); ./a.out`;
  expect((await tools.run("bash", ["-ec", commands], { cwd: workspace.dir })).stdout).toBe(
    "8\n8\n8\n",
  );
});

test("a path that cannot be rewritten stops the publish, until it is replaced", async ({
  workspace,
  repo,
}) => {
  const files = script(
    'printf \'// from %s\\n#include "%s/f.h"\\n\' "$src" "$src" > include/f.h',
    'gcc -shared -fPIC -Df="prefix(void) { return *\\"$1\\" + (long) \\"$1\\"; } int f" "$src/f.c" -o lib/libf.so',
  );
  const blocks = { ...SCRIPTED, ...only("Debug") };
  await writeFiles(workspace, { ...moduleManifest("f", repo, blocks), ...files });
  const { stderr } = await workspace.fails("publish");
  expect(stderr).toContain("a path into the project's folder would be published");
  expect(stderr).toContain("include/f.h:2:11");
  expect(stderr.match(/lib\/libf.so has the absolute path .* compiled in/g)).toHaveLength(1);

  const declare = (more: object) => {
    const packageArtifacts = { all: { from: `build/${debug}/install`, ...more } };
    return writeFiles(workspace, moduleManifest("f", repo, { ...blocks, packageArtifacts }));
  };
  await declare({});
  expect((await workspace.fails("publish")).stderr).toContain("include/f.h:2:11");
  expect(await repo.tree()).toEqual([]);
  await declare({ replace: [{ text: workspace.dir, with: "f" }] });
  await workspace.ok("publish");
});

test("a build that ignores CC is refused, but data may be for any machine", async ({
  workspace,
  repo,
  tools,
  skip,
}) => {
  skip(host === "arm64", "arm64 must be another machine");
  tools.need("aarch64-g++");
  const write = (line: string, more: object = {}) =>
    writeFiles(workspace, {
      ...moduleManifest("f", repo, { ...SCRIPTED, ...only("Release", "arm64"), ...more }),
      ...script(`rm -f lib/*; gcc -c "$src/f.c" -o "$src/f.o"; ${line}`),
    });
  const complaint = `was built for linux ${host}, not for linux arm64`;
  await write('ar rc lib/libf.a "$src/f.o"');
  expect((await workspace.fails("publish")).stderr).toContain(
    `lib/libf.a of f arm64_Release ${complaint}`,
  );
  for (const name of ["import_<Platform>_<Configuration>", "libraries_arm64"]) {
    await write("", { packageArtifacts: { [name]: { include: "f.o" } } });
    expect((await workspace.fails("publish")).stderr).toContain(`f.o ${complaint}`);
  }
  expect(await repo.tree()).toEqual([]);
  await write(`gcc -shared "$src/f.o" -o share/sample.so
    aarch64-linux-gnu-gcc -shared "$src/f.c" -o lib/libf.so`);
  await workspace.ok("publish");
});

test("no package has a link without its target, and a file is split only once", async ({
  workspace,
  repo,
  tools,
}) => {
  const files = script(
    'gcc -g -shared -fPIC "$src/f.c" -o lib/libf.so; echo data > share/data',
    "objcopy --only-keep-debug lib/libf.so lib/f.debug",
    "objcopy --strip-debug --add-gnu-debuglink=lib/f.debug lib/libf.so",
    'ln -s lib lib64; ln -s "$1/share/data" include/data.h; ln -s include headers',
    'ln -s "$src/f.c" share/f.c',
  );
  await publishModule(workspace, repo, "f", { ...SCRIPTED, ...only("Debug") }, files);
  const listed = async (stage: string) => {
    const { stdout } = await tools.run("unzip", [
      "-Z",
      repo.path(`org/f/1.0/f-${stage}_${debug}-1.0.zip`),
    ]);
    const entries = [...stdout.matchAll(/^([-l]).* \w+_Debug\/(?!lib\/ws\/)(.*)$/gm)];
    return entries.map(([, kind, path]) => (kind === "l" ? `${path}@` : path)).join(" ");
  };
  expect(await listed("import")).toBe("headers@ include/data.h@ lib/libf.so lib64@ share/data");
  expect(await listed("runtime")).toBe("lib/libf.so lib64@ share/data share/f.c");
  expect(await listed("debugging")).toBe("lib/f.debug");
});
