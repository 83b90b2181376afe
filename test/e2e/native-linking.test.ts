// Versions and visibility of shared libraries, and static libraries that are linked whole.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { debug, release, test } from "../support/native-fixtures.ts";
import {
  library,
  moduleManifest,
  printed,
  printing,
  publishModule,
  writeFiles,
} from "../support/native-project.ts";

const plugins = {
  "count.c": "int count; int counted(void) { return count; }",
  "plugin.c": "extern int count; __attribute__((constructor)) static void add(void) { count++; }",
};

test("a program loads a library by its soname, also after the version has changed", async ({
  workspace,
  execute,
}) => {
  const run = async (version: string, value: string): Promise<string> => {
    await workspace.manifest(`
      native:
        libraries:
          core: { ${version} }
          middle: { implementation: core, visibility: hidden }
        executables: { app: { sources: main.c, implementation: middle } }`);
    await writeFiles(workspace, library("core", value));
    return printed(workspace, "--configuration", "Release");
  };
  const marked = '__attribute__((visibility("default"))) int middle(void);';
  await writeFiles(workspace, {
    ...library("middle", "core()", "#include <core.h>", marked, "int inner(void) { return 0; }"),
    "main.c": printing("middle()", "#include <middle.h>"),
  });
  const lib = workspace.path(`build/${release}/lib`);

  expect(await run("version: 1.2.3", "1")).toBe("1");
  expect(await fs.readlink(`${lib}/libcore.so.1`)).toBe("libcore.so.1.2.3");
  expect(await execute("readelf", "-d", `${lib}/libmiddle.so`)).toContain("[libcore.so.1]");
  expect(await execute("nm", "-D", `${lib}/libmiddle.so`)).not.toContain("inner");

  expect(await run("", "2")).toBe("2");
  expect((await fs.lstat(`${lib}/libcore.so`)).isFile()).toBe(true);
  expect(await run("version: 1.2.3, soversion: 7", "3")).toBe("3");

  await workspace.ok("install", "--configuration", "Release");
  const install = `build/install/${release}`;
  expect(await workspace.tree(`${install}/lib`)).toEqual(["libcore.so.7", "libmiddle.so"]);
  expect(await execute(workspace.path(`${install}/bin/app`))).toBe("3");
});

test("versions and whole archives reach every user of a published module", async ({
  workspace,
  tools,
  execute,
}) => {
  for (const tool of ["cmake", "pkg-config"] as const) tools.need(tool);
  const repository = await workspace.another({ name: "repository" });
  const libraries = {
    core: { version: "1.2.3" },
    plugins: { linkage: "static", sources: ["count.c", "plugin.c"] },
    host: { linkage: "static", implementation: [{ use: "plugins", wholeArchive: true }] },
  };
  const sources = {
    ...plugins,
    ...library("core", "5"),
    ...library("host", "counted()", "int counted(void);"),
  };
  await publishModule(workspace, repository, "kit", { native: { libraries } }, sources);
  const direct = [{ use: "kit:plugins", wholeArchive: true }, "kit:plugins"];
  await writeFiles(workspace, {
    ...moduleManifest("user", repository, {
      packedDependencies: { kit: "org:kit:1.0" },
      native: {
        executables: {
          app: { sources: "main.c", implementation: "kit" },
          direct: { sources: "count.c", implementation: direct },
          plain: { sources: "count.c", implementation: "kit:plugins" },
        },
      },
    }),
    "main.c": printing(["core()", "host()"], "#include <core.h>", "#include <host.h>"),
    "count.c": printing("counted()", "int counted(void);"),
    "CMakeLists.txt": [
      "cmake_minimum_required(VERSION 3.16)\nproject(user C)\nfind_package(kit REQUIRED)",
      "add_executable(app main.c)\ntarget_link_libraries(app kit::plugins kit::host kit::core)",
    ].join("\n"),
  });

  await workspace.ok("build");

  const ran = ["app", "direct", "plain"].map((it) => workspace.path(`build/${debug}/bin/${it}`));
  expect(await Promise.all(ran.map((it) => execute(it)))).toEqual(["5 1", "1", "0"]);
  expect(await fs.readlink(workspace.path(`kit/${debug}/lib/libcore.so`))).toBe("libcore.so.1.2.3");

  const out = workspace.path("out");
  const toolchain = `-DCMAKE_TOOLCHAIN_FILE=${workspace.path(".ws/cmake/toolchain.cmake")}`;
  await execute("cmake", "-GNinja", "-S", workspace.dir, "-B", out, toolchain);
  await execute("cmake", "--build", out);
  expect(await execute(`${out}/app`)).toBe("5 1");

  const flags = await execute(
    "pkg-config",
    "--cflags",
    "--libs",
    workspace.path(`.ws/pkgconfig/${debug}/kit.pc`),
  );
  await execute("gcc", workspace.path("main.c"), "-o", `${out}/made`, ...flags.split(" "));
  expect(await execute(`${out}/made`)).toBe("5 1");
});

test("an archive is linked whole once, and a shared library cannot be", async ({ workspace }) => {
  const declare = (linkage: string): Promise<unknown> =>
    workspace.manifest(`
      native:
        libraries:
          plugins: { linkage: ${linkage}, sources: [count.c, plugin.c] }
          host: { api: [{ use: plugins, wholeArchive: true }] }
        executables: { app: { sources: main.c, implementation: host } }`);
  await declare("[shared, static]");
  await writeFiles(workspace, {
    ...plugins,
    ...library("host", "counted()", "int counted(void);"),
    "main.c": printing("host()", "#include <host.h>"),
  });
  expect(await printed(workspace)).toBe("1");

  await declare("shared");
  const { stderr } = await workspace.run("build");
  expect(stderr).toContain("plugins cannot be linked whole: it is a shared library");
  expect(stderr).toContain("ws.yaml:4");
});
