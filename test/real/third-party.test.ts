// Twelve libraries from their makers' archives, with no recipe for any.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { STACK } from "../../scripts/third-party-stack.js";
import { test } from "../support/native-fixtures.ts";
import { checkWithCmake, runStack, serveStack } from "../support/real-stack.ts";

const timeout = 1_800_000;
const names = Object.keys(STACK);

test("the stack is built once for a team, and again from an offline bundle", { timeout }, async ({
  sandbox,
  tools,
  workspace,
}) => {
  for (const tool of ["cmake", "make", "meson", "pkg-config"] as const) tools.need(tool);
  const { server, writeTo } = await serveStack({ sandbox, tools, workspace }, names);
  expect(await runStack(workspace, names)).toEqual(names.toSorted());
  await checkWithCmake(workspace, tools, names);
  expect(await runStack(await writeTo(await workspace.another()), names)).toEqual([]);

  await workspace.ok("collectDependencies");
  const offline = await writeTo(await workspace.another({ home: "offline" }));
  for (const path of ["local_artifacts", "ws.lock"])
    await fs.cp(workspace.path(path), offline.path(path), { recursive: true });
  for (const path of [workspace.home, "."]) await workspace.remove(path);

  const colleague = await writeTo(await workspace.another({ home: "a colleague's home" }));
  expect(await runStack(colleague, names)).toEqual([]);
  await checkWithCmake(colleague, tools, names);

  await server.stop();
  expect(await runStack(offline, names, "--offline", "--locked")).toEqual(names.toSorted());
});

test("a part of it is built for arm64, and runs under qemu", { timeout }, async ({
  sandbox,
  tools,
  workspace,
}) => {
  for (const tool of ["cmake", "make", "meson", "aarch64-g++"] as const) tools.need(tool);
  const some = ["zlib", "png", "tinyxml2", "pcre2", "lua"];
  await serveStack({ sandbox, tools, workspace }, some);
  const runner = [tools.need("qemu-aarch64"), "-L", "/usr/aarch64-linux-gnu"];
  const native = { platforms: { arm64: { os: "linux", runner } } };
  await workspace.write("ws.user.yaml", JSON.stringify({ native }));
  const variant = ["--platform", "arm64", "--configuration", "Release"];
  expect(await runStack(workspace, some, ...variant)).toEqual(some.toSorted());
});
