import { expect } from "vitest";
import { ARM64, ARM64_GCC, fetchPng, shellIn } from "../support/exported-modules.ts";
import { debug, release, test } from "../support/native-fixtures.ts";
import { printing, writeFiles } from "../support/native-project.ts";

const searching = (variant: string) => `export PKG_CONFIG_PATH="$PWD/.ws/pkgconfig/${variant}"`;
const byHand = (flags: string, compiler = "gcc") =>
  `${compiler} main.c -Wl,--as-needed $(pkg-config --cflags --libs ${flags}) -o app`;
const mesonProject = (...names: string[]) =>
  [
    "project('app', 'c')",
    `executable('app', 'main.c', dependencies: [${names.map((it) => `dependency('${it}')`)}])`,
  ].join("\n");
const byMeson = (option: string) => `meson setup out ${option} >&2; ninja -C out >&2`;

test.for([["shared"], ["static"], ["shared", "static"]] as const)(
  "a compiler's command line and Meson link a library that is %s %s",
  async (linkages, { workspace, repo, tools }) => {
    tools.need("meson");
    const form = { variant: release, value: 2, linkages: [...linkages] };
    await fetchPng({ workspace, repo, tools }, [form]);
    await workspace.write("meson.build", mesonProject("zlib", "libpng16"));
    const sh = shellIn(workspace, tools);
    expect(await sh(searching(release), byHand("libpng16"), "./app")).toBe("2 2");
    expect(await sh(searching(release), "pkg-config --modversion libpng16")).toBe("1.6.99");
    const fullyStatic = byHand("--static libpng16", "gcc -static");
    if (form.linkages.includes("static"))
      expect(await sh(searching(release), fullyStatic, "./app")).toBe("2 2");
    expect(await sh(byMeson(`--native-file .ws/meson/${release}.ini`), "out/app")).toBe("2 2");
  },
);

test("folders with spaces reach the linker and the loader", async ({
  workspace: first,
  repo,
  tools,
}) => {
  tools.need("meson");
  const workspace = await first.another({ name: "a b", home: "c d" });
  await fetchPng({ workspace, repo, tools }, [{ variant: release, value: 2 }]);
  await workspace.write("meson.build", mesonProject("libpng16"));
  const printed = await shellIn(workspace, tools)(
    byMeson(`--native-file .ws/meson/${release}.ini`),
    searching(release),
    `eval "${byHand("libpng16")}"`,
    "./app; out/app",
  );
  expect(printed).toBe("2 2\n2 2");
});

test("both make cross builds", async ({ workspace, repo, tools, skip }) => {
  skip(process.arch !== "x64", "arm64 is the other machine");
  for (const tool of ["meson", "aarch64-g++", "qemu-aarch64"] as const) tools.need(tool);
  const cross = { variant: "arm64_Release", value: 7, compiler: ARM64_GCC };
  await fetchPng({ workspace, repo, tools }, [cross], { blocks: ARM64 });
  await workspace.write("meson.build", mesonProject("libpng16"));
  const printed = await shellIn(workspace, tools)(
    byMeson("--cross-file .ws/meson/arm64_Release.ini"),
    searching(cross.variant),
    byHand("libpng16", cross.compiler),
    "for it in ./app out/app; do qemu-aarch64 -L /usr/aarch64-linux-gnu $it; done",
  );
  expect(printed).toBe("7 7\n7 7");
});

test("archives that need each other link", async ({ workspace, repo, tools }) => {
  for (const tool of ["meson", "pkg-config"] as const) tools.need(tool);
  await writeFiles(workspace, {
    "a1.c": "int b1(void); int a1(void) { return b1(); }",
    "b1.c": "int a2(void); int b1(void) { return a2(); }",
    "a2.c": "int b2(void); int a2(void) { return b2(); }",
    "b2.c": "int b2(void) { return 6; }",
    "main.c": printing("a1()", "int a1(void);"),
    "meson.build": mesonProject("ring"),
  });
  const sh = shellIn(workspace, tools);
  await sh("gcc -c a?.c b?.c; ar rcs liba.a a?.o; ar rcs libb.a b?.o");
  await repo.add("org:ring:1.0", {
    "include/ring.h": "",
    "lib/liba.a": await workspace.bytes("liba.a"),
    "lib/libb.a": await workspace.bytes("libb.a"),
  });
  await workspace.declare(repo, { "dep/ring": "org:ring:1.0" });
  await workspace.ok("fetch");
  expect(await sh(searching(debug), byHand("ring"), byMeson(""), "./app; out/app")).toBe("6\n6");
});

test("a missing variant stops the build with its message", async ({ workspace, repo, tools }) => {
  tools.need("meson");
  await fetchPng({ workspace, repo, tools }, [{ variant: debug, value: 1 }]);
  await writeFiles(workspace, {
    "main.c": printing("0", "#include <zlib.h>"),
    "meson.build": mesonProject("zlib"),
  });
  const sh = shellIn(workspace, tools);
  for (const line of [byHand("libpng16"), "(meson setup out && ninja -C out)"])
    expect(await sh(searching(release), `! ${line} 2>&1`)).toContain(`no variant ${release}`);
});
