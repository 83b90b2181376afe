// A workspace and a cache that the real previous release made open whole, with no server left.
import fs from "node:fs/promises";
import AdmZip from "adm-zip";
import { describe, expect } from "vitest";
import { previousRelease } from "../../scripts/tools.js";
import { digest } from "../support/bytes.ts";
import { Folder } from "../support/folder.ts";
import { test as base, debug } from "../support/native-fixtures.ts";
import {
  library,
  moduleManifest,
  printed,
  printing,
  writeFiles,
} from "../support/native-project.ts";
import type { Workspace } from "../support/workspace.ts";
import { zipOf } from "../support/zip-builder.ts";

const OUTPUT = "40 2 3 4 5";

const test = base.extend<{ old: Workspace }>({
  /** The release, in a workspace that it has fetched, built and packaged. */
  old: async ({ workspace, tools, repo, nginx, sources }, use) => {
    const program = tools.needRelease(previousRelease);
    const old = workspace.with({ program });
    const answer = await workspace.another({ name: "answer", home: "publisher" });
    await writeFiles(answer, {
      ...moduleManifest("answer", repo, { native: { libraries: { answer: {} } } }),
      ...library("answer", "40"),
    });
    await answer.with({ program }).ok("publish");
    await repo.add("org:base:1.0", { "include/base.h": "#define BASE 2\n" });
    await repo.add(
      "org:sdk:1.1",
      { "include/sdk.h": "#include <base.h>\n" },
      { dependencies: ["org:base:1.0"] },
    );
    await repo.add("org:nightly:1.0", { "include/nightly.h": "#define NIGHTLY 3\n" });
    await repo.add("org:data:1.0", { "data.txt": "unpacked in place\n" });
    await repo.put(
      "org/bare/1.0/bare-1.0-small.zip",
      zipOf({ "include/bare.h": "#define BARE 4\n" }),
    );
    const checkout = await sources.git("tools", { "include/tools.h": "#define TOOLS 5\n" });
    const server = await nginx(repo);

    const used = {
      "dep/answer": "org:answer:1.0",
      "dep/sdk": "org:sdk:1.+",
      "dep/nightly": { dependency: "org:nightly:1.0", changing: true },
      "dep/bare": "org:bare:1.0:small@zip",
    };
    const data = { dependency: "org:data:1.0", unpackToCache: false };
    const app = { sources: "main.c", implementation: [...Object.keys(used), "tools"] };
    await old.declare(
      server.url,
      { ...used, "dep/data": data },
      {
        group: "org",
        name: "app",
        version: "1.0",
        sourceDependencies: { tools: checkout.entry() },
        links: ["dep/sdk/include"],
        native: { executables: { app } },
      },
    );
    const includes = ["answer", "sdk", "nightly", "bare", "tools"].map(
      (it) => `#include <${it}.h>`,
    );
    await writeFiles(old, {
      "main.c": printing(["answer()", "BASE", "NIGHTLY", "BARE", "TOOLS"], ...includes),
    });
    await old.ok("fetch");
    expect(await printed(old)).toBe(OUTPUT);
    await old.ok("packageEverything");

    await server.stop();
    await sources.remove(".");
    await use(old);
  },
});

/** Tells each fetched file from one that was downloaded or unpacked again in its place. */
async function fetchedFiles(workspace: Workspace): Promise<Record<string, string>> {
  const folders = [
    ...["dep", "include", "tools"].map((name) => new Folder(workspace.path(name))),
    ...["trees", "downloads"].map((name) => new Folder(workspace.cache.path(name))),
  ];
  const files: Record<string, string> = {};
  for (const folder of folders) {
    for (const file of await folder.tree()) {
      const { ino, birthtimeMs } = await fs.stat(folder.path(file));
      files[folder.path(file)] =
        `${ino} ${birthtimeMs} ${digest("sha1", await folder.bytes(file))}`;
    }
  }
  return files;
}

async function sbomComponents(workspace: Workspace): Promise<object[]> {
  return JSON.parse((await workspace.ok("sbom", "--offline")).stdout).components;
}

async function packagedFiles(workspace: Workspace): Promise<string[]> {
  const zips = (await workspace.tree("packages")).filter((file) => file.endsWith(".zip"));
  return zips.flatMap((zip) =>
    new AdmZip(workspace.path("packages", zip)).getEntries().map((it) => `${zip}: ${it.entryName}`),
  );
}

