// What an earlier manifest or environment must not leave in a build.
import { expect } from "vitest";
import { debug, test } from "../support/native-fixtures.ts";
import { library, printed, printing, writeFiles } from "../support/native-project.ts";

test("a shared library that is no longer built does not hide the system's", async ({
  workspace,
  tools,
}) => {
  tools.need("zlib");
  await writeFiles(workspace, {
    "main.c": printing("*zlibVersion() == 'v'", "const char *zlibVersion(void);"),
    "z.c": 'const char *zlibVersion(void) { return "vendored"; }',
    ...library("other", "1"),
  });
  const declare = (libraries: object, app: object) => {
    const executables = { app: { sources: "main.c", ...app } };
    return workspace.write("ws.yaml", JSON.stringify({ native: { libraries, executables } }));
  };
  await declare({ z: { sources: "z.c", version: "1.0.0" }, other: {} }, { implementation: "z" });
  await workspace.ok("build");
  expect(await printed(workspace)).toBe("1");

  await declare({ other: {} }, { systemLibraries: "z" });
  await workspace.ok("build", "--component", "app");
  const left = await workspace.tree(`build/${debug}/lib`);
  expect(left.filter((it) => !it.endsWith(".debug"))).toEqual(["libother.so"]);
  expect(await printed(workspace)).toBe("0");
});

test("CC counts with its arguments, and must exist", async ({ workspace, tools }) => {
  tools.need("clang");
  await writeFiles(workspace, {
    "ws.yaml": "native: { executables: { app: { sources: main.c } } }",
    "main.c": printing(["__clang__", "X"]),
  });
  expect(await printed(workspace.with({ env: { CC: "ccache clang -DX=2" } }))).toBe("1 2");
  const { stderr } = await workspace.with({ env: { CC: "clang-99" } }).fails("build");
  expect(stderr).toContain("CC names clang-99, which was not found");
});
