import { expect } from "vitest";
import { shellIn } from "../support/exported-modules.ts";
import { debug, test } from "../support/native-fixtures.ts";
import { printing, writeFiles } from "../support/native-project.ts";

const project = (...lines: string[]) =>
  ["cmake_minimum_required(VERSION 3.19)", ...lines].join("\n");
const BUILD = "cmake -G Ninja -B out --toolchain .ws/cmake/toolchain.cmake >&2; ninja -C out >&2";
const SEARCH = `export PKG_CONFIG_PATH=.ws/pkgconfig/${debug}`;

test("each language gets its own flags and standard", async ({ workspace, repo, tools }) => {
  for (const tool of ["cmake", "pkg-config"] as const) tools.need(tool);
  const component = {
    type: "interface",
    definitions: { c: { SAID: "1" }, cpp: { SAID: "2" } },
    compile_features: ["c++20"],
  };
  const cps = { name: "two", cps_version: "0.13.0", cps_path: "@prefix@/lib/cps" };
  await repo.add("org:two:1.0", {
    "lib/cps/two.cps": JSON.stringify({ ...cps, components: { two: component } }),
  });
  await workspace.declare(repo, { "dep/two": "org:two:1.0" });
  await workspace.ok("fetch");
  await writeFiles(workspace, {
    "main.c": printing("SAID"),
    "main.cpp": "int main() { return SAID == 2 && __cplusplus > 201703L ? 0 : 1; }",
    "CMakeLists.txt": project(
      "project(app C CXX)",
      "find_package(two REQUIRED)",
      "link_libraries(two::two)",
      "add_executable(c main.c)",
      "add_executable(cpp main.cpp)",
    ),
  });
  const sh = shellIn(workspace, tools);
  expect(await sh(BUILD, "out/cpp; out/c")).toBe("1");
  await sh(SEARCH, "g++ main.cpp $(pkg-config --variable=ws_cxxflags two) -o cpp; ./cpp");
  const sheet = await workspace.read(`.ws/msbuild/${debug}.props`);
  for (const text of ["stdcpp20", "-DSAID=1", "-DSAID=2"]) expect(sheet).toContain(text);
});

test("a module's own config file gets the loader to the dependencies it leaves out", async ({
  workspace,
  repo,
  tools,
}) => {
  for (const tool of ["cmake", "pkg-config", "zlib"] as const) tools.need(tool);
  await writeFiles(workspace, {
    "z.c": "int ws_z(void) { return 3; }",
    "top.c": "int ws_z(void); int top(void) { return ws_z(); }",
    "main.c": printing("top()", "int top(void);"),
    "CMakeLists.txt": project(
      "project(app C)",
      "find_package(Top REQUIRED)",
      "add_executable(app main.c)",
      "target_link_libraries(app Top::Top)",
    ),
  });
  const sh = shellIn(workspace, tools);
  await sh(
    "gcc -shared -fPIC z.c -o libz.so -Wl,-soname,libz.so.1",
    "gcc -shared -fPIC top.c -o libtop.so -Wl,-soname,libtop.so -L. -lz -Wl,-rpath,/gone",
  );
  // It has no file with the name that the loader asks for.
  await repo.add("org:zlib:1.0", { "lib/libz.so": await workspace.bytes("libz.so") });
  const files = {
    "lib/libtop.so": await workspace.bytes("libtop.so"),
    "lib/cmake/Top/TopConfig.cmake": [
      "add_library(Top::Top SHARED IMPORTED)",
      "set_property(TARGET Top::Top PROPERTY",
      "  IMPORTED_LOCATION ${CMAKE_CURRENT_LIST_DIR}/../../libtop.so)",
    ].join("\n"),
  };
  await repo.add("org:top:1.0", files, { dependencies: ["org:zlib:1.0"] });
  await workspace.declare(repo, { "dep/top": "org:top:1.0" });
  await workspace.ok("fetch");
  const byHand = "gcc main.c -Wl,--as-needed $(pkg-config --libs top) -o app";
  expect(await sh("rm *.so", BUILD, SEARCH, byHand, "out/app; ./app")).toBe("3\n3");
});

test("a source that names no library still reads the workspace's header", async ({
  workspace,
  repo,
  tools,
}) => {
  for (const tool of ["cmake", "zlib"] as const) tools.need(tool);
  await repo.add("org:zlib:1.0", { "include/zlib.h": "#define MINE 8" });
  await workspace.declare(repo, { "dep/zlib": "org:zlib:1.0" });
  await workspace.ok("fetch");
  await writeFiles(workspace, {
    "main.c": printing("MINE", "#include <zlib.h>"),
    "CMakeLists.txt": project("project(app C)", "add_executable(app main.c)"),
  });
  expect(await shellIn(workspace, tools)(BUILD, "out/app")).toBe("8");
});
