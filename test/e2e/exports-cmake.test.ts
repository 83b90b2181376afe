import { expect } from "vitest";
import { ARM64, ARM64_GCC, fetchPng, shellIn } from "../support/exported-modules.ts";
import { debug, release, test } from "../support/native-fixtures.ts";
import { printing, writeFiles } from "../support/native-project.ts";

const TOOLCHAIN = "--toolchain .ws/cmake/toolchain.cmake";
const BOTH = [
  { variant: debug, value: 1, postfix: "d" },
  { variant: release, value: 2 },
];

const project = (...lines: string[]) =>
  ["cmake_minimum_required(VERSION 3.10)", "project(app C)", ...lines].join("\n");
const program = (name: string, libraries: string) =>
  [
    `add_executable(${name} \${CMAKE_SOURCE_DIR}/main.c)`,
    `target_link_libraries(${name} ${libraries})`,
  ].join("\n");
const build = (options: string, cmake = "cmake") =>
  `${cmake} -G Ninja -B out ${options} >&2; ${cmake} --build out >&2`;
const failing = (options: string) => `rm -rf out; ! cmake -G Ninja -B out ${options} 2>&1`;
const oneLine = (text: string) => text.replace(/\s+/g, " ");

/** Each way to ask for a library, some in a directory whose targets the top one cannot see. */
const EVERY_WAY = {
  "CMakeLists.txt": project(
    "add_subdirectory(sub)",
    "find_library(FOUND png16)",
    program("path", "${FOUND}"),
    program("name", "png16"),
    "find_package(libpng CONFIG REQUIRED)",
    program("config", "libpng::libpng"),
  ),
  "sub/CMakeLists.txt": [
    "find_package(PNG REQUIRED)",
    program("target", "PNG::PNG"),
    program("variables", "${PNG_LIBRARIES}"),
    "target_include_directories(variables PRIVATE ${PNG_INCLUDE_DIRS})",
    "find_package(PkgConfig REQUIRED)",
    "pkg_check_modules(PC REQUIRED IMPORTED_TARGET libpng16)",
    program("pc", "PkgConfig::PC"),
  ].join("\n"),
};
const RUN_ALL = "for it in path name config sub/target sub/variables sub/pc; do out/$it; done";
const sixTimes = (text: string) => Array(6).fill(text).join("\n");

test.for(["shared", "static"] as const)(
  "every search finds the %s library, in the build type's configuration",
  async (linkage, { workspace, repo, tools }) => {
    tools.need("cmake");
    const forms = BOTH.map((it) => ({ ...it, linkages: [linkage] }));
    await fetchPng({ workspace, repo, tools }, forms);
    await writeFiles(workspace, EVERY_WAY);
    const sh = shellIn(workspace, tools);
    expect(await sh(build(TOOLCHAIN), RUN_ALL)).toBe(sixTimes("2 2"));
    expect(await sh(build("-DCMAKE_BUILD_TYPE=Debug"), RUN_ALL)).toBe(sixTimes("1 1"));
  },
);

test("CMake 4 builds through a preset, and follows a version switch", async ({
  workspace: first,
  repo,
  tools,
}) => {
  const cmake = `${tools.needCmake4()}/cmake`;
  const workspace = await first.another({ name: "a b", home: "home é" });
  await fetchPng({ workspace, repo, tools }, BOTH);
  const presets = JSON.stringify({ version: 4, include: [".ws/cmake/presets.json"] });
  await writeFiles(workspace, { ...EVERY_WAY, "CMakeUserPresets.json": presets });
  const sh = shellIn(workspace, tools);
  const again = [
    `${cmake} --build --preset ws-${debug} >&2`,
    RUN_ALL.replace("out", `out/${debug}`),
  ];
  expect(await sh(`${cmake} -G Ninja --preset ws-${debug} >&2`, ...again)).toBe(sixTimes("1 1"));
  await fetchPng({ workspace, repo, tools }, [{ variant: debug, value: 3 }], { version: "2.0" });
  expect(await sh(...again)).toBe(sixTimes("3 3"));
});

