// The MSVC driver, with LLVM's twins of Microsoft's tools. There is no C runtime here, so a
// program answers with its exit code.
import { expect } from "vitest";
import { moduleManifest, writeFiles } from "../support/native-project.ts";
import type { Tools } from "../support/tools.ts";
import type { Workspace } from "../support/workspace.ts";
import { test } from "./fixtures.ts";

const bare = { cArgs: ["-Zl", "-GS-"], cppArgs: ["-Zl", "-GS-"] };
const dll = { ...bare, linkerArgs: ["-nodefaultlib", "-noentry"] };
const exe = { ...bare, linkerArgs: ["-nodefaultlib", "-entry:start", "-subsystem:console"] };
const win = ["--platform", "win"];

function tooling(tools: Tools) {
  tools.need("lld-link");
  tools.need("llvm-readobj");
  return {
    platforms: { win: { os: "windows", arch: "x64", toolchain: "llvm" } },
    toolchains: { llvm: { kind: "msvc", path: tools.need("clang-cl") } },
  };
}

const greet = {
  "src/greet/headers/greet.h": `
    #ifdef GREET_EXPORTS
    __declspec(dllexport)
    #else
    __declspec(dllimport)
    #endif
    int greet(void);`,
  "src/greet/c/greet.c": '#include "greet.h"\nint greet(void) { return 40; }',
};

/** The steps that a build ran. */
async function built(workspace: Workspace, ...args: string[]): Promise<string[]> {
  const { stderr } = await workspace.ok("build", ...win, ...args);
  return stderr.match(/(?<=^\[\d+\/\d+\] ).*/gm) ?? [];
}

test.for(["Debug", "Release"])(
  "every kind of binary is built in %s, and the program runs",
  async (configuration, { workspace, tools, wine }) => {
    const folder = `build/win_${configuration}`;
    const variant = ["--configuration", configuration];
    const run = async () => (await wine.run(workspace, `${folder}/bin/app.exe`)).code;
    const inspect = async (option: string, file: string) =>
      (await tools.run("llvm-readobj", [option, workspace.path(folder, file)])).stdout;
    await workspace.declare(
      [],
      {},
      {
        native: {
          ...tooling(tools),
          libraries: {
            greet: dll,
            sums: { ...bare, linkage: "static", standard: "c++17" },
            texts: { rcArgs: ["/d", "FIRST=1"], linkerArgs: ["-nodefaultlib"] },
          },
          executables: {
            app: {
              ...exe,
              implementation: ["greet", "sums", "texts"],
              precompiledHeader: "src/app/headers/common.h",
              defines: ['WORDS="a b"'],
            },
          },
        },
      },
    );
    await writeFiles(workspace, {
      ...greet,
      "src/sums/cpp/two.cpp": 'extern "C" int two() { if constexpr (true) return 2; }',
      "src/sums/asm/three.asm": ".code\nthree PROC\n  mov eax, 3\n  ret\nthree ENDP\nEND",
      "src/texts/rc/texts.rc": 'STRINGTABLE\nBEGIN\nFIRST "hello"\nEND',
      "src/app/headers/common.h": "#define COMMON 10",
      "src/app/headers/id.h": "#define ID 77",
      "src/app/rc/app.rc": '#include "id.h"\nID RCDATA { WORDS }',
      "src/app/c/main.c": `
        #include "greet.h"
        int two(void), three(void);
        int start(void) { return greet() + two() + three() + COMMON + sizeof WORDS; }`,
    });

    await built(workspace, ...variant);

    expect(await run()).toBe(59);
    expect(await workspace.tree(`${folder}/bin`)).toEqual([
      "app.exe",
      "app.pdb",
      "greet.dll",
      "greet.pdb",
      "texts.dll",
      "texts.pdb",
    ]);
    expect(await workspace.tree(`${folder}/lib`)).toEqual(["greet.lib", "libsums.lib"]);
    expect(await inspect("--coff-debug-directory", "bin/app.exe")).toContain(
      "PDBFileName: app.pdb",
    );
    expect(await inspect("--coff-resources", "bin/app.exe")).toContain("(ID 77)");
    expect(await inspect("--coff-resources", "bin/texts.dll")).toContain("STRINGTABLE");
    expect(await built(workspace, ...variant)).toEqual([]);

    await writeFiles(workspace, {
      "src/app/headers/common.h": "#define COMMON 20",
      "src/app/headers/id.h": "#define ID 78",
    });
    expect((await built(workspace, ...variant)).join()).not.toMatch(/greet|sums/);
    expect(await run()).toBe(69);
    expect(await inspect("--coff-resources", "bin/app.exe")).toContain("(ID 78)");
  },
);

test("a long command goes through a response file, with its quotes", async ({
  workspace,
  tools,
  wine,
}) => {
  const padding = Array.from({ length: 120 }, (_, index) => `P${index}=${"1".repeat(1000)}`);
  await workspace.declare(
    [],
    {},
    {
      native: {
        ...tooling(tools),
        executables: {
          app: {
            ...exe,
            defines: ['WORDS="a \\"b\\" $c\\\\"', ...padding],
            linkerArgs: [...exe.linkerArgs, ...padding.map((it) => `-libpath:no such/${it}`)],
          },
        },
      },
    },
  );
  await writeFiles(workspace, {
    "src/app/c/my main.c": "int start(void) { return sizeof WORDS; }",
  });

  const commands = (await built(workspace, "--info")).join("\n");

  expect(commands).toMatch(/clang-cl '?@.*\.rsp/);
  expect(commands).toMatch(/lld-link '?@.*\.rsp/);
  expect((await wine.run(workspace, "build/win_Debug/bin/app.exe")).code).toBe(10);
});

test("a DLL is published with its import library and PDB, and another project uses it", async ({
  repo,
  workspace,
  tools,
  wine,
}) => {
  const producer = await workspace.another();
  const libraries = { greet: { ...dll, platforms: ["win"] } };
  await writeFiles(producer, {
    ...moduleManifest("greet", repo, { native: { ...tooling(tools), libraries } }),
    ...greet,
  });
  await producer.ok("publish");
  await workspace.declare(
    repo,
    { "dep/greet": "org:greet:1.0" },
    {
      native: {
        ...tooling(tools),
        executables: { app: { ...exe, implementation: ["dep/greet"] } },
      },
    },
  );
  await writeFiles(workspace, {
    "src/app/c/main.c": '#include "greet.h"\nint start(void) { return greet(); }',
  });

  const { code, stderr } = await workspace.with({ env: wine.env }).run("run", ...win);

  expect(code, stderr).toBe(40);
  expect(await workspace.tree("dep/greet/win_Release")).toEqual(
    expect.arrayContaining(["bin/greet.dll", "bin/greet.pdb", "lib/greet.lib"]),
  );
});
