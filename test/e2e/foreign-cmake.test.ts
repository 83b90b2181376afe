// What a CMake project's exported targets need reaches users who have no CMake.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { debug, test } from "../support/native-fixtures.ts";
import { printed, printing, publishModule, writeFiles } from "../support/native-project.ts";
import { declareProgram, neededBy } from "../support/prebuilt.ts";

const exporting = (name: string, targets: string, ...lines: string[]) =>
  [
    ...["cmake_minimum_required(VERSION 3.19)", "project(it C)", ...lines],
    `install(TARGETS ${targets} EXPORT all)`,
    `install(EXPORT all FILE ${name}Config.cmake NAMESPACE ${name}:: DESTINATION lib/cmake/${name})`,
  ].join("\n");
const built = { version: "1", buildWith: "cmake" };

test("each target keeps its own usage, in each configuration and linkage", async ({
  workspace,
  repo,
  tools,
}) => {
  tools.need("cmake");
  const low = await publishModule(workspace, repo, "low", built, {
    "low.c": "int low(void) { return FORM; }",
    "CMakeLists.txt": exporting(
      "Low",
      "dynamic archive",
      "add_library(dynamic SHARED low.c)",
      "add_library(archive STATIC low.c)",
      "set_target_properties(dynamic archive PROPERTIES OUTPUT_NAME low DEBUG_POSTFIX d)",
      "target_compile_definitions(dynamic PUBLIC FORM=1)",
      "target_compile_definitions(archive PUBLIC FORM=2)",
    ),
  });
  const packedDependencies = { "dep/low": "org:low:1" };
  const log = await publishModule(
    workspace,
    repo,
    "log",
    { ...built, packedDependencies },
    {
      "log.h": "int logs(void);",
      "log.c": "int low(void), inner(void); int logs(void) { return low() + inner(); }",
      "inner.c":
        "double cbrt(double), x = 27; int inner(void) { return 10 * (int)(cbrt(x) + .5); }",
      "CMakeLists.txt": exporting(
        "Log",
        "log log_static inner header_only",
        "find_package(Low REQUIRED)",
        "find_package(Threads REQUIRED)",
        "add_library(inner STATIC inner.c)",
        "target_link_libraries(inner PRIVATE m)",
        "add_library(log SHARED log.c)",
        "add_library(log_static STATIC log.c)",
        "foreach(it log log_static)",
        "  target_link_libraries(${it} PUBLIC Low::dynamic Threads::Threads PRIVATE inner)",
        "  target_include_directories(${it} INTERFACE $<INSTALL_INTERFACE:include/log-3>)",
        '  target_compile_definitions(${it} INTERFACE "LEVEL=$<IF:$<CONFIG:Debug>,100,200>"',
        '    $<$<COMPILE_LANGUAGE:CXX>:logs=broken> "WORDS=\\"a b\\"")',
        "endforeach()",
        "add_library(header_only INTERFACE)",
        "target_compile_definitions(header_only INTERFACE logs=broken)",
        "install(FILES log.h DESTINATION include/log-3)",
      ),
    },
  );
  for (const it of [low, log]) await fs.rm(it.dir, { recursive: true });
  const user = await workspace.another({ home: "another home" });
  await user.write(
    "main.c",
    printing(["logs() + LEVEL", "FORM", "(int)sizeof WORDS"], "#include <log.h>"),
  );

  await declareProgram(user, repo, ["log"], ["dep/log"]);
  expect(await printed(user)).toBe("131 1 4");
  expect(await printed(user, "--configuration", "Release")).toBe("231 1 4");
  await declareProgram(user, repo, ["log"], [{ use: "dep/log", linkage: "static" }]);
  expect(await printed(user)).toBe("132 2 4");
  expect(await neededBy(tools, user.path(`build/${debug}/bin/app`))).toEqual([]);
});

test("the usage follows a checkout's edits, and unreadable config files bring a warning", async ({
  workspace,
  tools,
}) => {
  tools.need("cmake");
  const withLevel = (level: number) =>
    exporting(
      "It",
      "it",
      "add_library(it STATIC it.c)",
      `target_compile_definitions(it INTERFACE LEVEL=${level})`,
    );
  await writeFiles(workspace, {
    "ws.yaml": `sourceDependencies: { it: { git: "https://example.com/it.git" } }
native: { executables: { app: { sources: main.c, implementation: it } } }`,
    "main.c": printing("it() + LEVEL", "#ifndef LEVEL\n#define LEVEL 0\n#endif", "int it();"),
    "it/ws.yaml": "buildWith: cmake",
    "it/it.c": "int it(void) { return 10; }",
    "it/CMakeLists.txt": withLevel(1),
  });
  expect(await printed(workspace)).toBe("11");
  await workspace.write("it/CMakeLists.txt", withLevel(2));
  expect(await printed(workspace)).toBe("12");

  await workspace.write("it/OtherConfig.cmake", 'message(FATAL_ERROR "no such luck")');
  const install = "install(FILES OtherConfig.cmake DESTINATION lib/cmake/Other)";
  await workspace.write("it/CMakeLists.txt", `${withLevel(2)}\n${install}`);
  const { stdout, stderr } = await workspace.ok("run");
  expect(stdout.trim()).toBe("10");
  expect(stderr).toMatch(
    /warning: the CMake files that it installs could not be read.*no such luck/s,
  );
});

test("an archive that only the .pc file knows can be asked for", async ({
  workspace,
  repo,
  tools,
}) => {
  tools.need("cmake");
  await publishModule(workspace, repo, "it", built, {
    "it.c": "double cbrt(double), x = 27; int it(void) { return cbrt(x) + .5; }",
    "it.pc": "Name: it\nDescription: it\nVersion: 1\nLibs: -lit\nLibs.private: -lm",
    "CMakeLists.txt": exporting(
      "It",
      "it",
      "add_library(it SHARED it.c)",
      "target_link_libraries(it PRIVATE m)",
      "add_library(archive STATIC it.c)",
      "set_target_properties(archive PROPERTIES OUTPUT_NAME it)",
      "install(TARGETS archive)",
      "install(FILES it.pc DESTINATION lib/pkgconfig)",
    ),
  });
  await declareProgram(workspace, repo, ["it"], [{ use: "dep/it", linkage: "static" }]);
  await workspace.write("main.c", printing("it()", "int it();"));

  expect(await printed(workspace)).toBe("3");
  expect(await neededBy(tools, workspace.path(`build/${debug}/bin/app`))).toEqual([]);
  const script = "gcc -static main.c $(pkg-config --static --libs it) && ./a.out";
  const options = { cwd: workspace.dir, env: { PKG_CONFIG_PATH: `.ws/pkgconfig/${debug}` } };
  expect((await tools.run("bash", ["-c", script], options)).stdout).toBe("3\n");
});
