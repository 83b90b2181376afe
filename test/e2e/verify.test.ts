import fs from "node:fs/promises";
import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";
import type { Workspace } from "../support/workspace.ts";

const published = { "include/zconf.h": "conf", "include/zlib.h": "one" };
const header = "dep/zlib/include/zlib.h";
const zlibWith = (options: object) => ({ "dep/zlib": { dependency: "org:zlib:1.0", ...options } });

/** Asks the mode, because root can write to anything. */
async function isWritable(workspace: Workspace, file: string): Promise<boolean> {
  return ((await fs.stat(workspace.path(file))).mode & 0o222) !== 0;
}

/** Keeps the size and the time, so that only the content gives it away. */
async function editHeader(workspace: Workspace): Promise<void> {
  const file = workspace.path(header);
  const { mode, atime, mtime } = await fs.stat(file);
  await fs.chmod(file, 0o644);
  await fs.writeFile(file, "two");
  await fs.chmod(file, mode);
  await fs.utimes(file, atime, mtime);
}

test.beforeEach(async ({ repo }) => {
  await repo.add("org:zlib:1.0", published);
});

describe("readonly", () => {
  test.for([
    [{}, false],
    [{ unpackToCache: false }, false],
    [{ readonly: false }, true],
    [{ readonly: false, unpackToCache: false }, true],
    [{ applyUpToDateChecks: true }, true],
  ] as const)(
    "with %j, files are writable: %s",
    async ([options, writable], { repo, workspace }) => {
      await workspace.declare(repo, zlibWith(options));
      await workspace.ok("fetch");
      expect(await isWritable(workspace, header)).toBe(writable);
    },
  );

  test("one workspace's writable files are not another's", async ({ repo, workspace }) => {
    const careless = await workspace.another();
    await workspace.declare(repo, zlibWith({}));
    await careless.declare(repo, zlibWith({ readonly: false }));
    await workspace.ok("fetch");
    await careless.ok("fetch");
    await careless.write(header, "edited");
    expect(await workspace.read(header)).toBe("one");
    expect(await isWritable(workspace, header)).toBe(false);
  });
});

describe("applyUpToDateChecks", () => {
  test.for([true, false])(
    "makes every fetch undo edits (unpackToCache: %s)",
    async (unpackToCache, { repo, workspace }) => {
      await workspace.declare(repo, zlibWith({ applyUpToDateChecks: true, unpackToCache }));
      await workspace.ok("fetch");
      await editHeader(workspace);
      await workspace.remove("dep/zlib/include/zconf.h");
      await workspace.ok("fetch");
      expect(await workspace.contents("dep/zlib")).toEqual(published);
    },
  );

  test("is off by default", async ({ repo, workspace }) => {
    await workspace.declare(repo, zlibWith({ unpackToCache: false }));
    await workspace.ok("fetch");
    await editHeader(workspace);
    await workspace.ok("fetch");
    expect(await workspace.read(header)).toBe("two");
  });
});

describe("verify", () => {
  test("passes a fresh workspace without a request", async ({ repo, workspace, serve }) => {
    const server = await serve(repo);
    await workspace.declare(server.url, zlibWith({}));
    await workspace.ok("fetch");
    server.requests.length = 0;
    expect((await workspace.ok("verify")).stdout).not.toBe("");
    expect(server.requests).toEqual([]);
  });

  test.for([
    ["a link", {}, undefined],
    ["a folder unpacked in place", { unpackToCache: false }, undefined],
    ["hard links", {}, "hardlink"],
    ["a copy", {}, "copy"],
  ] as const)(
    "names each changed, missing and added file in %s, and --repair mends them",
    async ([, options, linkMode], { repo, workspace }) => {
      workspace.env.WS_LINK_MODE = linkMode;
      await workspace.declare(repo, zlibWith(options));
      await workspace.ok("fetch");
      await editHeader(workspace);
      await workspace.remove("dep/zlib/include/zconf.h");
      await workspace.write("dep/zlib/stray.o", "");

      const { stdout, stderr } = await workspace.fails("verify");
      for (const file of ["zlib.h", "zconf.h", "stray.o"]) expect(stdout + stderr).toContain(file);
      expect(stderr).toMatch(/^hint: .*--repair/m);
      expect(await workspace.read(header)).toBe("two");

      await workspace.ok("verify", "--repair");
      expect(await workspace.contents("dep/zlib")).toEqual(published);
    },
  );

  test("names a missing link, and --repair makes it", async ({ repo, workspace }) => {
    await workspace.declare(repo, zlibWith({}));
    await workspace.ok("fetch");
    await workspace.remove("dep/zlib");
    const { stdout, stderr } = await workspace.fails("verify");
    expect(stdout + stderr).toMatch(/dep.zlib/);
    await workspace.ok("verify", "--repair");
    expect(await workspace.contents("dep/zlib")).toEqual(published);
  });

  test("--repair --dry-run mends nothing", async ({ repo, workspace }) => {
    await workspace.declare(repo, zlibWith({}));
    await workspace.ok("fetch");
    await editHeader(workspace);
    const { stdout, stderr } = await workspace.run("verify", "--repair", "--dry-run");
    expect(stdout + stderr).toContain("zlib.h");
    expect(await workspace.read(header)).toBe("two");
  });
});