describe(`what release ${previousRelease} made`, () => {
  /** Each is given today's build and the release, in the same workspace. */
  const commands: Record<string, (today: Workspace, old: Workspace) => Promise<void>> = {
    async fetch(today) {
      await today.ok("fetch", "--offline", "--locked");
    },
    async verify(today) {
      expect((await today.ok("verify", "--offline")).stdout).toContain("6 modules: all intact");
    },
    async build(today) {
      await today.ok("build", "--offline");
      expect(await printed(today, "--offline")).toBe(OUTPUT);
    },
    async package(today) {
      const files = await packagedFiles(today);
      expect(files).not.toEqual([]);
      await today.remove("packages");
      await today.ok("packageEverything", "--offline");
      expect(await packagedFiles(today)).toEqual(files);
    },
    async sbom(today, old) {
      const components = await sbomComponents(old);
      expect(components).toHaveLength(7);
      expect(await sbomComponents(today)).toEqual(components);
    },
    async clean(today) {
      expect(await today.exists(`build/${debug}`)).toBe(true);
      await today.ok("clean", "--offline");
      expect(await today.exists(`build/${debug}`)).toBe(false);
      expect(await packagedFiles(today)).toEqual([]);
    },
  };

  // Any of them may be the first that a user runs after the upgrade.
  test.for(Object.keys(commands))(
    "opens with %s, and nothing is downloaded or unpacked again",
    async (first, { workspace, old }) => {
      const [files, lock] = [await fetchedFiles(workspace), await workspace.read("ws.lock")];

      await commands[first](workspace, old);
      expect(await fetchedFiles(workspace)).toEqual(files);
      for (const next of ["fetch", "verify", "build"]) await commands[next](workspace, old);

      expect(await fetchedFiles(workspace)).toEqual(files);
      expect(await workspace.read("ws.lock")).toBe(lock);
    },
  );

  test("serves a new workspace from its cache", async ({ workspace, old }) => {
    const clone = await workspace.another();
    for (const file of ["ws.yaml", "ws.lock", "main.c", "tools"]) {
      await fs.cp(old.path(file), clone.path(file), { recursive: true });
    }
    const files = await fetchedFiles(old);

    await clone.ok("fetch", "--offline", "--locked");

    expect(await clone.contents("dep")).toEqual(await old.contents("dep"));
    expect(await printed(clone, "--offline")).toBe(OUTPUT);
    expect(await fetchedFiles(old)).toEqual(files);
  });

  test("is spared by pruning, and removed once it is not wanted", async ({ workspace, old }) => {
    const contents = await old.contents("dep");
    await (await workspace.another()).ok("cache", "prune", "--max-size", "0");
    expect(await workspace.contents("dep")).toEqual(contents);

    await workspace.manifest("name: app");
    await workspace.ok("fetch", "--offline");
    for (const made of ["dep", "include"]) expect(await workspace.exists(made)).toBe(false);
    expect(await workspace.tree(".ws/pkgconfig")).toEqual([]);
    expect(await workspace.exists("tools/include/tools.h")).toBe(true);
  });
});

describe.for(["an upgrade", "deleting .ws"])("outputs after %s", (event) => {
  const test = base.extend<{ loseList: (...tasks: string[]) => Promise<void> }>({
    /** Runs the tasks in a way that leaves no `.ws/outputs.json`. */
    loseList: async ({ workspace, tools }, use) => {
      const old = workspace.with({ program: tools.needRelease(previousRelease) });
      await use(async (...tasks) => {
        await (event === "an upgrade" ? old : workspace).ok(...tasks);
        if (event === "deleting .ws") await workspace.remove(".ws");
      });
    },
  });
  const app = {
    "ws.yaml": "name: app\nversion: '1'\nnative: { executables: { app: { sources: [main.c] } } }",
    "main.c": printing("1"),
  };

  test("a root installs its subproject's program again", async ({ workspace, loseList }) => {
    await writeFiles(workspace, {
      "ws.yaml": "subprojects: [app]",
      "app/ws.yaml": app["ws.yaml"],
      "app/main.c": app["main.c"],
    });
    await loseList("install");
    await workspace.ok("install", "clean");
    expect(await workspace.exists("build")).toBe(false);
  });

  test("the user's files beside them are not cleaned", async ({ workspace, loseList }) => {
    const mine = ["bin/app.ini", "cmake/my.cmake", "generated/my.h", "install/notes.txt"];
    await writeFiles(workspace, app);
    for (const path of mine) await workspace.write(`build/${debug}/${path}`, "mine");
    await loseList("build");
    await workspace.ok("clean");
    expect(await workspace.tree(`build/${debug}`)).toEqual(mine);
  });

  test("what a command installed is cleaned", async ({ workspace, loseList }) => {
    await workspace.manifest(
      `buildWith: { command: [sh, -c, 'mkdir -p "$0" && touch "$0/a.h"', <Install>] }`,
    );
    await loseList("build");
    expect(await workspace.exists(`build/${debug}/install/a.h`)).toBe(true);
    await workspace.ok("build", "clean");
    expect(await workspace.exists("build")).toBe(false);
  });

  test("zips are cleaned in a workspace that was moved", async ({ workspace, loseList }) => {
    await writeFiles(workspace, app);
    await loseList("packageEverything");
    const moved = await workspace.another();
    await fs.cp(workspace.dir, moved.dir, { recursive: true });
    expect(await packagedFiles(moved)).not.toEqual([]);
    await moved.ok("clean");
    expect(await moved.exists("packages")).toBe(false);
  });
});
