// Packed modules that describe themselves by .pc files, written for the disk of their builder.
import { expect } from "vitest";
import { cmakeLists } from "../support/external-projects.ts";
import { debug, release, test } from "../support/native-fixtures.ts";
import { printed, printing } from "../support/native-project.ts";
import { declareProgram, neededBy, Prebuilt } from "../support/prebuilt.ts";
import type { Tools } from "../support/tools.ts";
import type { Workspace } from "../support/workspace.ts";

const pc = (...lines: string[]) =>
  ["prefix=/home/builder/my tree", "libdir=/home/builder/my tree/lib", "Version: 1", ...lines].join(
    "\r\n",
  );
const app = `build/${debug}/bin/app`;

test("include folders, defines and the order of archives come from the files", async ({
  workspace: first,
  repo,
  tools,
}) => {
  const workspace = await first.another({ home: "home é" });
  const it = await Prebuilt.create(workspace, tools, "tls");
  await it.library(
    "lib/libcrypto.a",
    "double cbrt(double), x = 27; int crypto(void) { return cbrt(x) + .5; }",
  );
  await it.library("lib/libssld.a", "int crypto(void); int ssl(void) { return crypto(); }");
  await it.library("lib/libunlisted.a", "int ssl(void); int unlisted(void) { return ssl() + 1; }");
  await it.write({
    "include/tls-2/ssl.h": "int ssl(void), unlisted(void);",
    "lib/pkgconfig/crypto.pc": pc("Libs: -L${libdir} -lcrypto", "Libs.private: -lm"),
    "lib/pkgconfig/ssl.pc": pc(
      "Requires.private: crypto >= 1 # as any version does",
      'Cflags: -I"${prefix}/include/tls-2" \\',
      '  -D WORD=\\"four\\"',
      "Libs: -L${libdir} -lssl",
    ),
    "lib/pkgconfig/ssl-header-only.pc": pc("Cflags: -Dssl=broken"),
  });
  await it.publish(repo);
  await declareProgram(workspace, repo, ["tls"], ["dep/tls"]);
  await workspace.write(
    "main.c",
    printing(["ssl()", "unlisted()", "(int)sizeof WORD"], "#include <ssl.h>"),
  );
  // Nothing is run to read them.
  await workspace.write("pkg-config", "#!/bin/sh\nexit 1");
  workspace.env.PKG_CONFIG = workspace.path("pkg-config");

  expect(await printed(workspace)).toBe("3 4 5");
});

test.for(["Requires.private: zlib", "Libs.private: -lz", "Libs.private: /gone/lib/libz.so"])(
  "with `%s`, the declared zlib is linked in the form that was asked for",
  async (line, { workspace, repo, tools }) => {
    tools.need("zlib");
    const z = await Prebuilt.create(workspace, tools, "z");
    await z.library("lib/libz.so.1", "int deflateEnd(void *it) { return 1; }");
    await z.link("lib/libz.so", "libz.so.1");
    await z.library("lib/libz.a", "int deflateEnd(void *it) { return 2; }");
    await z.write({ "share/pkgconfig/zlib.pc": pc("Libs: -L${libdir} -lz") });
    await z.publish(repo);
    const png = await Prebuilt.create(workspace, tools, "png");
    const source = "int deflateEnd(void *it); int png(void) { return deflateEnd(0); }";
    const args = ["-lz", "-Wl,--enable-new-dtags,-rpath,/nowhere"];
    await png.library("lib/libpng9.so", source, { args });
    await png.library("lib/libpng9.a", source);
    await png.write({ "lib/pkgconfig/libpng9.pc": pc("Libs: -L${libdir} -lpng9", line) });
    await png.publish(repo, "z");
    await workspace.write("main.c", printing("png()", "int png();"));
    const fixed = { use: "dep/png", linkage: "static" };

    await declareProgram(workspace, repo, ["png"], ["dep/png"]);
    expect(await printed(workspace)).toBe("1");
    await declareProgram(workspace, repo, ["png"], [fixed]);
    expect(await printed(workspace)).toBe("2");
    expect(await neededBy(tools, workspace.path(app))).toEqual([]);
    await declareProgram(workspace, repo, ["png", "z"], [fixed, "dep/z"]);
    expect(await printed(workspace)).toBe("1");
  },
);

