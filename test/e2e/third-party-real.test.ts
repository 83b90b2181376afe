// A few small libraries of the stack that test/real/third-party.test.ts builds whole.
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { checkWithCmake, runStack, serveStack } from "../support/real-stack.ts";

test("zlib, libpng and Lua are built once, for ws and for CMake on another machine", {
  timeout: 300_000,
}, async ({ sandbox, tools, workspace }) => {
  for (const tool of ["cmake", "make"] as const) tools.need(tool);
  const names = ["zlib", "png", "lua"];
  const { writeTo } = await serveStack({ sandbox, tools, workspace }, names);
  expect(await runStack(workspace, names)).toEqual(names.toSorted());

  const other = await writeTo(await workspace.another({ home: "other home" }));
  for (const path of [workspace.home, "."]) await workspace.remove(path);
  expect(await runStack(other, names)).toEqual([]);
  await checkWithCmake(other, tools, names);
});
