import { expect } from "vitest";
import { debug, test } from "../support/native-fixtures.ts";
import { library, printed, printing, writeFiles } from "../support/native-project.ts";
import { project } from "../support/source-fixtures.ts";
import { outcomes } from "../support/test-results.ts";

const exitingWith = (expression: string, ...firstLines: string[]) =>
  [...firstLines, `int main(int count, char **args) { return ${expression}; }`].join("\n");

test("a test links its component's objects, with an executable's main set aside", async ({
  workspace,
}) => {
  await workspace.manifest(`
    native:
      libraries:
        secret: { cArgs: -fvisibility=hidden }
      executables: { app: }
      tests:
        secretTest: { component: secret }
        appTest: { component: app, args: [one, two words] }`);
  await writeFiles(workspace, {
    ...library("secret", "7"),
    "src/secret/c/inner.h": "#define INNER 7",
    "src/secretTest/c/test.c": exitingWith(
      "secret() != INNER",
      "#include <secret.h>",
      '#include "inner.h"',
    ),
    "src/app/c/main.c": printing("twice(2)", "int twice(int it) { return 2 * it; }"),
    "src/appTest/c/test.c": exitingWith("twice(count) != 6", "int twice(int);"),
  });

  await workspace.ok("check");

  expect(await outcomes(workspace, "secretTest")).toEqual({ secretTest: "passed" });
  expect(await outcomes(workspace, "appTest")).toEqual({ appTest: "passed" });
  expect(await workspace.read(`build/test-results/${debug}/appTest.xml`)).not.toMatch(/>4\s*</);
  expect(await printed(workspace, "app")).toBe("4");
});

test("an exit code, a crash and a time-out each fail a test, and the others still run", async ({
  workspace,
}) => {
  await workspace.manifest(`
    native:
      tests:
        fine: { sources: fine.c }
        wrong: { sources: wrong.c }
        crash: { sources: crash.c }
        stuck: { sources: stuck.c, timeout: 0.2 }`);
  await writeFiles(workspace, {
    "fine.c": exitingWith("0"),
    "wrong.c": exitingWith('puts("<b>1 & 2</b> differ\\1"), 3', "int puts(const char *);"),
    "crash.c": exitingWith("raise(11), 0", "int raise(int);"),
    "stuck.c": exitingWith("pause(), 0", "int pause(void);"),
  });

  const { stdout, stderr } = await workspace.fails("test");

  expect(stderr).toMatch(/^error: 3 tests/m);
  expect(stdout).toMatch(/wrong[\s\S]*1 & 2/);
  expect(stdout).toMatch(/crash[\s\S]*SIGSEGV/);
  expect(stdout).toMatch(/stuck[\s\S]*timed out/);
  expect(await outcomes(workspace, "fine")).toEqual({ fine: "passed" });
  for (const name of ["wrong", "crash", "stuck"]) {
    expect(await outcomes(workspace, name)).toEqual({ [name]: "failed" });
  }
  expect(await workspace.read(`build/test-results/${debug}/wrong.xml`)).not.toContain("\u0001");
  const page = await workspace.read("build/reports/tests/index.html");
  expect(page).toContain("differ");
  expect(page).not.toContain("<b>1");

  await workspace.ok("test", "--tests", "fi*");
  expect(await workspace.tree(`build/test-results/${debug}`)).toEqual(["fine.xml"]);
  expect((await workspace.fails("test", "--tests", "absent")).stderr).toContain("absent");
});

test("a test runs in its workingDir with its env, and a missing folder is an error", async ({
  workspace,
}) => {
  await workspace.manifest(`
    native:
      tests:
        placed:
          sources: test.c
          workingDir: data/<Configuration>
          env: { WANTED: <Configuration>.txt, EMPTY: }`);
  await workspace.write(
    "test.c",
    exitingWith(
      '!fopen(getenv("WANTED"), "r") || *getenv("EMPTY") || !getenv("HOME")',
      "#include <stdio.h>",
      "#include <stdlib.h>",
    ),
  );
  await workspace.write("data/Debug", "a file");

  const { code, stderr } = await workspace.run("test");
  expect(code).toBe(2);
  expect(stderr).toMatch(/data.Debug: there is no such folder/);
  expect(stderr).toContain("ws.yaml:5:");

  await workspace.remove("data/Debug");
  await workspace.write("data/Debug/Debug.txt", "");
  await workspace.ok("test");
});

test("one report covers the workspace, and shows failures that are ignored", async ({
  workspace,
  sources,
}) => {
  const shaky = { sources: "test.c", ignoreFailures: true };
  const part = await sources.git("part", {
    ...project({}, { native: { tests: { shaky } } }),
    "test.c": exitingWith("1"),
  });
  await writeFiles(workspace, {
    ...project({ part: part.entry() }, { native: { tests: { steady: { sources: "test.c" } } } }),
    "test.c": exitingWith("0"),
  });

  const { stdout, stderr } = await workspace.ok("test");

  expect(stdout + stderr).toMatch(/shaky.*1 failed/);
  expect(await workspace.read(`part/build/test-results/${debug}/shaky.xml`)).toContain("<failure");
  const page = await workspace.read("build/reports/tests/index.html");
  for (const name of ["shaky", "steady"]) expect(page).toContain(name);
});
