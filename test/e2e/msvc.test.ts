// Stand-ins for cl and link run LLVM's twins, and differ from them as Microsoft's documents say.
// There is no C runtime here, and nothing is run.
import fs from "node:fs/promises";
import { expect } from "vitest";
import type { Folder } from "../support/folder.ts";
import { test } from "../support/native-fixtures.ts";
import { writeFiles } from "../support/native-project.ts";
import type { Tools } from "../support/tools.ts";
import type { Workspace } from "../support/workspace.ts";

const dll = { linkerArgs: ["-nodefaultlib", "-noentry"] };
const exe = { linkerArgs: ["-nodefaultlib", "-entry:main", "-subsystem:console"] };

function tooling(path: string) {
  return {
    platforms: { win: { os: "windows", arch: "x64", toolchain: "ms", runner: ["true"] } },
    toolchains: { ms: { kind: "msvc", path, args: ["-Zl", "-GS-", "-GR-"] } },
  };
}

/** A French cl without the English language pack, which writes in code page 850. */
async function microsoft(bin: Folder, tools: Tools): Promise<string> {
  const scripts = {
    cl: `[ $# = 0 ] && echo "Compilateur Microsoft (R) C/C++ version 19.44.35207 pour x64" >&2 && exit
      [[ $* = *-utf-8* && $* = *-source-charset* ]] && echo "erreur D8016" && exit 2
      set -o pipefail
      "${tools.need("clang-cl")}" --target=x86_64-pc-windows-msvc "$@" |
        LC_ALL=C sed 's/^Note: including file:/Remarque\\xff: inclusion du fichier\\xff: /'`,
    // It writes an import library only if there are exports.
    link: `for each; do case $each in -out:*) out=\${each#*:};; -implib:*) lib=\${each#*:};; esac; done
      "${tools.need("lld-link")}" "$@" "-implib:$out.new" || exit
      if "${tools.need("llvm-readobj")}" --coff-exports "$out" | grep -q Name:
      then mv "$out.new" "$lib"; else rm -f "$out.new"; fi`,
  };
  for (const [name, text] of Object.entries(scripts))
    await fs.writeFile(bin.path(name), `#!/bin/bash\n${text}\n`, { mode: 0o755 });
  return bin.path("cl");
}

async function built(workspace: Workspace, task = "build"): Promise<string[]> {
  const { stderr } = await workspace.ok(task, "--platform", "win");
  return stderr.match(/(?<=^\[\d+\/\d+\] ).*/gm) ?? [];
}

async function inspect(workspace: Workspace, tools: Tools, option: string, name: string) {
  const file = workspace.path("build/win_Debug/bin", name);
  return (await tools.run("llvm-readobj", [option, file])).stdout;
}

test("with a French cl, a DLL needs exports, gets them all on request, and follows its headers", async ({
  workspace,
  sandbox,
  tools,
}) => {
  const cl = await microsoft(await sandbox.folder("msvc"), tools);
  const declare = (more: object) => {
    const when = [{ files: ["big.c"], defines: ["NAME=own"], cArgs: ["-source-charset:utf-8"] }];
    const sums = { ...dll, sources: ["big.c", "sums.cpp"], when, ...more };
    return workspace.declare([], {}, { native: { ...tooling(cl), libraries: { sums } } });
  };
  await writeFiles(workspace, {
    "name.h": "#define VARIABLE first",
    "big.c": `#include "name.h"
      int VARIABLE; const int limit = 3; static int hidden(void) { return 1; }
      const char *NAME(void) { return "text" + hidden(); }`,
    "sums.cpp": 'extern "C" int NAME() { return 1; } int twice(int x) { return 2 * x; }',
  });
  const exported = async () =>
    (await inspect(workspace, tools, "--coff-exports", "sums.dll")).match(/(?<=Name: ).+/g);

  await declare({ exportAll: true, version: "3.14.1" });
  await built(workspace);
  expect(await exported()).toEqual(["?twice@@YAHH@Z", "NAME", "first", "limit", "own"]);
  expect(await inspect(workspace, tools, "--file-headers", "sums.dll")).toMatch(
    /MajorImageVersion: 3\s+MinorImageVersion: 14/,
  );
  expect(await built(workspace)).toEqual([]);

  await writeFiles(workspace, { "name.h": "#define VARIABLE second" });
  await built(workspace);
  expect(await exported()).toContain("second");

  await declare({ linkerArgs: [...dll.linkerArgs, "-def:sums.def"] });
  for (const name of ["own", "limit"]) {
    await writeFiles(workspace, { "sums.def": `EXPORTS ${name}` });
    await built(workspace);
    expect(await exported()).toEqual([name]);
  }

  // The import library of the earlier link is still there.
  await declare({});
  expect((await workspace.fails("build", "--platform", "win")).stderr).toMatch(
    /sums\.dll exports nothing.*\n.*exportHeader.*exportAll/,
  );
});

