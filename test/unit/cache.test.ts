import { join } from "node:path";
import { expect, vi } from "vitest";
import { Cache } from "../../src/cache/cache.ts";
import { Scratch } from "../../src/platform/fs/scratch.ts";
import { test } from "../support/fixtures.ts";

function cacheIn(dir: string, dryRun = false): Cache {
  return new Cache(join(dir, "cache"), new Scratch(join(dir, "spare")), () => {}, { dryRun });
}

/** Permissions would not stop root, so the refusal is made up. */
function refuseWrites(cache: Cache, code: string): void {
  vi.spyOn(cache.scratch, "next").mockImplementation(() => {
    throw Object.assign(new Error(code), { code, syscall: "mkdir", path: cache.root });
  });
}

test("a cache that does not exist yet is writable, except in a dry run", async ({ sandbox }) => {
  expect(cacheIn(sandbox.dir, true).isWritable()).toBe(false);
  expect(await sandbox.exists("cache")).toBe(false);
  const cache = cacheIn(sandbox.dir);
  expect(cache.isWritable()).toBe(true);
  cache.scratch.dispose();
});

test.for(["EACCES", "EPERM", "EROFS"])("%s means that it is read-only", (code, { sandbox }) => {
  const cache = cacheIn(sandbox.dir);
  refuseWrites(cache, code);
  expect(cache.isWritable()).toBe(false);
  expect(() => cache.requireWritable("add x")).toThrow("is read-only, so ws cannot add x");
});

test("a full disk is not taken for a read-only one", ({ sandbox }) => {
  const cache = cacheIn(sandbox.dir);
  refuseWrites(cache, "ENOSPC");
  expect(() => cache.isWritable()).toThrow("ENOSPC");
});
