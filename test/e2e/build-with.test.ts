import fs from "node:fs/promises";
import { expect } from "vitest";
import { cmakeLists } from "../support/external-projects.ts";
import { test } from "../support/native-fixtures.ts";
import {
  library,
  moduleManifest,
  printed,
  printing,
  writeFiles,
} from "../support/native-project.ts";
import { outcomes } from "../support/test-results.ts";

const MIDDLE = {
  "middle.h": "int middle(void);",
  "middle.c": "#include <low.h>\nint middle(void) { return low() + 1; }",
  "CMakeLists.txt": cmakeLists(
    "find_package(low REQUIRED)",
    "add_library(middle STATIC middle.c)",
    "target_link_libraries(middle PRIVATE low::low)",
    "install(TARGETS middle)",
    "install(FILES middle.h TYPE INCLUDE)",
  ),
};

test("CMake builds between two projects that ws builds, and sees an edit below it", async ({
  workspace,
  tools,
}) => {
  tools.need("cmake");
  const under = (dir: string, files: Record<string, string>) =>
    Object.fromEntries(Object.entries(files).map(([path, text]) => [`${dir}/${path}`, text]));
  const at = (path: string) =>
    `sourceDependencies: { ${path}: { git: "https://example.com/${path.replace("../", "")}.git" } }`;
  await writeFiles(workspace, {
    "ws.yaml": `${at("middle")}\nnative: { executables: { app: { sources: main.c, implementation: middle } } }`,
    "main.c": printing("middle()", "#include <middle.h>"),
    ...under("middle", { ...MIDDLE, "ws.yaml": `${at("../low")}\nbuildWith: cmake` }),
    ...under("low", { ...library("low", "1"), "ws.yaml": "native: { libraries: { low: } }" }),
  });
  expect(await printed(workspace)).toBe("2");
  await writeFiles(workspace, under("low", library("low", "5")));
  expect(await printed(workspace)).toBe("6");
});

test("an install tree becomes packages, whose own config files serve each configuration", async ({
  workspace,
  repo,
  tools,
}) => {
  const project = await workspace.another({ name: "greet" });
  const lists = (...extra: string[]) =>
    cmakeLists(
      "add_library(hi SHARED hi.c)",
      "set_target_properties(hi PROPERTIES SOVERSION 1)",
      "install(TARGETS hi EXPORT all INCLUDES DESTINATION include)",
      "install(EXPORT all FILE HiConfig.cmake NAMESPACE Hi:: DESTINATION lib/cmake/Hi)",
      `install(FILES hi.h ${extra.join(" ")} TYPE INCLUDE)`,
    );
  await writeFiles(project, {
    ...moduleManifest("greet", repo, { buildWith: "cmake" }),
    "hi.h": "int hi(void);",
    "old.h": "",
    "hi.c": "int hi(void) {\n#ifdef NDEBUG\nreturn 2;\n#endif\nreturn 1; }",
    "CMakeLists.txt": lists("old.h"),
  });
  tools.need("cmake");
  await project.ok("build");
  await project.write("CMakeLists.txt", lists());
  await project.ok("publish");
  const entries = async (stage: string) => {
    const zip =
      (await project.tree("packages")).find((it) => it.includes(stage) && it.includes("Debug")) ??
      "";
    return (await tools.run("unzip", ["-Z1", project.path("packages", zip)])).stdout.match(
      /(?<=_Debug\/.*)[^/\n]+$/gm,
    );
  };
  expect(await entries("runtime")).toEqual(["libhi.so", "libhi.so.1", "usage.cps"]);
  expect(await entries("debugging")).toEqual(["libhi.so.1.debug"]);
  expect(await entries("import")).toContain("hi.h");
  expect(await entries("import")).not.toContain("old.h");

  await workspace.declare(repo, {
    "dep/greet": { dependency: "org:greet:1.0", configuration: "build->*" },
  });
  await writeFiles(workspace, {
    "main.c": printing("hi()", "#include <hi.h>"),
    "CMakeLists.txt": cmakeLists(
      "find_package(Hi REQUIRED)",
      "add_executable(app main.c)",
      "target_link_libraries(app Hi::hi)",
    ),
  });
  await workspace.ok("fetch");
  const script = `cmake -G "Ninja Multi-Config" -B out -DCMAKE_PREFIX_PATH=.ws/cmake >&2
    for it in Debug Release; do cmake --build out --config $it >&2; out/$it/app; done`;
  expect((await tools.run("bash", ["-ec", script], { cwd: workspace.dir })).stdout).toBe("1\n2\n");
});

