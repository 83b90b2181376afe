// Stand-ins for the tools of an Apple Silicon Mac: they do nothing, so only the commands are real.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";

const CLANG = `case "$*" in *-v)
  printf 'Apple clang version 16.0.0 (clang-1600.0.26.6)\\nTarget: arm64-apple-darwin24.1.0\\n' >&2
esac`;

test("a Mac builds for both processors with one set of tools, and signs what it strips", async ({
  workspace,
  sandbox,
}) => {
  const bin = await sandbox.folder("xcode");
  for (const name of ["clang", "clang++", "ar", "strip", "dsymutil", "codesign"])
    await fs.writeFile(bin.path(name), `#!/bin/sh\n${CLANG}\n`, { mode: 0o755 });
  const native = {
    platforms: {
      arm: { os: "macos", arch: "arm64", toolchain: "xcode" },
      intel: { os: "macos", arch: "x64", toolchain: "xcode" },
    },
    toolchains: { xcode: { kind: "clang", path: bin.path("clang") } },
    libraries: { a: { sources: "a.c", linkage: ["static", "shared"] } },
  };
  await workspace.declare([], {}, { native });
  await workspace.write("a.c", "int a;");
  const commands = async (platform: string) => {
    const variant = ["--platform", platform, "--configuration", "Release"];
    const { stdout, stderr } = await workspace.ok("build", "--info", ...variant);
    return (stdout + stderr).replaceAll(bin.dir, "XCODE");
  };

  const [intel, arm] = [await commands("intel"), await commands("arm")];

  expect(intel).toContain("XCODE/clang -arch x86_64");
  expect(intel).toContain("XCODE/ar qcs");
  expect(intel).not.toContain("codesign");
  expect(arm).toContain("-headerpad_max_install_names");
  expect(arm).toMatch(
    /rm -f (\S+) && XCODE\/strip -S -o \1 .* XCODE\/codesign --force --sign - \1/,
  );
});
