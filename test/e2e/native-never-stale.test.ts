import fs from "node:fs/promises";
import { expect } from "vitest";
import { ChangingProject, KINDS, type Kind, publishVersions } from "../support/changing-project.ts";
import { debug, test } from "../support/native-fixtures.ts";
import { compiledByBuild, printed, printing, writeFiles } from "../support/native-project.ts";
import { declareLibraries, vendor } from "../support/small-libraries.ts";
import type { Workspace } from "../support/workspace.ts";

async function expectNothingToDo(workspace: Workspace): Promise<void> {
  expect((await workspace.ok("build")).stderr).not.toMatch(/^\[\d+\/\d+\]/m);
}

/** Gives a file new content and an old time. */
async function restore(workspace: Workspace, file: string, text: string): Promise<void> {
  await workspace.write(file, text);
  await fs.utimes(workspace.path(file), 1e9, 1e9);
}

function embedding(file: string): string {
  return `__asm__(${JSON.stringify(`.data\n.global blob\nblob: .include "${file}"\n.text`)});`;
}

test("each kind of input counts, also through ccache", { timeout: 300_000 }, async ({
  workspace,
  repo,
  tools,
}) => {
  tools.need("ccache");
  workspace.env.WS_LAUNCHER = "ccache";
  await publishVersions(repo);
  const project = new ChangingProject(workspace, repo, "gcc");
  await project.create();
  await workspace.ok("build");
  // Each of these reaches an object of its own, so none can hide that another was missed.
  const apart: readonly Kind[] = [
    ...(["source", "header", "incbin", "include", "assembly"] as const),
    ...(["generator input", "embedded output"] as const),
  ];
  for (const kinds of [apart, ...KINDS.filter((it) => !apart.includes(it)).map((it) => [it])]) {
    for (const kind of kinds) await project.change(kind, "same time");
    expect(await printed(workspace), kinds.join()).toBe(project.expected);
  }
  await expectNothingToDo(workspace);
});

test("edits during a build, and failed, killed or unrecorded builds, leave nothing stale", async ({
  workspace,
}) => {
  await workspace.manifest("native: { executables: { app: { sources: '*.c' } } }");
  await writeFiles(workspace, {
    "main.c": printing(["N", "other"], '#include "n.h"', "extern int other;"),
    "other.c": "int other = 1;",
    "n.h": "#define N 1",
    // Runs `after` once, when main.c has been compiled.
    launcher: `#!/bin/sh
      "$@" || exit
      case "$*" in *main.c) if [ -f after ]; then mv after last; . ./last; fi; esac`,
  });
  await fs.chmod(workspace.path("launcher"), 0o755);
  workspace.env.WS_LAUNCHER = workspace.path("launcher");
  const edit = (value: number): string =>
    `echo '#define N ${value}' > n.h; touch -t 200101010000 n.h`;

  // First a header that no build has seen, then one that is known.
  await workspace.write("after", edit(2));
  expect(await printed(workspace)).toBe("1 1");
  await workspace.write("after", edit(3));
  expect(await printed(workspace)).toBe("2 1");
  expect(await printed(workspace)).toBe("3 1");

  await restore(workspace, "n.h", "#define N 4\n");
  await restore(workspace, "other.c", "broken");
  await workspace.fails("build");
  await restore(workspace, "other.c", "int other = 2;");
  expect(await printed(workspace)).toBe("4 2");

  // The compiler leaves half an object, and then Ninja and ws, its parent, are killed.
  const object = (await workspace.tree("build")).find((it) => it.endsWith("main.c.o"));
  await workspace.remove(`build/${object}`);
  await workspace.write(
    "after",
    `echo half > build/${object}
     up() { cut -d' ' -f4 /proc/$1/stat; }
     ninja=$PPID; [ "$(cat /proc/$ninja/comm)" = ninja ] || ninja=$(up $ninja)
     [ "$(cat /proc/$ninja/comm)" = ninja ] && kill -9 $(up $ninja) $ninja`,
  );
  expect((await workspace.run("build")).stderr).not.toContain("link");
  expect(await printed(workspace)).toBe("4 2");

  // As in a folder that a release without the record has built.
  await workspace.remove(`.ws/build/${debug}/read.jsonl`);
  expect(await compiledByBuild(workspace)).toEqual(["main.c", "other.c"]);
  await expectNothingToDo(workspace);
});

