import fs from "node:fs/promises";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect } from "vitest";
import { CODE_CACHE_FILE, openCodeCache, packCodeCache } from "../../src/cli/code-cache.ts";
import { test } from "../support/fixtures.ts";
import { startProcess } from "../support/process.ts";
import type { Sandbox } from "../support/sandbox.ts";
import { holds } from "../support/seeded.ts";

const cache = `dist/${CODE_CACHE_FILE}`;
const REPORT = "process.on('exit', () => console.log(Object.keys(require.cache).join()));";

async function install(sandbox: Sandbox): Promise<void> {
  for (const folder of ["bin", "dist"]) {
    const built = fileURLToPath(new URL(`../../${folder}`, import.meta.url));
    await fs.cp(built, sandbox.path(folder), { recursive: true });
  }
}

/** Runs the installed copy after `preload`, and tells where its code came from. */
async function sourceOfCode(sandbox: Sandbox, preload = ""): Promise<"cache" | "main.cjs"> {
  await sandbox.write("preload.cjs", preload + REPORT);
  const command = [process.execPath, "--require", "./preload.cjs", "bin/ws.js", "--help"];
  const result = await startProcess(sandbox, command, { env: { WS_HOME: sandbox.path("home") } })
    .result;
  expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining("fetch") });
  return result.stdout.includes("main.cjs") ? "main.cjs" : "cache";
}

test("only the Node that made the code cache uses it", async ({ sandbox }) => {
  await install(sandbox);
  const otherVersion = "Object.defineProperty(process.versions, 'node', { value: '20.99.0' });";

  expect(await sourceOfCode(sandbox)).toBe("cache");
  expect(await sourceOfCode(sandbox, otherVersion)).toBe("main.cjs");
  expect(await sourceOfCode(sandbox, "process.execPath = __filename;")).toBe("main.cjs");
});

test.for<[string, (bytes: Buffer) => Buffer]>([
  ["empty", () => Buffer.alloc(0)],
  ["cut short", (bytes) => bytes.subarray(0, 20_000)],
  ["damaged in its index", (bytes) => bytes.fill(0xff, 0, 8)],
  ["damaged in its code", (bytes) => bytes.fill(0x55, 20_000)],
])("ws runs with a code cache that is %s", async ([, damage], { sandbox }) => {
  await install(sandbox);
  await sandbox.write(cache, damage(await sandbox.bytes(cache)));

  expect(await sourceOfCode(sandbox)).toBe("main.cjs");
});

test("a changed byte never gives a changed chunk", async ({ sandbox }) => {
  const chunks = ["a", "b", "c"].map((it) => ({
    source: Buffer.alloc(99, it),
    code: Buffer.alloc(99, it.toUpperCase()),
  }));
  const sound = packCodeCache(chunks);
  await holds(
    fc.asyncProperty(fc.nat(sound.length - 1), fc.nat(255), async (position, value) => {
      await sandbox.write("cache", Buffer.from(sound).fill(value, position, position + 1));
      const read = openCodeCache(sandbox.path("cache"));
      for (const [index, chunk] of chunks.entries()) expect(read?.(index) ?? chunk).toEqual(chunk);
    }),
  );
});

test("a library for terminals is loaded only by output that needs it", async ({
  repo,
  workspace,
  sandbox,
}) => {
  await sandbox.write("report.cjs", REPORT);
  await repo.add("org:zlib:1.0", { "zlib.h": "" });
  await workspace.declare(repo, { "dep/zlib": "org:zlib:1.0" });
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(sandbox.path("report.cjs"))}` };
  const librariesOf = async (...args: string[]) =>
    (await workspace.with({ env }).ok(...args)).stdout.match(/lib-(string|wrap|log)[\w-]+/g);

  for (const task of ["fetch", "fetch", "--help"]) expect(await librariesOf(task)).toBeNull();
  await workspace.declare(repo, { "dep/圧縮": "org:zlib:1.0" });
  expect(await librariesOf("fetch", "--dry-run")).toEqual(["lib-string-width"]);
});
