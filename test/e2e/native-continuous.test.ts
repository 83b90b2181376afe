import { readFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { library, printing, writeFiles } from "../support/native-project.ts";
import type { RunningProcess } from "../support/process.ts";
import { declareLibraries, scripted } from "../support/small-libraries.ts";

const WAITING = "Waiting for changes";

/** Makes a change, and waits until what ws prints after it matches. */
async function after(
  { output }: RunningProcess,
  change: (() => Promise<unknown>) | undefined,
  { stdout = /^/, stderr = new RegExp(WAITING) }: { stdout?: RegExp; stderr?: RegExp },
): Promise<void> {
  const [out, err] = change ? [output.stdout.length, output.stderr.length] : [0, 0];
  await change?.();
  await expect.poll(() => output.stdout.slice(out)).toMatch(stdout);
  await expect.poll(() => output.stderr.slice(err)).toMatch(stderr);
}

function isAlive(pid: number): boolean {
  try {
    return !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

test("edits to sources, headers, folders and the manifest each run it again", async ({
  workspace,
}) => {
  const manifest = (defines: string) =>
    workspace.manifest(`
      native:
        libraries: { one: }
        executables:
          app: { implementation: [one], defines: ${defines} }`);
  await manifest("SET=1");
  await writeFiles(workspace, {
    ...library("one", "1"),
    "outside.h": "#define FAR 1",
    "src/app/c/main.c": printing(
      ["one()", "FAR", "SET", "extra()"],
      "#include <one.h>",
      '#include "../../../outside.h"',
      "__attribute__((weak)) int extra(void) { return 0; }",
    ),
  });
  const ws = workspace.spawn("run", "--continuous");

  await after(ws, undefined, { stdout: /1 1 1 0/ });
  await after(ws, () => writeFiles(workspace, library("one", "2")), { stdout: /2 1 1 0/ });
  await after(ws, () => workspace.write("outside.h", "#define FAR 3\n"), { stdout: /2 3 1 0/ });
  await after(ws, () => manifest("SET=4"), { stdout: /2 3 4 0/ });
  const extra = "src/app/c/deep/extra.c";
  await after(ws, () => workspace.write(extra, "int extra(void) { return 5; }"), {
    stdout: /2 3 4 5/,
  });
  await after(ws, () => rm(workspace.path(extra)), { stdout: /2 3 4 0/ });

  ws.kill("SIGINT");
  expect((await ws.result).code).toBe(130);
});

test("it outlasts a broken manifest, a failing build and a failing test", async ({ workspace }) => {
  await workspace.manifest("native: { tests: { unit: { sourcs: unit.c } } }");
  await writeFiles(workspace, {
    "unit.c": '#include "sub/code.h"\nint main(void) { return CODE; }',
    "sub/code.h": "#error not yet",
  });
  const ws = workspace.spawn("build", "test", "-t");

  await after(ws, undefined, { stderr: /unknown key "sourcs"[\s\S]*Waiting/ });
  await after(ws, () => workspace.manifest("native: { tests: { unit: { sources: unit.c } } }"), {
    stderr: /#error not yet[\s\S]*Waiting/,
  });
  await after(ws, () => workspace.write("sub/code.h", "#define CODE 1\n"), {
    stderr: /1 test failed[\s\S]*Waiting/,
  });
  await after(ws, () => workspace.manifest("native: ["), { stderr: /error: [\s\S]*Waiting/ });
  await workspace.write("sub/code.h", "#define CODE 0\n");
  await after(ws, () => workspace.manifest("native: { tests: { unit: { sources: unit.c } } }"), {
    stdout: /1 passed/,
  });
});

test("a running program is restarted, but not by what it writes, and ends with ws", async ({
  workspace,
}) => {
  const server = (word: string) =>
    workspace.write(
      "main.c",
      `#include <stdio.h>
      #include <unistd.h>
      int main(void) {
        fclose(fopen("${word}.log", "w"));
        printf("${word} %d\\n", getpid());
        fflush(stdout);
        return pause();
      }`,
    );
  await workspace.manifest('native: { executables: { app: { sources: "*.c" } } }');
  await server("first");
  const ws = workspace.spawn("run", "-t");
  const pidOf = (word: string) => Number(new RegExp(`${word} (\\d+)`).exec(ws.output.stdout)?.[1]);

  await after(ws, undefined, { stdout: /first \d+\n/, stderr: /^/ });
  await after(ws, () => server("second"), { stdout: /second \d+\n/, stderr: /^/ });
  expect(isAlive(pidOf("first"))).toBe(false);
  expect(isAlive(pidOf("second"))).toBe(true);

  ws.kill("SIGINT");
  const { code, stderr } = await ws.result;
  expect(code).toBe(130);
  expect(new Set(stderr.match(/^Changed: .*/gm))).toEqual(new Set(["Changed: main.c"]));
  await expect.poll(() => isAlive(pidOf("second"))).toBe(false);
});

test("an edit that is made during the build is not lost", async ({ workspace }) => {
  // The generator stands in for a user who saves a source after it was compiled.
  await workspace.manifest(`
    native:
      executables:
        tool: { sources: tool.c }
        app:
          sources: app.c
          generate: { command: [tool, <Output>/made.h], outputs: made.h }`);
  await writeFiles(workspace, {
    "value.h": "#define VALUE 1",
    "tool.c": `#include <stdio.h>
      #include "value.h"
      int main(int count, char **args) {
        if (VALUE == 1) fputs("#define VALUE 2\\n", fopen("value.h", "w"));
        return fprintf(fopen(args[1], "w"), "#define MADE %d\\n", VALUE) < 0;
      }`,
    "app.c": printing("MADE", "#include <made.h>"),
  });

  const ws = workspace.spawn("run", "app", "-t");

  await expect.poll(() => ws.output.stdout).toMatch(/^2$/m);
});

test("a project of another build system is watched, though it writes among its sources", async ({
  workspace,
}) => {
  await workspace.manifest("buildWith: { command: [sh, -c, 'cp in.h out.h && cat out.h'] }");
  await workspace.write("in.h", "before\n");
  const ws = workspace.spawn("build", "-t");

  await after(ws, undefined, { stderr: /before[\s\S]*Waiting/ });
  await after(ws, () => workspace.write("in.h", "later\n"), { stderr: /later[\s\S]*Waiting/ });
  expect(ws.output.stderr).not.toContain("Changed: out.h");
});

test("an edit of meson.build starts a round", async ({ workspace, tools }) => {
  tools.need("meson");
  await workspace.manifest("buildWith: meson");
  const saying = (word: string) =>
    workspace.write("meson.build", `project('it')\nmessage('${word}')`);
  await saying("before");
  const ws = workspace.spawn("build", "-t");

  await after(ws, undefined, { stderr: /before[\s\S]*Waiting/ });
  await after(ws, () => saying("later"), { stderr: /later[\s\S]*Waiting/ });
});

test("a wrong command line ends it at once", async ({ workspace }) => {
  await workspace.manifest("native: { executables: { app: { sources: main.c } } }");
  await workspace.write("main.c", printing("1"));

  for (const [args, message] of [
    [["run", "ap"], 'no executable "ap"'],
    [["clean"], "--continuous is not an option of clean"],
    [["build", "--dry-run"], "a dry run cannot be continuous"],
    [["build", "--no-daemon"], "ws has no daemon"],
  ] as const) {
    const { code, stderr } = await workspace.run(...args, "-t");
    expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining(message) });
  }
});

test("a patch that broke a library's build is watched", async ({ workspace }) => {
  const patch = (text: string) =>
    workspace.write("fix.patch", `--- a/one.h\n+++ b/one.h\n@@ -1 +1 @@\n-// one\n+// ${text}\n`);
  const one = await scripted(workspace, "one", "grep -q good one.h || exit 3");
  await declareLibraries(workspace, { "dep/one": { ...one, patches: "fix.patch" } });
  await patch("bad");
  const ws = workspace.spawn("build", "--continuous");

  await after(ws, undefined, { stderr: /ended with 3[\s\S]*Waiting/ });
  await after(ws, () => patch("good"), { stderr: /building one[\s\S]*Waiting/ });
  await after(ws, () => patch("good too"), { stderr: /building one[\s\S]*Waiting/ });
  ws.kill("SIGINT");
  await ws.result;
});
