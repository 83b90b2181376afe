import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { requireExitCode, startProcess } from "../support/process.ts";
import type { Sandbox } from "../support/sandbox.ts";
import { pathWithout } from "../support/search-path.ts";

const command = [
  process.execPath,
  fileURLToPath(new URL("../../scripts/demo.js", import.meta.url)),
];

async function runDemo(sandbox: Sandbox, env = {}) {
  return requireExitCode(0, command, await startProcess(sandbox, command, { env }).result);
}

test("the demo publishes a diamond, fetches it and a clone, and builds and ships programs", async ({
  sandbox,
  tools,
}) => {
  tools.need("g++");
  tools.need("git");
  const { stdout, stderr } = await runDemo(sandbox);

  expect(stdout.match(/^\$ ws .*publish$/gm)).toHaveLength(4);
  const files = await sandbox.tree(".demo/viewer/dep/vec2");
  expect(files.filter((file) => !file.startsWith("build_info/"))).toEqual([
    "config/Debug/vec2/config.h",
    "config/Release/vec2/config.h",
    "include/vec2/vec2.h",
    "src/vec2.c",
  ]);
  for (const name of ["canvas", "shapes", "vec2"]) {
    expect(stdout).toMatch(new RegExp(`${name} -> .demo.home.`));
  }
  expect(stdout).toMatch(/\$ ws dependencies[\s\S]*org\.example:vec2:1\.0\.3/);
  expect(await sandbox.exists(".demo/viewer/dep/scene/.git")).toBe(true);
  expect(stdout).toMatch(/\$ ws status[\s\S]*dep.scene +git /);
  expect(stdout).toContain("up to date");
  expect(stdout).toMatch(/^\.+#+\.+#+\.+$/m);
  expect(stdout).toMatch(/\$ ws .*rainfall run\n[\s\S]*^Nov #+ 90$/m);
  expect(stdout).toMatch(/\$ .*shipped.bin.rainfall\n[\s\S]*^Nov #+ 90$/m);
  expect(await sandbox.tree(".demo/shipped")).toEqual([
    "bin/rainfall",
    expect.stringMatching(/^lib\/libchart\./),
  ]);
  expect(stderr).not.toContain("warning");
  expect(await sandbox.exists("user/.ws")).toBe(false);
  expect(await sandbox.tree("user")).toEqual([]);
});

test("the demo starts afresh each time, and needs no compiler", async ({ sandbox, tools }) => {
  tools.need("git");
  const noCompiler = await pathWithout(sandbox, ["cc", "c++", "gcc", "g++", "clang", "clang++"]);
  await runDemo(sandbox, noCompiler);
  await sandbox.write(".demo/viewer/ws.yaml", "left over from an experiment");

  const { stdout } = await runDemo(sandbox, noCompiler);

  expect(stdout).toContain("With g++ installed");
  expect(await sandbox.read(".demo/viewer/dep/vec2/include/vec2/vec2.h")).toContain("vec2_length");
});
