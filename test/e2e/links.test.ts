import fs from "node:fs/promises";
import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";
import type { Tools } from "../support/tools.ts";
import type { Workspace } from "../support/workspace.ts";

const zlib = { "dep/zlib": "org:zlib:1.0" };
const includeLink = { links: [{ at: "third_party/z", to: "dep/zlib/include" }] };

test.beforeEach(async ({ repo }) => {
  await repo.add("org:zlib:1.0", { "include/zlib.h": "one" });
  await repo.add("org:zlib:2.0", { "include/zlib.h": "two" });
  await repo.add("org:png:1.0", { "png.h": "png" }, { dependencies: ["org:zlib:1.0"] });
});

describe("the links block", () => {
  test("names a link after its target's last part, or as told", async ({ repo, workspace }) => {
    await workspace.write("framework/common/log.h", "log");
    await workspace.declare(repo, zlib, { links: ["framework/common", ...includeLink.links] });
    await workspace.ok("fetch");
    expect(await workspace.isLink("common")).toBe(true);
    expect(await workspace.read("common/log.h")).toBe("log");
    expect(await workspace.read("third_party/z/zlib.h")).toBe("one");
  });

  test.for([undefined, "copy"])(
    "follows a change of version (link mode %s)",
    async (WS_LINK_MODE, { repo, workspace }) => {
      workspace.env.WS_LINK_MODE = WS_LINK_MODE;
      await workspace.declare(repo, zlib, includeLink);
      await workspace.ok("fetch");
      await workspace.declare(repo, { "dep/zlib": "org:zlib:2.0" }, includeLink);
      await workspace.ok("fetch");
      expect(await workspace.read("third_party/z/zlib.h")).toBe("two");
    },
  );

  test("names a target that does not exist", async ({ repo, workspace }) => {
    await workspace.declare(repo, zlib, { links: ["dep/zlib/inculde"] });
    expect((await workspace.run("fetch")).stderr).toMatch(/^(error|warning): .*dep.zlib.inculde/m);
  });

  test("loses a dropped link, and keeps what it pointed at", async ({ repo, workspace }) => {
    await workspace.write("framework/common/log.h", "log");
    await workspace.declare(repo, {}, { links: ["framework/common"] });
    await workspace.ok("fetch");
    await workspace.declare(repo, {});
    await workspace.ok("fetch");
    expect(await workspace.exists("common")).toBe(false);
    expect(await workspace.read("framework/common/log.h")).toBe("log");
  });
});

describe("a dropped dependency", () => {
  test.for([true, false])(
    "goes with all that it brought, and nothing else (unpackToCache: %s)",
    async (unpackToCache, { repo, workspace }) => {
      await workspace.write("dep/notes.txt", "mine");
      await workspace.declare(repo, { "dep/png": { dependency: "org:png:1.0", unpackToCache } });
      await workspace.ok("fetch");
      await workspace.declare(repo, {});
      await workspace.ok("fetch");
      expect(await fs.readdir(workspace.path("dep"))).toEqual(["notes.txt"]);
    },
  );

  test("leaves a folder that the user put in place of its link", async ({ repo, workspace }) => {
    await workspace.declare(repo, zlib);
    await workspace.ok("fetch");
    await workspace.remove("dep/zlib");
    await workspace.write("dep/zlib/mine.h", "mine");
    await workspace.declare(repo, {});
    await workspace.ok("fetch");
    expect(await workspace.contents("dep/zlib")).toEqual({ "mine.h": "mine" });
  });
});

test("a fetch puts back a link that was deleted or turned", async ({ repo, workspace }) => {
  await workspace.declare(repo, { "dep/png": "org:png:1.0" });
  await workspace.ok("fetch");
  const before = await workspace.contents("dep");
  await workspace.remove("dep/zlib");
  await workspace.ok("fetch");
  expect(await workspace.contents("dep")).toEqual(before);

  await workspace.remove("dep/zlib");
  await fs.symlink(
    await fs.realpath(workspace.path("dep/png")),
    workspace.path("dep/zlib"),
    "junction",
  );
  await workspace.ok("fetch");
  expect(await workspace.contents("dep")).toEqual(before);
});

test.for([
  ["deleteLinks", "rebuildLinks"],
  ["deleteSymlinks", "rebuildSymlinks"],
] as const)("%s and %s undo each other", async ([remove, rebuild], { repo, workspace }) => {
  await workspace.write("src/main.c", "");
  await fs.symlink(workspace.path("src"), workspace.path("mine"), "junction");
  await workspace.declare(repo, { "dep/png": "org:png:1.0" }, includeLink);
  await workspace.ok("fetch");
  const fetched = await workspace.contents();
  await repo.remove(".");

  await workspace.ok(remove);
  expect(await workspace.tree()).toEqual(["mine/main.c", "src/main.c", "ws.lock", "ws.yaml"]);
  await workspace.ok(rebuild, "--offline");
  expect(await workspace.contents()).toEqual(fetched);
});