test("a step that ran too early for a file that Ninja did not know it reads runs again", async ({
  workspace,
}) => {
  const generate = { command: ["sh", "slow.sh", "<Output>/n"], inputs: "n", outputs: "n" };
  const maker = { sources: "empty.c", linkage: "static", generate };
  const manifest = (app: object): Promise<void> =>
    workspace.write("ws.yaml", JSON.stringify({ native: { libraries: { maker }, ...app } }));
  await manifest({});
  await writeFiles(workspace, {
    "slow.sh": 'sleep 0.5; cp n "$1"',
    n: ".byte 1\n",
    "empty.c": "int e;",
  });
  await workspace.ok("build");
  const made = (await workspace.tree("build")).find((it) => it.endsWith("/n"));
  await manifest({ executables: { app: { sources: "main.c" } } });
  await writeFiles(workspace, {
    "main.c": printing("blob", "extern char blob;", embedding(`build/${made}`)),
    n: ".byte 2\n",
  });
  await workspace.ok("build");
  expect(await printed(workspace)).toBe("2");
  await expectNothingToDo(workspace);
});

test("a third-party library does not get an object with other embedded files from ccache", async ({
  workspace,
  tools,
}) => {
  tools.need("ccache");
  workspace.env.WS_LAUNCHER = "ccache";
  await workspace.write("main.c", printing("blob", "extern char blob;"));
  const native = { libraries: { one: { sources: "one.c", linkage: "static" } } };
  const app = { sources: "main.c", implementation: "dep/one" };
  for (const blob of ["1", "2"]) {
    const url = await vendor(workspace, "one", {
      "one.c": embedding("blob"),
      blob: `.byte ${blob}`,
    });
    const more = { native: { executables: { app } } };
    await declareLibraries(workspace, { "dep/one": { url, native } }, more);
    expect(await printed(workspace)).toBe(blob);
    await workspace.remove("ws.lock");
  }
});

for (const launcher of ["none", "ccache"]) {
  test(`any character may be in a path, with the launcher ${launcher}`, async ({
    workspace: plain,
    repo,
    tools,
  }) => {
    if (launcher === "ccache") tools.need(launcher);
    const odd = `a b'"$x&#%;:,=()|é`;
    const workspace = await plain.another({ name: `w${odd}`, home: `h${odd}` });
    workspace.env.WS_LAUNCHER = launcher;
    await repo.add("org:base:1", { "include/base.h": "#define BASE 7\n" });
    const generate = { command: ["tool", "<Output>/n.h"], outputs: "n.h" };
    const native = {
      libraries: { shared: { sources: "shared.c", implementation: "dep/base" } },
      executables: {
        tool: { sources: "tool.c", implementation: "shared" },
        app: { sources: "main.c", implementation: ["dep/base", "shared"], generate },
      },
    };
    await workspace.declare(repo, { "dep/base": "org:base:1" }, { native });
    await writeFiles(workspace, {
      "own.h": "#define OWN 1",
      "shared.c": '#include <base.h>\n#include "own.h"\nint f(void) { return BASE + OWN; }',
      "tool.c": `#include <stdio.h>
        int f(void);
        int main(int n, char **v) { return fprintf(fopen(v[1], "w"), "#define N %d", f()) < 0; }`,
      "main.c": printing(["BASE", "N"], "#include <base.h>", '#include "n.h"'),
    });
    expect(await printed(workspace, "app")).toBe("7 8");
    await expectNothingToDo(workspace);
    await workspace.write("own.h", "#define OWN 2\n");
    expect(await printed(workspace, "app")).toBe("7 9");
  });
}
