// Packed modules that describe themselves by .pc files, written for the disk of their builder.
import { expect } from "vitest";
import { debug, test } from "../support/native-fixtures.ts";
import { printed, printing } from "../support/native-project.ts";
import { declareProgram, neededBy, Prebuilt } from "../support/prebuilt.ts";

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