test("deleteLinks leaves a folder that was unpacked in place", async ({ repo, workspace }) => {
  await workspace.declare(repo, { z: { dependency: "org:zlib:1.0", unpackToCache: false } });
  await workspace.ok("fetch", "deleteLinks");
  expect(await workspace.read("z/include/zlib.h")).toBe("one");
});

test("noCreateLinkToCache leaves the path to the user", async ({ repo, workspace }) => {
  await workspace.declare(repo, { "dep/png": { dependency: "org:png:1.0" } });
  await workspace.ok("fetch");
  await workspace.write(
    "ws.user.yaml",
    "packedDependencies: { dep/png: { noCreateLinkToCache: true } }",
  );
  await workspace.remove("dep/png");
  await workspace.write("dep/png/png.h", "built here");

  await workspace.ok("fetch", "deleteLinks", "rebuildLinks");

  expect(await workspace.contents("dep")).toEqual({
    "png/png.h": "built here",
    "zlib/include/zlib.h": "one",
  });
});

test.for(["hardlink", "copy"])(
  "a disk without links gets %s",
  async (mode, { repo, workspace }) => {
    workspace.env.WS_LINK_MODE = mode;
    await workspace.declare(repo, zlib);
    await workspace.ok("fetch");
    expect(await workspace.isLink("dep/zlib")).toBe(false);
    const { nlink } = await fs.stat(workspace.path("dep/zlib/include/zlib.h"));
    expect(nlink > 1).toBe(mode === "hardlink");
    expect((await workspace.ok("fetch")).stdout).toMatch(/up to date/i);

    await workspace.declare(repo, { "dep/zlib": "org:zlib:2.0" });
    await workspace.ok("fetch");
    expect(await workspace.contents("dep/zlib")).toEqual({ "include/zlib.h": "two" });

    await workspace.ok("deleteLinks");
    expect(await workspace.exists("dep/zlib")).toBe(false);
  },
);

describe("git status", () => {
  async function untracked(tools: Tools, { dir }: Workspace): Promise<string[]> {
    const status = ["status", "--porcelain", "--untracked-files=all", "--no-renames", "-z"];
    const { stdout } = await tools.run("git", status, { cwd: dir });
    return stdout.split("\0").flatMap((line) => line.slice(3) || []);
  }

  test("shows nothing of a fetch but ws.lock", async ({ repo, workspace, tools }) => {
    await tools.run("git", ["init", workspace.dir]);
    const inPlace = { dependency: "org:zlib:1.0", unpackToCache: false };
    await workspace.declare(
      repo,
      { ...zlib, "dep/png [v<version>]": "org:png:1.0", "#tools/z": inPlace },
      includeLink,
    );
    await workspace.write("src/dep/zlib/mine.h", "");
    await workspace.ok("fetch");
    expect(await untracked(tools, workspace)).toEqual([
      "src/dep/zlib/mine.h",
      "ws.lock",
      "ws.yaml",
    ]);
  });

  test("is clean with two workspaces in one checkout", async ({ repo, workspace, tools }) => {
    await tools.run("git", ["init", workspace.dir]);
    for (const name of ["workspace/client", "workspace/server"]) {
      const project = await workspace.another({ name });
      await project.declare(repo, zlib);
      await project.ok("fetch");
    }
    expect(await untracked(tools, workspace)).toEqual([
      "client/ws.lock",
      "client/ws.yaml",
      "server/ws.lock",
      "server/ws.yaml",
    ]);
  });

  test("is clean in a linked worktree", async ({ sandbox, repo, workspace, tools }) => {
    const { dir: cwd } = await sandbox.folder("main");
    const author = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];
    await tools.run("git", ["init"], { cwd });
    await tools.run("git", [...author, "commit", "--allow-empty", "-m", "Start"], { cwd });
    await tools.run("git", ["worktree", "add", workspace.dir], { cwd });
    await workspace.declare(repo, zlib);
    await workspace.ok("fetch");
    expect(await untracked(tools, workspace)).toEqual(["ws.lock", "ws.yaml"]);
  });

  test("shows a dropped path again, and keeps the user's rules", async ({
    repo,
    workspace,
    tools,
  }) => {
    await tools.run("git", ["init", workspace.dir]);
    await workspace.write(".git/info/exclude", "*.log");
    await workspace.write("build.log", "");
    await workspace.declare(repo, zlib);
    await workspace.ok("fetch");
    await workspace.declare(repo, {});
    await workspace.ok("fetch");
    await workspace.write("dep/zlib/vendored.h", "");
    const shown = await untracked(tools, workspace);
    expect(shown).toContain("dep/zlib/vendored.h");
    expect(shown).not.toContain("build.log");
  });
});
