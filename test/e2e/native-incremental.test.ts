import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { compiledByBuild, printed, printing, writeFiles } from "../support/native-project.ts";

const manifest = `
  native:
    executables:
      app: { sources: code, privateHeaders: [first, second] }`;

test("an edit recompiles exactly the sources that use the header, however they name it", async ({
  workspace,
}) => {
  await workspace.manifest(manifest);
  await writeFiles(workspace, {
    "code/main.c": printing(["by_macro", "twice"], "extern int by_macro, twice;"),
    "code/macro.c": `
      #define QUOTE(name) #name
      #define HEADER(name) QUOTE(name.h)
      #include HEADER(chosen)
      int by_macro = CHOSEN;`,
    "code/twice.c": `
      #define PART <one.h>
      #include <load.h>
      #undef PART
      #define PART <two.h>
      #include <load.h>
      #if 0
      #include <unused.h>
      #endif
      int twice = ONE + TWO;`,
    "first/load.h": "#include PART",
    "second/chosen.h": "#define CHOSEN 1",
    "second/one.h": "#define ONE 10",
    "second/two.h": "#define TWO 200",
    "second/unused.h": "",
  });
  expect(await compiledByBuild(workspace)).toEqual(["macro.c", "main.c", "twice.c"]);
  expect(await compiledByBuild(workspace)).toEqual([]);

  const edits: [string, string, string[]][] = [
    ["second/chosen.h", "#define CHOSEN 2", ["macro.c"]],
    ["second/one.h", "#define ONE 30", ["twice.c"]],
    ["second/two.h", "#define TWO 400", ["twice.c"]],
    ["second/unused.h", "#error", []],
  ];
  for (const [header, text, users] of edits) {
    await writeFiles(workspace, { [header]: text });
    expect(await compiledByBuild(workspace), header).toEqual(users);
  }
  expect(await printed(workspace)).toBe("2 430");
});

test("what an assembler source includes is tracked too", async ({ workspace }) => {
  await workspace.manifest(manifest);
  const datum = (name: string, value: string) =>
    `.data\n.globl ${name}\n${name}: .long ${value}\n.section .note.GNU-stack,"",%progbits`;
  await writeFiles(workspace, {
    "code/main.c": printing(["plain", "cooked"], "extern int plain, cooked;"),
    "code/plain.s": `.include "plain.inc"\n${datum("plain", "PLAIN")}`,
    "code/cooked.S": `#include "tens.h"\n.include "units.inc"\n${datum("cooked", "TENS + UNITS")}`,
    "first/plain.inc": ".set PLAIN, 1",
    "first/tens.h": "#define TENS 10",
    "second/units.inc": ".set UNITS, 1",
  });
  expect(await printed(workspace)).toBe("1 11");

  const edits: [string, string, string][] = [
    ["first/plain.inc", ".set PLAIN, 2", "plain.s"],
    ["first/tens.h", "#define TENS 20", "cooked.S"],
    ["second/units.inc", ".set UNITS, 3", "cooked.S"],
  ];
  for (const [included, text, user] of edits) {
    await writeFiles(workspace, { [included]: text });
    expect(await compiledByBuild(workspace), included).toEqual([user]);
  }
  expect(await printed(workspace)).toBe("2 23");
});

for (const launcher of ["none", "ccache"] as const) {
  test(`a header that shadows another or meets __has_include counts (launcher: ${launcher})`, async ({
    workspace,
    tools,
  }) => {
    if (launcher === "ccache") tools.need(launcher);
    workspace.env.WS_LAUNCHER = launcher;
    await workspace.manifest(manifest);
    await writeFiles(workspace, {
      "code/main.c": printing(
        ["VALUE", "PROBED"],
        '#include "sub/value.h"',
        "#if __has_include(<probed.h>)\n#define PROBED 1\n#else\n#define PROBED 0\n#endif",
      ),
      "first/sub/other.h": "",
      "second/sub/value.h": "#define VALUE 1",
    });
    expect(await printed(workspace)).toBe("1 0");

    await writeFiles(workspace, { "first/sub/value.h": "#define VALUE 2" });
    expect(await printed(workspace)).toBe("2 0");
    await writeFiles(workspace, { "code/sub/value.h": "#define VALUE 3" });
    expect(await printed(workspace)).toBe("3 0");
    await writeFiles(workspace, { "second/probed.h": "" });
    expect(await printed(workspace)).toBe("3 1");
    await workspace.remove("second/probed.h");
    expect(await printed(workspace)).toBe("3 0");
    await workspace.remove("code/sub");
    await workspace.remove("first/sub/value.h");
    expect(await printed(workspace)).toBe("1 0");
  });
}

test("a new source joins its library, and a deleted one leaves it", async ({ workspace }) => {
  await workspace.manifest(`
    native:
      libraries:
        parts: { linkage: static }
      executables:
        app: { implementation: parts }`);
  await writeFiles(workspace, {
    "src/parts/c/kept.c": "int kept;",
    "src/parts/c/early.c": "int part = 1;",
    "src/app/c/main.c": printing("part", "extern int part;"),
  });
  expect(await printed(workspace)).toBe("1");

  await workspace.remove("src/parts/c/early.c");
  expect((await workspace.fails("build")).stderr).toMatch(/undefined.*part/);

  await writeFiles(workspace, { "src/parts/c/more/late.c": "int part = 2;" });
  expect(await compiledByBuild(workspace)).toEqual(["late.c"]);
  expect(await printed(workspace)).toBe("2");
});
