// Packed modules that describe themselves by the Common Package Specification.
import { expect } from "vitest";
import { debug, test } from "../support/native-fixtures.ts";
import { printed, printing } from "../support/native-project.ts";
import { declareProgram, neededBy, Prebuilt } from "../support/prebuilt.ts";

const cps = (name: string, components: object, rest: object = {}) => ({
  ...{ name, cps_version: "0.14.1", cps_path: "@prefix@/lib/cps" },
  ...{ components, ...rest },
});
const returning = (name: string, value: number) => `int ${name}(void) { return ${value}; }`;

test("files of one configuration and further components are merged in", async ({
  workspace,
  repo,
  tools,
}) => {
  const it = await Prebuilt.create(workspace, tools, "foo");
  await it.library("lib/libfoo-d.a", returning("foo", 1));
  await it.library("lib/libfoo.a", returning("foo", 2));
  await it.library("lib/libextra.a", returning("extra", 7));
  const only = (configuration: string, components: object) => ({
    name: "foo",
    configuration,
    components,
  });
  await it.write({
    "lib/cps/foo.cps": cps("foo", {
      foo: { type: "archive", definitions: { "*": { MARK: "5" } } },
    }),
    "lib/cps/foo@debug.cps": only("Debug", { foo: { location: "@prefix@/lib/libfoo-d.a" } }),
    "lib/cps/foo@relwithdebinfo.cps": only("RelWithDebInfo", {
      foo: { location: "../libfoo.a", definitions: null },
    }),
    "lib/cps/foo-extra.cps": cps("foo", { extra: { type: "archive" } }),
    "lib/cps/foo-extra@release.cps": only("Release", {
      extra: { location: "@prefix@/lib/libextra.a" },
    }),
  });
  await it.publish(repo);
  const buildTypes = { Checked: { like: "Debug" } };
  await declareProgram(workspace, repo, ["foo"], ["dep/foo"], { buildTypes });
  const mark = "#ifndef MARK\n#define MARK 0\n#endif";
  await workspace.write(
    "main.c",
    printing(["foo()", "extra()", "MARK"], mark, "int foo(), extra();"),
  );

  expect(await printed(workspace)).toBe("1 7 5");
  expect(await printed(workspace, "--configuration", "Checked")).toBe("1 7 5");
  expect(await printed(workspace, "--configuration", "Release")).toBe("2 7 0");
});

test("each language gets its own usage, and at least the standard that is needed", async ({
  workspace,
  repo,
  tools,
}) => {
  const it = await Prebuilt.create(workspace, tools, "foo");
  await it.write({
    "c/which.h": "#define WHICH 1",
    "cpp/which.h": "#define WHICH 2",
    "lib/cps/foo.cps": cps("foo", {
      foo: {
        type: "interface",
        includes: { c: ["@prefix@/c"], cpp: ["@prefix@/cpp"] },
        definitions: { "*": { LEVEL: "10" }, cpp: { LEVEL: "20" } },
        compile_flags: { cpp: ["-fno-rtti"] },
        compile_features: ["c++20", "threads"],
      },
    }),
  });
  await it.publish(repo);
  await declareProgram(workspace, repo, ["foo"], ["dep/foo"]);
  await workspace.write(
    "main.c",
    printing(["WHICH + LEVEL + _REENTRANT", "other()"], "#include <which.h>", "int other();"),
  );
  const checks = "#if __cplusplus < 202002 || __cpp_rtti\n#error wrong flags\n#endif";
  await workspace.write(
    "main.cpp",
    `#include <which.h>\n${checks}\nextern "C" int other() { return WHICH + LEVEL; }`,
  );

  expect(await printed(workspace)).toBe("12 22");
});

test("packages require each other by their own names, for compiling or linking alone", async ({
  workspace,
  repo,
  tools,
}) => {
  const low = await Prebuilt.create(workspace, tools, "low-module");
  await low.library("lib/libtypes.so", returning("types", 1));
  await low.library("lib/libcode.a", returning("code", 4));
  await low.write({
    "types/types.h": "#define TYPES 30",
    "lib/cps/Low.cps": cps("Low", {
      types: { type: "dylib", location: "@prefix@/lib/libtypes.so", includes: ["@prefix@/types"] },
    }),
    "lib/cps/Code.cps": cps("Code", {
      code: { type: "archive", location: "@prefix@/lib/libcode.a", compile_flags: ["-DLEAKED"] },
    }),
  });
  await low.publish(repo);
  const top = await Prebuilt.create(workspace, tools, "top");
  await top.library("lib/libtop.a", "int code(void); int top(void) { return code(); }");
  const own = {
    type: "archive",
    location: "/opt/top/lib/libtop.a",
    compile_requires: ["Low:types"],
  };
  const components = { top: { ...own, link_requires: ["Code:code", "Threads:Threads"] } };
  await top.write({
    "lib/cps/top.cps": cps("top", components, { cps_path: null, prefix: "/opt/top" }),
  });
  await top.publish(repo, "low-module");
  await declareProgram(workspace, repo, ["top"], ["dep/top"]);
  const check = "#ifdef LEAKED\n#error\n#endif";
  await workspace.write(
    "main.c",
    printing("top() + TYPES", "#include <types.h>", check, "int top();"),
  );

  expect(await printed(workspace)).toBe("34");
  expect(await workspace.exists(`build/${debug}/lib/libtypes.so`)).toBe(false);
});

test("a linkage is chosen among twins or configurations, or refused", async ({
  workspace,
  repo,
  tools,
}) => {
  const it = await Prebuilt.create(workspace, tools, "foo");
  await it.library("lib/libfoo.so", returning("foo", 1));
  await it.library("lib/libfoo.a", returning("foo", 2));
  await it.library("lib/libonly.so", returning("only", 3));
  const configurations = { shared: { requires: [":so"] }, static: { requires: [":ar"] } };
  const components = {
    so: { type: "dylib", location: "@prefix@/lib/libfoo.so" },
    ar: { type: "archive", location: "@prefix@/lib/libfoo.a" },
    only: { type: "dylib", location: "@prefix@/lib/libonly.so" },
    foo: { type: "interface", configurations },
  };
  await it.write({ "lib/cps/foo.cps": cps("foo", components, { default_components: ["foo"] }) });
  await it.publish(repo);
  await workspace.write("main.c", printing("foo()", "int foo();"));
  const using = (use: string, linkage?: string) =>
    declareProgram(workspace, repo, ["foo"], [{ use, linkage }]);

  await using("dep/foo");
  expect(await printed(workspace)).toBe("1");
  for (const name of ["dep/foo", "dep/foo:so"]) {
    await using(name, "static");
    expect(await printed(workspace)).toBe("2");
    expect(await neededBy(tools, workspace.path(`build/${debug}/bin/app`))).toEqual([]);
  }
  await using("dep/foo:only", "static");
  expect((await workspace.fails("build")).stderr).toContain('has no static "only"');
});

test.for([
  [cps("foo", { foo: { type: "archive", includes: 3 } }), "components.foo.includes"],
  [cps("foo", { foo: { type: "archive" } }), 'does not say where its library "foo" lies'],
  [cps("foo", { foo: { type: "interface", requires: ["bar:bar"] } }), "needs bar"],
] as const)("a broken description is named (%#)", async ([file, message], { workspace, repo }) => {
  await repo.add("org:foo:1", { "lib/cps/foo.cps": JSON.stringify(file) });
  await declareProgram(workspace, repo, ["foo"], ["dep/foo"]);
  await workspace.write("main.c", printing("1"));
  expect((await workspace.fails("build")).stderr).toContain(message);
});