test("what no dependency offers comes from the system, and `usage` adds or replaces", async ({
  workspace,
  repo,
  tools,
}) => {
  tools.need("zlib");
  tools.need("pkg-config");
  const it = await Prebuilt.create(workspace, tools, "sum");
  await it.library(
    "lib/libsum.a",
    "long adler32(long, void *, int); int sum(void) { return adler32(0, 0, 0); }",
  );
  await it.library("other/libsum.a", "int sum(void) { return 9; }");
  await it.write({
    "lib/pkgconfig/sum.pc": pc("Requires: zlib", "Cflags: -DOWN=20", "Libs: -lsum"),
  });
  await it.publish(repo);
  await workspace.write("main.c", printing("sum() + OWN + ADDED", "int sum();"));
  const declare = (usage: object) =>
    workspace.declare(
      repo,
      { "dep/sum": { dependency: "org:sum:1", usage } },
      { native: { executables: { app: { sources: "main.c", implementation: "dep/sum" } } } },
    );

  await declare({ defines: "ADDED=300" });
  expect(await printed(workspace)).toBe("321");
  await declare({ libraries: "other/libsum.a", defines: ["ADDED=0", "OWN=0"] });
  expect(await printed(workspace)).toBe("9");
});

/** What main.c prints when a Makefile would build it, and when CMake does. */
async function printedByOthers(workspace: Workspace, tools: Tools, name: string) {
  const lines = [`find_package(${name} REQUIRED)`, "add_executable(app main.c)"];
  await workspace.write(
    "CMakeLists.txt",
    cmakeLists(...lines, `target_link_libraries(app ${name}::${name})`),
  );
  tools.need("cmake");
  const script = `export PKG_CONFIG_PATH=.ws/pkgconfig/${release}
    gcc main.c -o plain $(pkg-config --cflags --libs ${name}); ./plain
    cmake -GNinja -B out --toolchain .ws/cmake/toolchain.cmake >&2; ninja -C out >&2; out/app`;
  return (await tools.run("bash", ["-ec", script], { cwd: workspace.dir })).stdout
    .trim()
    .split("\n");
}

test("a repacked system package, with mixed forms and a whole archive, is the declared copy", async ({
  workspace,
  repo,
  tools,
}) => {
  tools.need("zlib");
  const it = await Prebuilt.create(workspace, tools, "mix");
  const lib = `usr/lib/${process.arch === "x64" ? "x86_64" : "aarch64"}-linux-gnu`;
  await it.library(`${lib}/libz.so.1`, "int deflateEnd(void *it) { return 1; }");
  await it.link(`${lib}/libz.so`, "libz.so.1");
  await it.library(
    `${lib}/libplug.a`,
    "extern int n; __attribute__((constructor)) void plug() { n = 20; }",
  );
  await it.library(`${lib}/libmore.a`, "int more(void) { return 300; }");
  const head = ["prefix=/usr", "exec_prefix=/usr", `libdir=\${exec_prefix}/${lib.slice(4)}`];
  const whole = "-Wl,--whole-archive -lplug -Wl,--no-whole-archive";
  await workspace.write("older/low.h", "#define LOW 0");
  await it.write({
    [`${lib}/pkgconfig/mix.pc`]: [
      ...head,
      `Cflags: -I${workspace.path("older")}`,
      `Libs: -L\${libdir} -lz ${whole}`,
    ].join("\n"),
    [`${lib}/pkgconfig/more.pc`]: [...head, "Libs: -L${libdir} -lmore"].join("\n"),
  });
  await repo.add("org:low:1", { "include/low.h": "#define LOW 4000" });
  await it.publish(repo, "low");
  await workspace.declare(
    repo,
    { "dep/mix": { dependency: "org:mix:1", usage: { pkgConfig: "mix" } } },
    { native: { executables: { app: { sources: "main.c", implementation: "dep/mix:mix" } } } },
  );
  const declarations = "int n, deflateEnd(void *), more(void);";
  await workspace.write(
    "main.c",
    printing("deflateEnd(0) + n + more() + LOW", "#include <low.h>", declarations),
  );

  expect(await printed(workspace)).toBe("4321");
  expect(await printedByOthers(workspace, tools, "mix")).toEqual(["4321", "4321"]);
});

test("each configuration's files may have other names", async ({ workspace, repo, tools }) => {
  const it = await Prebuilt.create(workspace, tools, "cfg");
  for (const [variant, name, value] of [
    [debug, "xmld", 1],
    [release, "xml", 2],
  ]) {
    await it.library(`${variant}/lib/lib${name}.a`, `int xml(void) { return ${value}; }`);
    await it.write({ [`${variant}/lib/pkgconfig/${name}.pc`]: pc(`Libs: -l${name}`) });
  }
  await it.publish(repo);
  await declareProgram(workspace, repo, ["cfg"], ["dep/cfg"]);
  await workspace.write("main.c", printing("xml()", "int xml();"));

  expect(await printed(workspace)).toBe("1");
  expect(await printedByOthers(workspace, tools, "cfg")).toEqual(["2", "2"]);
});