test("a multi-config build gets each configuration's headers and libraries", async ({
  workspace,
  repo,
  tools,
}) => {
  tools.need("cmake");
  const blocks = { native: { buildTypes: { Asan: { like: "Debug" } } } };
  await fetchPng({ workspace, repo, tools }, BOTH, { blocks });
  const lists = project(
    "find_package(PNG REQUIRED)",
    program("target", "PNG::PNG"),
    program("variables", "${PNG_LIBRARIES}"),
  );
  await workspace.write("CMakeLists.txt", lists);
  const types = "Debug;RelWithDebInfo;Asan";
  const printed = await shellIn(workspace, tools)(
    `cmake -G 'Ninja Multi-Config' -B out ${TOOLCHAIN} '-DCMAKE_CONFIGURATION_TYPES=${types}' >&2`,
    `for it in ${types.replaceAll(";", " ")}; do`,
    "  cmake --build out --config $it >&2; out/$it/target; out/$it/variables",
    "done",
  );
  expect(printed.split("\n")).toEqual(["1 1", "1 1", "2 2", "2 2", "1 1", "1 1"]);
});

test("WS_CONFIGURATION and a chained toolchain file reach try_compile", async ({
  workspace,
  repo,
  tools,
}) => {
  tools.need("cmake");
  const blocks = { native: { buildTypes: { Asan: { like: "Debug" } } } };
  const forms = [...BOTH, { variant: debug.replace("Debug", "Asan"), value: 5 }];
  await fetchPng({ workspace, repo, tools }, forms, { blocks });
  await writeFiles(workspace, {
    "mine.cmake": "add_compile_definitions(MINE)\nset(CMAKE_FIND_ROOT_PATH /nowhere)\n"
      .concat("set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)\n")
      .concat("set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)\n")
      .concat("set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)"),
    "probe.c": "#ifndef MINE\n#error\n#endif\nint main(void) { return 0; }",
    "CMakeLists.txt": project(
      "try_compile(WORKS ${CMAKE_BINARY_DIR}/probe ${CMAKE_SOURCE_DIR}/probe.c)",
      "if(NOT WORKS)\nmessage(FATAL_ERROR probe)\nendif()",
      "find_package(PNG REQUIRED)",
      "find_package(libpng REQUIRED)",
      program("target", "PNG::PNG"),
      program("config", "libpng::libpng"),
    ),
  });
  const options = "-DCMAKE_BUILD_TYPE=Debug -DWS_CONFIGURATION=Asan";
  const chained = `${TOOLCHAIN} ${options} -DWS_CHAINLOAD_TOOLCHAIN_FILE=mine.cmake`;
  expect(await shellIn(workspace, tools)(build(chained), "out/target; out/config")).toBe(
    "5 5\n5 5",
  );
});

test("WS_PLATFORM alone makes a cross build", async ({ workspace, repo, tools, skip }) => {
  skip(process.arch !== "x64", "arm64 is the other machine");
  for (const tool of ["cmake", "aarch64-g++", "qemu-aarch64"] as const) tools.need(tool);
  const cross = { variant: "arm64_Release", value: 7, compiler: ARM64_GCC };
  await fetchPng({ workspace, repo, tools }, [...BOTH, cross], { blocks: ARM64 });
  await writeFiles(workspace, EVERY_WAY);
  const run = RUN_ALL.replace("do out", "do qemu-aarch64 -L /usr/aarch64-linux-gnu out");
  expect(await shellIn(workspace, tools)(build(`${TOOLCHAIN} -DWS_PLATFORM=arm64`), run)).toBe(
    sixTimes("7 7"),
  );
});

