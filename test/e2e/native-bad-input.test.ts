import { stripVTControlCharacters } from "node:util";
import { expect } from "vitest";
import { onTerminal } from "../support/launchers.ts";
import { debug, test } from "../support/native-fixtures.ts";
import {
  compiledByBuild,
  library,
  printed,
  printing,
  writeFiles,
} from "../support/native-project.ts";

test("a compiler's error comes through as it is, in colour only on a terminal", async ({
  workspace,
  sandbox,
  tools,
}) => {
  await workspace.manifest("native: { executables: { app: } }");
  await writeFiles(workspace, { "src/main/c/main.c": "int main(void) { return nowhere; }" });
  const diagnostic = /src\/main\/c\/main\.c:1:25: error: .*nowhere.*\n.*return nowhere;/;
  const colouredError = /\[[\d;]*31m.{0,4}error: .*nowhere/;
  const onScreen = async (env = {}) =>
    (await (await onTerminal(sandbox, tools, workspace.with({ env }), ["build"])).result).stdout;

  const piped = await workspace.fails("run");
  expect(piped.stderr).toMatch(diagnostic);
  expect(piped.stderr).toBe(stripVTControlCharacters(piped.stderr));
  expect(piped.stdout).toBe("");

  expect(await onScreen()).toMatch(colouredError);
  const colourless = await onScreen({ NO_COLOR: "1" });
  expect(colourless).toContain("nowhere");
  expect(colourless).not.toMatch(colouredError);

  await writeFiles(workspace, { "src/main/c/main.c": printing("1") });
  expect(await printed(workspace)).toBe("1");
});

const mistakes: Record<string, [string, RegExp]> = {
  "a cycle": [
    "libraries: { one: { api: two }, two: { implementation: one } }",
    /one\W+two\W+one|two\W+one\W+two/,
  ],
  "an unknown component": ["libraries: { one: , two: { api: onee } }", /onee[\s\S]*\bone\b/],
  "an unknown tested component": [
    "libraries: { one: }, tests: { two: { component: onee } }",
    /onee[\s\S]*\bone\b/,
  ],
  "a file that cannot be compiled": [
    "libraries: { one: { sources: ws.yaml } }",
    /ws cannot compile: ws\.yaml[\s\S]*files that end in \.c /,
  ],
  "a pattern that matches nothing": [
    'libraries: { one: { sources: ["src/one/c/*.c", "lib/*.cpp"] } }',
    /lib\/\*\.cpp/,
  ],
  "a component without sources": ["executables: { hollow: }", /hollow.*source/],
  "a missing include folder": ["libraries: { one: { publicHeaders: inclde } }", /inclde/],
  "a linkage that the library lacks": [
    "libraries: { one: , two: { api: { use: one, linkage: static } } }",
    /one.*static|static.*one/,
  ],
  "an unknown flavor": [
    "flavors: [french], libraries: { one: { when: { flavor: frensh, defines: X } } }",
    /frensh[\s\S]*french/,
  ],
};

for (const [mistake, [native, facts]] of Object.entries(mistakes)) {
  test(`${mistake} is named, with its place in the manifest`, async ({ workspace }) => {
    await workspace.manifest(`native: { ${native} }`);
    await writeFiles(workspace, { ...library("one", "1"), ...library("two", "2") });

    const { code, stderr } = await workspace.run("build");

    expect(stderr).toMatch(facts);
    expect(stderr).toMatch(/ws\.yaml:1:\d+/);
    expect(code).toBe(2);
  });
}

test("a generator that fails is shown, and stops the build", async ({ workspace }) => {
  await workspace.manifest(`
    native:
      executables:
        app: { generate: { command: [sh, make.sh], inputs: make.sh, outputs: made.c } }`);
  await writeFiles(workspace, {
    "make.sh": "echo the grammar is ambiguous >&2; exit 1",
    "src/main/c/main.c": printing("1"),
  });

  expect((await workspace.fails("build")).stderr).toContain("the grammar is ambiguous");
  expect(await workspace.exists(`build/${debug}/bin/app`)).toBe(false);
});

test("paths with spaces, $ and : build, rebuild and install", async ({
  workspace: plain,
  repo,
  execute,
}) => {
  await repo.add("org:base:1", { "include/base.h": "#define BASE 100\n" });
  const workspace = await plain.another({ name: "my $work: é", home: "my $home: é" });
  const part = { sources: "a $b:c/*.c", publicHeaders: "d $e:f", api: "dep/my base" };
  const executables = { app: { sources: "main.c", implementation: "part" } };
  const native = { libraries: { part }, executables };
  await workspace.declare(repo, { "dep/my base": "org:base:1" }, { native });
  const header = (value: number) => ({
    "d $e:f/g $h:i.h": `#include <base.h>\n#define VALUE (BASE + ${value})`,
  });
  await writeFiles(workspace, {
    ...header(1),
    "a $b:c/j $k:part.c": '#include "g $h:i.h"\nint part(void) { return VALUE; }',
    "main.c": printing("part()", "int part(void);"),
  });

  expect(await printed(workspace)).toBe("101");
  expect(await compiledByBuild(workspace)).toEqual([]);
  await writeFiles(workspace, header(2));
  expect(await printed(workspace)).toBe("102");

  await workspace.ok("install");
  expect(await execute(workspace.path(`build/install/${debug}/bin/app`))).toBe("102");
});

test("a folder that pkg-config names may have letters that are not ASCII", async ({
  workspace,
  tools,
}) => {
  tools.need("pkg-config");
  await workspace.manifest(`
    native:
      prebuilt: { far: { pkgConfig: far } }
      executables:
        app: { sources: main.c, implementation: [far] }`);
  await writeFiles(workspace, {
    "pc/far.pc": `Name: far\nDescription: far\nVersion: 1\nCflags: "-I${workspace.path("déjà 漢")}"`,
    "déjà 漢/far.h": "#define FAR 3",
    "main.c": printing("FAR", "#include <far.h>"),
  });

  expect(await printed(workspace.with({ env: { PKG_CONFIG_PATH: workspace.path("pc") } }))).toBe(
    "3",
  );
});
