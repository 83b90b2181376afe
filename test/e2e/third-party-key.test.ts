// What the key of a built library covers, and what it leaves out.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { built, declareLibraries, scripted } from "../support/small-libraries.ts";

const patchTo = (text: string) => `--- a/low.h\n+++ b/low.h\n@@ -1 +1 @@\n-// one\n+// ${text}\n`;

test("each input of the key rebuilds a library and its users, and nothing else does", {
  timeout: 180_000,
}, async ({ workspace, sandbox, repo, tools }) => {
  tools.need("clang");
  for (const version of ["1", "2"])
    await repo.add(`org:sdk:${version}`, { "include/sdk.h": `// ${version}` });
  const low: Record<string, unknown> = { ...(await scripted(workspace, "low")), uses: "dep/sdk" };
  const libraries = {
    "dep/low": low,
    "dep/high": { ...(await scripted(workspace, "high")), uses: "dep/low" },
    "dep/apart": await scripted(workspace, "apart"),
  };
  const native: Record<string, object> = {};
  const packedDependencies = { "dep/sdk": "org:sdk:1" };
  const more = { repositories: [{ ivy: repo.dir }], packedDependencies, native };
  let args: string[] = [];
  const builtAfter = async (change: () => unknown, where = workspace) => {
    await change();
    await declareLibraries(where, libraries, more);
    return built(await where.ok("build", ...args));
  };
  const set = (target: object, values: object) => () => Object.assign(target, values);
  const command = (...rest: string[]) => ({ command: ["sh", "build.sh", "<Install>", ...rest] });
  const wrapper = async (dir: string, flags: string) => {
    await sandbox.write(`${dir}/gcc`, `#!/bin/sh\nexec gcc ${flags} "$@"\n`);
    await sandbox.write(`${dir}/g++`, `#!/bin/sh\nexec g++ ${flags} "$@"\n`);
    for (const name of ["gcc", "g++"]) await fs.chmod(sandbox.path(dir, name), 0o755);
    return { CC: sandbox.path(dir, "gcc") };
  };
  await workspace.write("fix.patch", patchTo("two"));
  await workspace.write("forced.h", "// one");
  const all = ["apart", "high", "low"];
  expect(await builtAfter(() => {})).toEqual(all);

  const ofOne = {
    sources: async () => {
      await scripted(workspace, "low", "# changed");
      await workspace.remove("ws.lock");
    },
    "a new patch": set(low, { patches: "fix.patch" }),
    "a changed patch": () => workspace.write("fix.patch", patchTo("three")),
    arguments: set(low, { buildWith: command("more") }),
    linkage: set(low, { linkage: "shared" }),
    "a module that it uses": set(packedDependencies, { "dep/sdk": "org:sdk:2" }),
    "what it uses": set(low, { uses: [] }),
  };
  for (const [input, change] of Object.entries(ofOne))
    expect(await builtAfter(change), input).toEqual(["high", "low"]);

  const ofAll = {
    flags: set(native, { buildTypes: { Debug: { cArgs: ["-include", "forced.h"] } } }),
    "a file that a flag names": () => workspace.write("forced.h", "// two"),
    CFLAGS: set(workspace.env, { CFLAGS: "-O1" }),
    "a search path": set(workspace.env, { CPATH: "/opt/include" }),
    configuration: () => args.push("--configuration", "Release"),
    compiler: () => args.push("--toolchain", "clang"),
    "a compiler that adds an option": async () => {
      args = [];
      Object.assign(workspace.env, await wrapper("first", "-fwrapv"));
    },
  };
  for (const [input, change] of Object.entries(ofAll))
    expect(await builtAfter(change), input).toEqual(all);

  const elsewhere = await workspace.another({ name: "else where", home: "other home" });
  const moveAll = async () => {
    await fs.cp(workspace.cache.dir, elsewhere.cache.dir, { recursive: true });
    for (const path of ["vendor", "fix.patch", "forced.h"]) {
      await fs.cp(workspace.path(path), elsewhere.path(path), { recursive: true });
      await fs.utimes(elsewhere.path(path), 1e9, 1e9);
    }
    const user = { USER: "bo", LOGNAME: "bo", HOME: sandbox.path("bo"), TZ: "Asia/Tokyo" };
    const own = { PKG_CONFIG_PATH: elsewhere.path(".ws/pkgconfig"), WS_LAUNCHER: "env" };
    Object.assign(elsewhere.env, user, own, await wrapper("second", "-fwrapv"));
    args = ["--max-workers", "1"];
  };
  expect(await builtAfter(moveAll, elsewhere)).toEqual([]);
});