test("GoogleTest's own CMake project is published, and a native test uses it", {
  timeout: 300_000,
}, async ({ workspace, repo, tools }) => {
  tools.need("cmake");
  const project = await workspace.another({ name: "googletest" });
  await fs.cp(`${tools.need("googletest")}/..`, project.dir, { recursive: true });
  // One configuration, and no GoogleMock, only to save time.
  const blocks = {
    buildWith: { cmake: ".", args: ["-DBUILD_GMOCK=OFF", "-DCMAKE_CXX_FLAGS_DEBUG=-g0"] },
    configurationSetTypes: {
      ONE: { like: "LIB", platforms: [process.arch], configurations: ["Debug"] },
    },
    configurationSets: { main: { type: "ONE" } },
  };
  await writeFiles(project, moduleManifest("googletest", repo, blocks));
  await project.ok("publish");

  const tests = {
    unit: {
      sources: "unit.cpp",
      framework: "gtest",
      implementation: "dep/googletest",
      cppArgs: "-g0",
    },
  };
  await workspace.declare(repo, { "dep/googletest": "org:googletest:1.0" }, { native: { tests } });
  await workspace.write(
    "unit.cpp",
    "#include <gtest/gtest.h>\nTEST(Sums, add) { EXPECT_EQ(1 + 1, 2); }",
  );
  const { stderr } = await workspace.ok("test", "--info");
  expect(await outcomes(workspace, "unit")).toEqual({ add: "passed" });
  expect(stderr).toMatch(/cache\S+_Debug\/lib\/libgtest\.a/);
});

test("any command builds, with the variant and the dependencies passed in", async ({
  workspace,
}) => {
  await workspace.manifest(`buildWith: { command: [sh, make.sh, "CONFIG=<Configuration> $x"] }`);
  await workspace.write("make.sh", 'echo "$1 $WS_CONFIGURATION $CMAKE_PREFIX_PATH" > said');
  await workspace.ok("build", "--dry-run");
  expect(await workspace.exists("said")).toBe(false);
  await workspace.ok("buildRelease");
  expect(await workspace.read("said")).toBe(
    `CONFIG=Release $x Release ${workspace.path(".ws/cmake")}\n`,
  );

  expect((await workspace.run("run")).stderr).toContain("another build system");

  await workspace.write("make.sh", "echo broken >&2; exit 3");
  expect((await workspace.fails("build", "--quiet")).stderr).toMatch(/sh ended with 3.*broken/s);
});

test.for([
  ["buildWith: make", "expected one of cmake"],
  ["buildWith: { cmake: ., msbuild: a.sln }", "exactly one of"],
  ["buildWith: cmake\nnative: { executables: { app: } }", "no components"],
  ["buildWith: cmake", "has no CMakeLists.txt"],
  ["buildWith: meson", "has no meson.build"],
  ["buildWith: configure", "has no configure"],
])("%s is refused", async ([manifest = "", message], { workspace }) => {
  await workspace.manifest(manifest);
  const { code, stderr } = await workspace.run("build");
  expect(code).not.toBe(0);
  expect(stderr).toContain(message);
});

test("a project that installs nothing builds, and whoever uses it is told", async ({
  workspace,
  tools,
}) => {
  tools.need("cmake");
  await writeFiles(workspace, {
    "ws.yaml": "subprojects: [low]\nnative: { executables: { app: { sources: main.c } } }",
    "main.c": printing("1"),
    "low/ws.yaml": "buildWith: cmake",
    "low/CMakeLists.txt": "cmake_minimum_required(VERSION 3.19)\nproject(low NONE)",
  });
  await workspace.ok("build");

  await workspace.manifest(`
    sourceDependencies: { low: { git: "https://example.com/low.git" } }
    native: { executables: { app: { sources: main.c, implementation: low } } }
  `);
  const { stderr } = await workspace.fails("build");

  expect(stderr).toMatch(/low installs nothing[\s\S]*install\(\) rules/);
  expect(stderr).not.toContain("includeDirs");
});
