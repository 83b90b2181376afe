import fs from "node:fs/promises";
import { expect } from "vitest";
import { debug, release, test } from "../support/native-fixtures.ts";
import { library, printed, printing, writeFiles } from "../support/native-project.ts";
import { pathWithout } from "../support/search-path.ts";
import { outcomes } from "../support/test-results.ts";

/** A program that prints whether a macro is defined. */
function defines(macro: string) {
  const lines = [`#ifdef ${macro}`, "#define FOUND 1", "#else", "#define FOUND 0", "#endif"];
  return { "src/main/c/main.c": printing("FOUND", ...lines) };
}

const withBoard = (platform = "", toolchain = "") => `
  native:
    platforms:
      board: { os: linux, arch: riscv64, toolchain: vendor, ${platform} }
    toolchains:
      vendor: { kind: gcc, prefix: riscv64-absent-, ${toolchain} }
    executables: { app: }`;

test("GCC and Clang are found on PATH, and a change of toolchain rebuilds", async ({
  workspace,
  tools,
}) => {
  tools.need("clang");
  await workspace.manifest("native: { executables: { app: } }");
  await writeFiles(workspace, defines("__clang__"));

  const { stdout } = await workspace.ok("toolchains");
  expect(stdout).toMatch(/gcc \d+\.\d+/);
  expect(stdout).toMatch(/clang \d+\.\d+/);
  expect(await printed(workspace, "--toolchain", "clang")).toBe("1");
  expect(await printed(workspace, "--toolchain", "gcc")).toBe("0");

  const { code, stderr } = await workspace.run("build", "--toolchain", "clanh");
  expect(code).toBe(2);
  expect(stderr).toMatch(/clanh[\s\S]*clang/);
});

test("a configured toolchain comes before those on PATH", async ({ workspace, tools }) => {
  await workspace.manifest(`
    native:
      toolchains:
        house: { kind: clang, path: "${tools.need("clang")}", args: -DHOUSE }
      executables: { app: }`);
  await writeFiles(workspace, defines("HOUSE"));

  expect(await printed(workspace)).toBe("1");
  expect(await printed(workspace, "--toolchain", "gcc")).toBe("0");
});

test("a variant without a toolchain is not buildable, and the reason is given", async ({
  workspace,
}) => {
  await workspace.manifest(withBoard());
  await writeFiles(workspace, defines("__riscv"));
  const verdict = /board.*not buildable[\s\S]*riscv64-absent-/;

  expect((await workspace.ok("toolchains")).stdout).toMatch(verdict);
  expect((await workspace.fails("build", "--platform", "board")).stderr).toMatch(verdict);

  const { stderr } = await workspace.ok("build", "--all-variants");
  expect(stderr).toMatch(/^warning: .*board/m);
  expect(stderr).toMatch(verdict);
  expect(await workspace.exists(`build/${debug}/bin/app`)).toBe(true);
  expect(await workspace.exists(`build/${release}/bin/app`)).toBe(true);
});

test("a required toolchain or platform is never skipped", async ({ workspace }) => {
  await writeFiles(workspace, defines("__riscv"));

  await workspace.manifest(withBoard("required: true"));
  expect((await workspace.fails("build", "--all-variants")).stderr).toMatch(/^error: .*board/m);

  await workspace.manifest(withBoard("", "required: true"));
  for (const task of ["build", "test"]) {
    expect((await workspace.fails(task, "--all-variants")).stderr).toMatch(/^error: .*vendor/m);
  }
});

test("a machine without a compiler is told to install one", async ({ workspace, sandbox }) => {
  await workspace.manifest("native: { executables: { app: } }");
  await writeFiles(workspace, defines("__GNUC__"));
  await workspace.ok("build");

  const env = await pathWithout(sandbox, ["cc", "c++", "gcc", "g++", "clang", "clang++"]);
  const { stderr } = await workspace.with({ env }).fails("build");

  expect(stderr).toMatch(/not buildable[\s\S]*gcc[\s\S]*install/);
});

test("a folder on PATH that cannot be searched is passed over", async ({ workspace, sandbox }) => {
  await workspace.manifest("native: { executables: { app: } }");
  await writeFiles(workspace, defines("__GNUC__"));
  const closed = await sandbox.folder("closed");
  await fs.chmod(closed.dir, 0);
  const PATH = [closed.dir, workspace.path("ws.yaml"), process.env.PATH].join(":");

  expect(await printed(workspace.with({ env: { PATH } }))).toBe("1");
});

test("an arm64 cross build runs and is tested under qemu", async ({ workspace, tools }) => {
  tools.need("aarch64-g++");
  tools.need("qemu-aarch64");
  await workspace.manifest(`
    native:
      platforms:
        arm64: { os: linux, arch: arm64, toolchain: cross }
      toolchains:
        cross: { kind: gcc, prefix: aarch64-linux-gnu- }
      libraries: { level: }
      executables:
        app: { implementation: level }
      tests:
        levelTest: { component: level }`);
  await writeFiles(workspace, {
    ...library("level", "__ARM_ARCH"),
    "src/app/cpp/main.cpp": `
      extern "C" int level(), printf(const char *, ...);
      int main() { printf("ARMv%d", *new int(level())); }`,
    "src/levelTest/c/test.c": "#include <level.h>\nint main(void) { return level() != 8; }",
  });
  const arm64 = ["--platform", "arm64", "--configuration", "Release"];

  expect(await printed(workspace, ...arm64)).toBe("ARMv8");
  const program = workspace.path("build/arm64_Release/bin/app");
  expect((await tools.run("readelf", ["--file-header", program])).stdout).toContain("AArch64");
  await workspace.ok("test", ...arm64);
  expect(await outcomes(workspace, "levelTest", "arm64_Release")).toEqual({ levelTest: "passed" });
});
