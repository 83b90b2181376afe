// Packed modules that say nothing of themselves.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { debug, host, release, test } from "../support/native-fixtures.ts";
import { moduleManifest, printed, printing, writeFiles } from "../support/native-project.ts";
import { declareProgram, neededBy, Prebuilt } from "../support/prebuilt.ts";

const returning = (name: string, value: number) => `int ${name}(void) { return ${value}; }`;

test("a program gets each library under its soname, and those that they need", async ({
  workspace,
  repo,
  tools,
  execute,
}) => {
  const it = await Prebuilt.create(workspace, tools, "sdk");
  await it.library("lib/private/libhelper.so.3", returning("helper", 7));
  await it.library(
    "lib/libsdl-2.0.so.0.1",
    "int helper(void); int sdl(void) { return helper(); }",
    {
      soname: "libsdl-2.0.so.0",
      args: ["lib/private/libhelper.so.3", "-Wl,--enable-new-dtags,-rpath,$ORIGIN/private"],
    },
  );
  await it.link("lib/libsdl-2.0.so.0", "libsdl-2.0.so.0.1");
  await it.link("lib/libsdl.so", "libsdl-2.0.so.0");
  await it.library("lib/libalone.so", returning("alone", 8), { soname: "libalone.so.5" });
  await it.library("lib/libsdl.so.9", returning("sdl", 0));
  await it.publish(repo);
  await declareProgram(workspace, repo, ["sdk"], ["dep/sdk"]);
  await workspace.write("main.c", printing(["sdl()", "alone()"], "int sdl(), alone();"));

  expect(await printed(workspace)).toBe("7 8");
  await workspace.ok("install");
  await fs.rename(workspace.path("build/install", debug), workspace.path("moved"));
  expect(await workspace.tree("moved/lib")).toEqual([
    "libalone.so.5",
    "libhelper.so.3",
    "libsdl-2.0.so.0",
  ]);
  expect(await execute(workspace.path("moved/bin/app"))).toBe("7 8");
});

test("a linkage is honoured or refused, also for the users of a published library", async ({
  workspace,
  repo,
  tools,
}) => {
  const both = await Prebuilt.create(workspace, tools, "both");
  await both.library("lib/libboth.so", returning("both", 1));
  await both.library("lib/libboth_static.a", returning("both", 2));
  await both.publish(repo);
  const one = await Prebuilt.create(workspace, tools, "one");
  await one.library("lib/libone.so.2", returning("both", 3));
  await one.publish(repo);
  await workspace.write("main.c", printing("both()", "int both();"));
  const fixed = { use: "dep/both", linkage: "static" };
  const wrapper = await workspace.another();
  await writeFiles(
    wrapper,
    moduleManifest("wrapper", repo, {
      version: "1",
      packedDependencies: { "dep/both": "org:both:1" },
      native: { libraries: { wrapper: { linkage: "headers", api: [fixed] } } },
    }),
  );
  await wrapper.ok("publish");

  for (const [name, use, expected, needed] of [
    ["both", "dep/both", "1", ["libboth.so"]],
    ["both", fixed, "2", []],
    ["wrapper", "dep/wrapper", "2", []],
    ["one", "dep/one", "3", ["libone.so.2"]],
  ] as const) {
    await declareProgram(workspace, repo, [name], [use]);
    expect(await printed(workspace)).toBe(expected);
    expect(await neededBy(tools, workspace.path(`build/${debug}/bin/app`))).toEqual(needed);
  }
  await declareProgram(workspace, repo, ["one"], [{ use: "dep/one", linkage: "static" }]);
  expect((await workspace.fails("build")).stderr).toContain("no static form of libone.so.2");
});

test.for([
  [`${release}/lib`, release],
  [`lib/${host}/Release`, `lib/${host}/Release`],
])(
  "with only %s, a variant falls back by `like`, or is an error",
  async ([folder, listed], { workspace, repo, tools }) => {
    const it = await Prebuilt.create(workspace, tools, "foo");
    await it.library(`${folder}/libfoo.a`, returning("foo", 6));
    await it.publish(repo);
    const buildTypes = { Fast: { like: "Release" } };
    await declareProgram(workspace, repo, ["foo"], ["dep/foo"], { buildTypes });
    await workspace.write("main.c", printing("foo()", "int foo();"));

    expect(await printed(workspace, "--configuration", "Fast")).toBe("6");
    expect((await workspace.fails("build")).stderr).toContain(
      `org:foo:1 has no variant ${debug}; it has ${listed}`,
    );
  },
);

test("a file that is there for the loader hides no archive", async ({ workspace, repo, tools }) => {
  const it = await Prebuilt.create(workspace, tools, "foo");
  await it.library("foo-1/lib64/libfoo.so.1", returning("foo", 0));
  await it.library("foo-1/lib/libfoo.so.1", returning("foo", 0));
  await it.library("foo-1/lib/libfoo.a", returning("foo", 5));
  await it.write({ "foo-1/include/foo.h": "int foo(void);" });
  await it.publish(repo);
  await declareProgram(workspace, repo, ["foo"], ["dep/foo"]);
  await workspace.write(
    "main.c",
    printing("foo()", "#include <foo.h>", "#include <foo-1/include/foo.h>"),
  );
  expect(await printed(workspace)).toBe("5");
});
