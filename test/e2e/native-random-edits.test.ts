import fs from "node:fs/promises";
import fc from "fast-check";
import { expect } from "vitest";
import { ChangingProject, KINDS, publishVersions, WAYS } from "../support/changing-project.ts";
import { test } from "../support/native-fixtures.ts";
import { moduleManifest, printed, printing, writeFiles } from "../support/native-project.ts";
import { holds } from "../support/seeded.ts";
import type { Workspace } from "../support/workspace.ts";

/** In the order in which the library searches them. The dependency's folder comes last. */
const folders = ["lib", "first", "second"];
/** The dependency has `a` and `b`. Nothing needs to have `c`. */
const headers = folders.flatMap((folder) => ["a", "b", "c"].map((it) => `${folder}/${it}.h`));

const startingFiles = {
  "lib/one.c": '#include "a.h"\nint one(void) { return A + FLAG; }',
  "lib/two.c": `
    #define NAME "b.h"
    #include NAME
    #if __has_include("c.h")
    #include "c.h"
    #else
    #define C 0
    #endif
    int two(void) { return B * 1000 + C; }`,
  "first/api.h": "int one(void), two(void);",
  "second/a.h": "#define A 3",
  "second/readme.h": "",
  "main.c": printing(["one()", "two()", "A", "FLAG"], "#include <api.h>", "#include <a.h>"),
};

const isLong = Boolean(process.env.WS_TEST_RUNS);

// A number picks among the headers that exist at the time, so that every edit does something.
const edits = fc.record({
  kind: fc.constantFrom("touch", "change", "add", "add", "delete", "flag", "version"),
  pick: fc.nat(1000),
});

test("after any edits, an incremental build behaves as a clean one", { timeout: 600_000 }, async ({
  workspace,
  repo,
}) => {
  for (const version of [1, 2]) {
    await repo.add(`org:base:${version}`, {
      "include/a.h": `#define A ${version}00\n`,
      "include/b.h": `#define B ${version}01\n`,
    });
  }
  function manifest(version: number, flag: number) {
    const parts = {
      linkage: "static",
      sources: "lib/*.c",
      publicHeaders: ["first", "second"],
      publicDefines: `FLAG=${flag}`,
      api: "dep/base",
    };
    const executables = { app: { sources: "main.c", implementation: "parts" } };
    return moduleManifest("app", repo, {
      packedDependencies: { "dep/base": `org:base:${version}` },
      native: { libraries: { parts }, executables },
    });
  }

  async function afterCleanBuild(edited: Workspace): Promise<string> {
    const copy = await workspace.another({ name: "clean" });
    for (const name of [...folders, "main.c", "ws.yaml"]) {
      await fs.cp(edited.path(name), copy.path(name), { recursive: true });
    }
    return printed(copy);
  }

  const length = isLong ? 16 : 4;
  const sessions = fc.noShrink(fc.array(edits, { minLength: length, maxLength: length }));
  const property = fc.asyncProperty(sessions, async (session) => {
    const edited = await workspace.another({ name: "edited" });
    let [version, flag] = [1, 0];
    await writeFiles(edited, { ...startingFiles, ...manifest(version, flag) });
    await edited.ok("build");
    const history: string[] = [];

    for (const [step, { kind, pick }] of session.entries()) {
      if (kind === "flag" || kind === "version") {
        if (kind === "flag") flag++;
        else version = 3 - version;
        await writeFiles(edited, manifest(version, flag));
        history.push(kind);
      } else {
        const header = await editHeader(edited, kind, pick, step + 10);
        history.push(`${kind} ${header}`);
      }
      expect(await printed(edited), history.join(", ")).toBe(await afterCleanBuild(edited));
    }
  });
  await holds(property, 1);
});

/** Gives the header that it chose, if there was one to choose. */
async function editHeader(project: Workspace, kind: string, pick: number, value: number) {
  const present = await Promise.all(headers.map((header) => project.exists(header)));
  const candidates = headers.filter((_, index) => present[index] !== (kind === "add"));
  const header = candidates[pick % candidates.length];
  if (header === undefined) return undefined;
  const macro = header.at(-3)?.toUpperCase();
  if (kind === "touch") await project.write(header, await project.read(header));
  else if (kind === "delete") await project.remove(header);
  else await project.write(header, `#define ${macro} ${value}\n`);
  return header;
}

const changes = fc.record({ kind: fc.constantFrom(...KINDS), way: fc.constantFrom(...WAYS) });
const rounds = isLong ? 12 : 2;

async function afterCleanCopy(edited: Workspace): Promise<string> {
  const copy = await edited.another({ name: "clean" });
  const filter = (path: string): boolean => !/\/(\.ws|build|dep|compile_commands.json)$/.test(path);
  await fs.cp(edited.dir, copy.dir, { recursive: true, verbatimSymlinks: true, filter });
  return printed(copy.with({ env: { WS_LAUNCHER: "none" } }));
}

for (const [index, [compiler, launcher]] of (
  [
    ["gcc", "none"],
    ["gcc", "ccache"],
    ["clang", "none"],
    ["clang", "ccache"],
  ] as const
).entries()) {
  test(`${compiler}, launcher ${launcher}: whatever steps read may change`, {
    timeout: 3_600_000,
  }, async ({ workspace, repo, tools }) => {
    tools.need(compiler);
    if (launcher === "ccache") tools.need(launcher);
    workspace.env.WS_LAUNCHER = launcher;
    await publishVersions(repo);
    const round = fc.array(changes, { minLength: 1, maxLength: 3 });
    // One seed gives each of the four tests changes of its own.
    const length = rounds * (index + 1);
    const sessions = fc.noShrink(fc.array(round, { minLength: length, maxLength: length }));
    const property = fc.asyncProperty(sessions, async (session) => {
      const edited = await workspace.another({ name: "edited" });
      const project = new ChangingProject(edited, repo, compiler);
      await project.create();
      expect(await printed(edited)).toBe(project.expected);
      for (const changed of session.slice(-rounds)) {
        for (const { kind, way } of changed) await project.change(kind, way);
        expect(await printed(edited), JSON.stringify(changed)).toBe(project.expected);
        expect((await edited.ok("build")).stderr).toContain("no work to do");
      }
      // What the project expects is what a clean build gives.
      if (isLong || index === 0) expect(await afterCleanCopy(edited)).toBe(project.expected);
    });
    await holds(property, 1);
  });
}
