// The files that ws itself writes for a component.
import { expect } from "vitest";
import { shellIn } from "../support/exported-modules.ts";
import { debug, test } from "../support/native-fixtures.ts";
import {
  compiledByBuild,
  moduleManifest,
  printed,
  printing,
  publishModule,
  writeFiles,
} from "../support/native-project.ts";

test("a template rebuilds just its users, and leaves nothing behind", async ({ workspace }) => {
  const declare = (more: string) =>
    workspace.manifest(`
      version: "2.7"
      native:
        executables:
          app:
            sources: "*.c"
            templates: [{ template: config.h.in, values: { SIZE: 1 } }, { template: made.c.in }]
            when: [{ os: linux, templates: [${more}] }]`);
  await declare("{ template: config.h.in, output: old.h, values: { SIZE: 0 } }");
  await writeFiles(workspace, {
    "config.h.in": "#define SIZE @SIZE@",
    "made.c.in": 'int minor = ${PROJECT_VERSION_MINOR}, length = sizeof "@WS_CONFIGURATION@";',
    "main.c": printing(
      ["SIZE", "minor", "length"],
      "#include <config.h>",
      "extern int minor, length;",
    ),
    "other.c": '#if __has_include("old.h")\nint old;\n#endif',
  });
  expect(await printed(workspace)).toBe("1 7 6");

  await declare("{ template: config.h.in, values: { SIZE: 2 } }");
  expect(await compiledByBuild(workspace)).toEqual(["main.c", "other.c"]);
  expect(await workspace.exists(`build/${debug}/generated/app/old.h`)).toBe(false);
  await workspace.write("config.h.in", "#define SIZE @SIZE@0\n");
  expect(await compiledByBuild(workspace)).toEqual(["main.c"]);
  expect(await printed(workspace)).toBe("20 7 6");

  await workspace.write("config.h.in", "\n#define SIZE @SIZES@\n");
  expect((await workspace.fails("build")).stderr).toMatch(/config\.h\.in:2:14[\s\S]*mean "SIZE"/);
  await workspace.ok("clean");
  expect(await workspace.exists("build")).toBe(false);
});

test("the export header serves both linkages, in every kind of user", async ({
  workspace,
  repo,
  tools,
}) => {
  for (const tool of ["cmake", "pkg-config"] as const) tools.need(tool);
  const greet = { linkage: ["shared", "static"], visibility: "hidden", exportHeader: "g/api.h" };
  const native = { buildTypes: { Release: { publish: false } }, libraries: { greet } };
  await publishModule(
    workspace,
    repo,
    "greet",
    { native },
    {
      "src/greet/headers/greet.h": "#include <g/api.h>\nGREET_EXPORT int greet(void);",
      "src/greet/c/greet.c": "#include <greet.h>\nint greet(void) { return 4; }",
    },
  );
  const user = (linkage: string) => ({
    sources: "main.c",
    implementation: { use: "dep/greet", linkage },
  });
  await writeFiles(workspace, {
    ...moduleManifest("app", repo, {
      packedDependencies: { "dep/greet": "org:greet:1.0" },
      native: { executables: { shared: user("shared"), static: user("static") } },
    }),
    "main.c": printing(
      ["greet()", "sizeof SPELLED(GREET_EXPORT) > 1"],
      "#include <greet.h>",
      "#define QUOTED(text) #text",
      "#define SPELLED(macro) QUOTED(macro)",
    ),
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.19)
      project(app C)
      find_package(greet REQUIRED)
      add_executable(app main.c)
      target_link_libraries(app greet::greet-static)`,
  });

  expect(await printed(workspace, "shared")).toBe("4 1");
  expect(await printed(workspace, "static")).toBe("4 0");
  const sh = shellIn(workspace, tools);
  const cmake = "cmake -G Ninja -B out --toolchain .ws/cmake/toolchain.cmake >&2; ninja -C out >&2";
  expect(await sh(cmake, "out/app")).toBe("4 0");
  const search = `export PKG_CONFIG_PATH=.ws/pkgconfig/${debug}`;
  const compile = "gcc main.c $(pkg-config --cflags --libs greet-static) -o app";
  expect(await sh(search, compile, "./app")).toBe("4 0");
});