test("a program has one manifest, its own or the linker's, and is tested with its header", async ({
  workspace,
  tools,
}) => {
  tools.need("lld-link");
  const native = {
    ...tooling(tools.need("clang-cl")),
    executables: {
      plain: {
        ...exe,
        sources: ["m.cpp", "other.rc"],
        precompiledHeader: "all.h",
        cppArgs: ["-WX"],
      },
      own: { ...exe, sources: ["t.cpp", "f.cpp", "own.rc"] },
    },
    tests: { check: { component: "plain", sources: ["t.cpp"] } },
  };
  await workspace.declare([], {}, { native });
  await writeFiles(workspace, {
    "all.h": "#pragma once\ntypedef int number;",
    "m.cpp": "number f() { return 0; } int main() {}",
    "f.cpp": "int f() { return 0; }",
    "t.cpp": "int f(); int main() { return f(); }",
    "other.rc": '7 RCDATA { "odd" }',
    "own.rc": '7 RCDATA { "odd" }\n1 24 { "<assembly mine/>" }',
  });

  await built(workspace);
  await built(workspace, "test");
  expect(await built(workspace)).toEqual([]);

  expect(await workspace.read("build/win_Debug/bin/plain.exe")).toContain("asInvoker");
  expect(await workspace.read("build/win_Debug/bin/own.exe")).toContain("<assembly mine/>");
  expect(await workspace.read("build/win_Debug/bin/own.exe")).not.toContain("asInvoker");
});

test("lto works across a static library, which is taken whole", async ({ workspace, tools }) => {
  tools.need("lld-link");
  const native = {
    ...tooling(tools.need("clang-cl")),
    buildTypes: { Fast: { like: "Release", lto: true } },
    libraries: { parts: { linkage: "static", sources: ["one.c", "unasked.c"] } },
    executables: {
      app: { ...exe, sources: ["m.c"], implementation: [{ use: "parts", wholeArchive: true }] },
    },
  };
  await workspace.declare([], {}, { native });
  await writeFiles(workspace, {
    "one.c": "int one(void) { return 1; }",
    "unasked.c": "__declspec(dllexport) int unasked(void) { return 2; }",
    "m.c": "int one(void); int main(void) { return one(); }",
  });

  await workspace.ok("build", "--platform", "win", "--configuration", "Fast");

  expect(await workspace.read("build/win_Fast/obj/parts/one.c.obj")).toMatch(/^BC/);
  expect(await workspace.read("build/win_Fast/bin/app.exe")).toContain("unasked");
});

test("ccache holds what clang-cl compiles from a long command, and headers stay tracked", async ({
  workspace,
  sandbox,
  tools,
}) => {
  tools.need("lld-link");
  const env = { WS_LAUNCHER: tools.need("ccache"), CCACHE_DIR: sandbox.path("ccache") };
  Object.assign(workspace.env, env);
  const padding = Array.from({ length: 110 }, (_, index) => `P${index}=${"1".repeat(1000)}`);
  const app = { ...exe, sources: ["m.c"], defines: ['WORDS="a b"', ...padding] };
  const native = { ...tooling(tools.need("clang-cl")), executables: { app } };
  await workspace.declare([], {}, { native });
  await workspace.write("m.c", '#include "v.h"\nchar v[] = WORDS V; int main(void) { return *v; }');

  for (const value of ["first", "second", "first", "third"]) {
    await workspace.write("v.h", `#define V "${value}"\n`);
    await built(workspace);
    expect(await workspace.read("build/win_Debug/bin/app.exe")).toContain(`a b${value}`);
  }

  const { stdout } = await tools.run("ccache", ["--print-stats"], { env });
  expect(stdout).toMatch(/_cache_hit\t1/);
});
