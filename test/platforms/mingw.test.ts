import { expect } from "vitest";
import { printed, writeFiles } from "../support/native-project.ts";
import { test } from "./fixtures.ts";

test("MinGW builds a DLL and an EXE with a resource, which run", async ({
  workspace,
  tools,
  wine,
}) => {
  tools.need("mingw");
  Object.assign(workspace.env, wine.env);
  await workspace.manifest(`
    native:
      platforms: { win: { os: windows, arch: x64 } }
      libraries: { greet: }
      executables:
        app: { implementation: [greet], defines: ['WORDS="two words"'], rcArgs: [-DSECOND=2] }`);
  await writeFiles(workspace, {
    "src/greet/headers/greet.h": `
      #ifdef GREET_EXPORTS
      __declspec(dllexport)
      #else
      __declspec(dllimport)
      #endif
      int greet(void);`,
    "src/greet/c/greet.c": '#include "greet.h"\nint greet(void) { return 42; }',
    "src/app/headers/text.h": '#define TEXT "first"\nint ignored(void);',
    "src/app/rc/app.rc": '#include "text.h"\nSTRINGTABLE\nBEGIN\n1 TEXT\nSECOND WORDS\nEND',
    "src/app/c/main.c": `
      #include "greet.h"
      int printf(const char *, ...), LoadStringA(void *, unsigned, char *, int);
      int main(void) {
        char text[20], words[20];
        LoadStringA(0, 1, text, 20);
        LoadStringA(0, 2, words, 20);
        printf("%d %s, %s", greet(), text, words);
      }`,
  });
  const win = ["--platform", "win"];

  expect(await printed(workspace, ...win)).toBe("42 first, two words");
  expect(await workspace.tree("build/win_Debug/bin")).toEqual(["app.exe", "greet.dll"]);
  expect(await workspace.tree("build/win_Debug/lib")).toEqual(["libgreet.dll.a"]);
  expect((await workspace.ok("build", "--info", ...win)).stderr).not.toMatch(/^\[\d+\/\d+\]/m);

  await workspace.write("src/app/headers/text.h", '#define TEXT "second"\n');
  expect(await printed(workspace, ...win)).toBe("42 second, two words");
  expect(await printed(workspace, ...win, "--configuration", "Release")).toBe(
    "42 second, two words",
  );
});

test("the export header fits a DLL, an archive, and a test that takes the objects", async ({
  workspace,
  tools,
  wine,
}) => {
  tools.need("mingw");
  Object.assign(workspace.env, wine.env);
  await workspace.manifest(`
    native:
      platforms: { win: { os: windows, arch: x64 } }
      libraries: { greet: { linkage: [shared, static], exportHeader: greet_export.h } }
      tests:
        dll: { sources: main.c, implementation: greet }
        archive: { sources: main.c, implementation: { use: greet, linkage: static } }
        objects: { sources: main.c, component: greet }`);
  await writeFiles(workspace, {
    "src/greet/headers/greet.h": '#include "greet_export.h"\nGREET_EXPORT extern int answer;',
    "src/greet/c/greet.c": '#include "greet.h"\nint answer = 42;',
    "main.c": '#include "greet.h"\nint main(void) { return answer - 42; }',
  });

  const { stdout } = await workspace.ok("test", "--platform", "win");
  expect(stdout.match(/1 passed/g)).toHaveLength(3);
});