test("what the workspace cannot give is an error, and never the system's copy", async ({
  workspace,
  repo,
  tools,
}) => {
  tools.need("cmake");
  await fetchPng({ workspace, repo, tools }, [{ variant: debug, value: 1 }]);
  const sh = shellIn(workspace, tools);
  const refusal = async (options: string, ...lines: string[]) => {
    await workspace.write("CMakeLists.txt", project(...lines));
    return oneLine(await sh(failing(`${TOOLCHAIN} ${options}`)));
  };
  for (const line of ["find_package(PNG)", "find_package(libpng REQUIRED)"])
    expect(await refusal("-DCMAKE_BUILD_TYPE=Release", line)).toContain(`no variant ${release}`);
  expect(await refusal("", "set(ZLIB_USE_STATIC_LIBS ON)", "find_package(ZLIB)")).toMatch(
    /ZLIB::ZLIB uses \S+libz\.a, but the workspace has that library in zlib.*has \(libz\.so\)/,
  );
  expect(await refusal("-DWS_PLATFORM=vax")).toContain("there is no platform vax");
  expect(await refusal("-DWS_CONFIGURATION=Fast")).toContain("there is no configuration Fast");
});

test("the system's config file does not step in for another version, or for none", async ({
  workspace,
  repo,
  tools,
}) => {
  for (const tool of ["cmake", "fmt"] as const) tools.need(tool);
  await repo.add("org:fmtlib:1.0", {
    "include/fmt/core.h": "#define MINE 4",
    "lib/pkgconfig/fmt.pc":
      "Name: fmt\nDescription: x\nVersion: 1.0\nCflags: -I${pcfiledir}/../../include\n",
  });
  await workspace.declare(repo, { "dep/fmtlib": "org:fmtlib:1.0" });
  await workspace.ok("fetch");
  await writeFiles(workspace, {
    "main.c": printing("MINE", "#include <fmt/core.h>"),
    "CMakeLists.txt": project("find_package(fmt ${ASKED} REQUIRED)", program("app", "fmt::fmt")),
  });
  const sh = shellIn(workspace, tools);
  expect(await sh(build("-DCMAKE_PREFIX_PATH=.ws/cmake"), "out/app")).toBe("4");
  expect(oneLine(await sh(failing(`${TOOLCHAIN} -DASKED=9`)))).toContain(
    "the workspace has fmt 1.0, which does not suit the request for 9",
  );
});

test("the prefix alone serves find modules", async ({ workspace, repo, tools }) => {
  tools.need("cmake");
  await fetchPng({ workspace, repo, tools }, BOTH);
  const lists = project(
    "find_package(PNG REQUIRED)",
    program("target", "PNG::PNG"),
    "target_compile_definitions(target PRIVATE WS_PNG)",
    "find_package(PkgConfig REQUIRED)",
    "pkg_check_modules(PC REQUIRED IMPORTED_TARGET libpng16)",
    program("pc", "PkgConfig::PC"),
  );
  await workspace.write("CMakeLists.txt", lists);
  const sh = shellIn(workspace, tools);
  expect(await sh(build("-DCMAKE_PREFIX_PATH=.ws/cmake"), "out/target; out/pc")).toBe("2 2\n2 2");
});

test("what a project installs names neither ws's targets nor its run paths", async ({
  workspace,
  repo,
  tools,
}) => {
  for (const tool of ["cmake", "readelf"] as const) tools.need(tool);
  await fetchPng({ workspace, repo, tools }, BOTH);
  const lists = project(
    "find_package(PNG REQUIRED)",
    "add_library(mine STATIC main.c)",
    "target_link_libraries(mine PRIVATE ${PNG_LIBRARY})",
    program("app", "PNG::PNG"),
    "install(TARGETS mine app EXPORT mine)",
    "install(EXPORT mine DESTINATION cmake)",
  );
  await workspace.write("CMakeLists.txt", lists);
  const printed = await shellIn(workspace, tools)(
    build(TOOLCHAIN),
    "cmake --install out --prefix tree >&2; cat tree/cmake/*; readelf -d tree/bin/app",
  );
  expect(printed).toContain("libpng16.so");
  expect(printed).not.toMatch(/ws::|RPATH|RUNPATH/);
});
