import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect } from "vitest";
import { unpackTree } from "../../src/cache/unpack/unpack.ts";
import { DEFAULT_LIMITS, type Limits } from "../../src/model/limits.ts";
import { WsError } from "../../src/platform/error.ts";
import type { WorkerPool } from "../../src/platform/process/worker-pool.ts";
import { noise } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import { Folder } from "../support/folder.ts";
import { holds } from "../support/seeded.ts";
import { buildTar, pax, type TarEntry } from "../support/tar-builder.ts";
import type { Tools } from "../support/tools.ts";
import { buildZip, zipOf } from "../support/zip-builder.ts";

const onThisThread = { run: async (job, input) => job.run(input) } as WorkerPool;

async function unpack(
  sandbox: Folder,
  archive: Buffer,
  { encoding, ...limits }: Partial<Limits> & { encoding?: string } = {},
): Promise<Folder> {
  const dir = fs.mkdtempSync(sandbox.path("case"));
  fs.writeFileSync(`${dir}/archive`, archive);
  const parts = [{ fileName: "sdk.tar", sha256: "", archive: true }];
  const module = { group: "org", name: "sdk", version: "1" };
  const request = {
    spec: { module, parts, readonly: false, encoding },
    files: [`${dir}/archive`],
    into: `${dir}/tree`,
    limits: { ...DEFAULT_LIMITS, ...limits },
  };
  try {
    await unpackTree(request, onThisThread, () => {});
    return new Folder(request.into);
  } finally {
    expect(fs.readdirSync(dir).filter((name) => name !== "tree")).toEqual(["archive"]);
  }
}

const COMPRESSIONS = ["gzip", "bzip2", "xz", "zstd"] as const;

function compress(tools: Tools, tool: (typeof COMPRESSIONS)[number], input: Buffer, more = "") {
  if (tool === "gzip") return gzipSync(input);
  return execFileSync(tools.need(tool), `-c -1 ${more}`.trim().split(" "), { input });
}

const files = { "a.h": "first", "lib/b.txt": noise(100_000).toString("hex") };
const sound = buildTar(Object.entries(files).map(([name, content]) => ({ name, content })));

describe("what tar makes", () => {
  test.for(["gnu", "oldgnu", "pax", "ustar", "v7"])("%s", async (format, { sandbox, tools }) => {
    const source = await sandbox.folder("source");
    // With `./` before it, the name's first 100 bytes end in a slash.
    const long = format === "v7" ? "short" : `${"d".repeat(97)}/${"é".repeat(40)}.h`;
    const times = { "configure.ac": 1000, configure: 2000, "Makefile.in": 2000, [long]: 3000 };
    for (const [name, time] of Object.entries(times)) {
      await source.write(name, name);
      fs.utimesSync(source.path(name), time, time);
    }
    fs.chmodSync(source.path("configure"), 0o755);
    fs.symlinkSync("configure", source.path("soft"));
    fs.linkSync(source.path("configure"), source.path("hard"));
    await tools.run("tar", [`--format=${format}`, "-cf", "../a.tar", "."], { cwd: source.dir });

    const tree = await unpack(sandbox, await sandbox.bytes("a.tar"));

    const stat = (name: string) => fs.statSync(tree.path(name));
    expect(await tree.contents()).toEqual(await source.contents());
    expect(fs.readlinkSync(tree.path("soft"))).toBe("configure");
    expect(["hard", long].map((name) => stat(name).mode & 0o100)).toEqual([0o100, 0]);
    expect(stat("configure").mtimeMs).toBe(stat("Makefile.in").mtimeMs);
    expect(stat("configure").mtimeMs).toBeGreaterThan(stat("configure.ac").mtimeMs);
    expect(stat("configure").mtimeMs).toBeLessThan(stat(long).mtimeMs);
    expect(stat("configure.ac").mtimeMs).toBeGreaterThan(Date.now() - 60_000);
  });

  test.for(["gnu", "pax"])("a sparse file in %s", async (format, { sandbox, tools }) => {
    await sandbox.write("holes", "");
    fs.truncateSync(sandbox.path("holes"), 1 << 20);
    await tools.run("tar", [`--format=${format}`, "--sparse", "-cf", "a.tar", "holes"]);

    const unpacking = unpack(sandbox, await sandbox.bytes("a.tar"));

    await expect(unpacking).rejects.toThrow('"holes" is a sparse file');
  });
});

describe.for(COMPRESSIONS)("%s", (tool) => {
  test("streams that follow each other are one", async ({ sandbox, tools }) => {
    const more = tool === "xz" ? "--block-size=30000" : "";
    const pieces = [sound.subarray(0, 700), Buffer.alloc(0), sound.subarray(700)];
    const joined = Buffer.concat(pieces.map((it) => compress(tools, tool, it, more)));

    expect(await (await unpack(sandbox, joined)).contents()).toEqual(files);
  });

  test("a changed byte or a missing end is noticed", async ({ sandbox, tools }) => {
    // Noise is stored as it is, so that only a checksum can tell.
    const whole = compress(tools, tool, buildTar([{ name: "a", content: noise(300_000) }]));
    const changed = Buffer.from(whole);
    changed.writeUInt8(changed.readUInt8(150_000) ^ 1, 150_000);

    for (const bytes of [changed, whole.subarray(0, 150_000), whole.subarray(0, -2)]) {
      await expect(unpack(sandbox, bytes)).rejects.toThrow("sdk.tar of org:sdk:1 is damaged");
    }
  });

  test("a bomb is refused by its header", async ({ sandbox, tools }) => {
    const bomb = compress(tools, tool, buildTar([{ name: "a", content: noise(1e5), size: 8e9 }]));

    await expect(unpack(sandbox, bomb, { unpackedSize: 1e6 })).rejects.toThrow(/at least 8.* GB/);
  });
});

test("xz with a filter is not called damaged", async ({ sandbox, tools }) => {
  const unpacking = unpack(sandbox, compress(tools, "xz", sound, "--x86 --lzma2"));

  await expect(unpacking).rejects.toThrow("is compressed with xz with a filter");
});

test("a zip is told by its content, and may have Zstandard entries", async ({ sandbox, tools }) => {
  const content = compress(tools, "zstd", Buffer.from("text"));
  const crc = zipOf({ a: "text" }).readUInt32LE(14);
  const zip = buildZip([{ name: "a", content, method: 93, size: 4, crc }]);

  expect(await (await unpack(sandbox, zip)).contents()).toEqual({ a: "text" });
});

test.for<[string, TarEntry[], Record<string, string>]>([
  ["git's global header", [{ ...pax("comment", "1a2b"), type: "g" }, { name: "a" }], { a: "" }],
  ["a size in pax", [pax("size", "2"), { name: "a", content: "12", size: 0 }], { a: "12" }],
  ["a name like bzip2's mark", [{ name: "BZh9" }], { BZh9: "" }],
  ["one name twice", [{ name: "a" }, { name: "./a", content: "later" }], { a: "later" }],
  ["no entries", [], {}],
])("reads %s", async ([, entries, expected], { sandbox }) => {
  expect(await (await unpack(sandbox, buildTar(entries))).contents()).toEqual(expected);
});

test("a name that is not UTF-8 needs an encoding", async ({ sandbox }) => {
  const tar = buildTar([{ name: Buffer.from("é.h", "latin1") }]);

  await expect(unpack(sandbox, tar)).rejects.toThrow("is not UTF-8");
  expect(await (await unpack(sandbox, tar, { encoding: "latin1" })).tree()).toEqual(["é.h"]);
});

const padded = Buffer.concat([gzipSync(sound), Buffer.alloc(200_000)]);

test("gzip may be padded with zeros", async ({ sandbox }) => {
  expect(await (await unpack(sandbox, padded)).contents()).toEqual(files);
});

const blanked = Buffer.from(sound).fill(0, 1024, 1536);
const copies = Array.from({ length: 5 }, (_, at) => ({ name: `${at}`, type: "1", link: "a" }));

test.for<[string, TarEntry[] | Buffer, RegExp]>([
  ["../", [{ name: "a/../../x" }], /leads out of its folder/],
  ["../ in pax", [pax("path", "../x"), { name: "a" }], /leads out of its folder/],
  ["an absolute name", [{ name: "/x" }], /absolute/],
  ["a link to above", [{ name: "a", link: "../x" }], /leads outside/],
  ["a write through a link", [{ name: "a", link: "." }, { name: "a/x" }], /through the link/],
  ["a hard link to above", [{ name: "a", type: "1", link: "../archive" }], /hard link to/],
  ["a hard link to nothing", [{ name: "a", type: "1", link: "b" }], /no file before it/],
  ["a device", [{ name: "a", type: "3" }], /"a" is a device/],
  ["a pipe", [{ name: "a", type: "6" }], /"a" is a named pipe/],
  ["a file as a folder", [{ name: "a" }, { name: "a/b" }], /needs a folder/],
  ["a bomb of hard links", [{ name: "a", content: noise(3e5) }, ...copies], /unpacks to 1.8 MB/],
  ["too many entries", Array(11).fill({ name: "a" }), /more than 10 entries/],
  ["a huge header", [{ name: "a", type: "L", size: 1e9 }], /too large/],
  ["a malformed pax header", [{ name: "a", type: "x", content: "99 path=a\n" }], /malformed/],
  ["an end within a file", sound.subarray(0, 5000), /cut short/],
  ["an end between files", sound.subarray(0, 1024), /cut short/],
  ["a wrong header", Buffer.from(sound).fill(1, 1030, 1031), /header at byte 1024/],
  ["a blank header", blanked, /blank/],
  ["two tars in one file", Buffer.concat([sound, sound]), /joined/],
  ["a compressed tar after a plain one", Buffer.concat([sound, gzipSync(sound)]), /joined/],
  ["a last header under zeros", Buffer.from(sound).fill(0, 1024, 2048), /after its end/],
  ["data after gzip's padding", Buffer.concat([padded, gzipSync(sound)]), /after its end/],
  ["a huge link for all", [{ ...pax("linkpath", "a".repeat(5e4)), type: "g" }], /too long/],
  ["a web page", Buffer.from("\n<!DOCTYPE html><p>Sign in"), /web page/],
  ["no bytes", Buffer.alloc(0), /empty/],
  ["other compressed data", gzipSync(noise(2000)), /not a tar/],
])("refuses %s", async ([, tar, problem], { sandbox }) => {
  const bytes = Array.isArray(tar) ? buildTar(tar) : tar;
  const limits = { entryCount: 10, unpackedSize: 1e6 };

  await expect(unpack(sandbox, bytes, limits)).rejects.toThrow(problem);
});

describe("fuzzing", () => {
  /** The tree, or undefined after a refusal that names the module. */
  async function outcome(sandbox: Folder, bytes: Buffer): Promise<Folder | undefined> {
    try {
      return await unpack(sandbox, bytes, { unpackedSize: 1e6 });
    } catch (error) {
      expect(error).toBeInstanceOf(WsError);
      expect(error).toMatchObject({ code: expect.stringMatching(/^(zip|limit)\./) });
      expect((error as WsError).message).toContain("org:sdk:1");
      return undefined;
    }
  }

  test("any entries give a tree that nothing leads out of, or a refusal", async ({ sandbox }) => {
    const step = fc.constantFrom("a", "a", "b", "b", "c", "A", ".", "..", "");
    const path = fc.array(step, { minLength: 1, maxLength: 3 }).map((steps) => steps.join("/"));
    const entry = fc.oneof(
      fc.record({ name: path, content: fc.string() }),
      fc.record({ name: path, type: fc.constantFrom(..."1225"), link: path }),
      fc.record({ name: path, type: fc.constantFrom(..."xgLKSDV?"), content: path }),
      fc.record({ name: path, size: fc.nat(2000) }),
      fc.tuple(fc.constantFrom("path", "linkpath", "size", "mtime"), path).map((it) => pax(...it)),
    );
    await holds(
      fc.asyncProperty(fc.array(entry, { maxLength: 4 }), async (entries) => {
        const tree = await outcome(sandbox, buildTar(entries));
        if (!tree) return;
        for (const name of await tree.tree()) {
          if (!fs.existsSync(tree.path(name))) continue;
          expect(`${fs.realpathSync(tree.path(name))}/`).toContain(`${fs.realpathSync(tree.dir)}/`);
        }
      }),
      300,
    );
  });

  test("a damaged stream gives the right files or a refusal", async ({ sandbox, tools }) => {
    const content = "some text ".repeat(50);
    const tar = buildTar([pax("path", "a.h"), { name: "a", content }]);
    const streams = COMPRESSIONS.map((tool) => compress(tools, tool, tar));
    const damage = fc.tuple(fc.nat(3), fc.nat(), fc.nat(255), fc.boolean());
    await holds(
      fc.asyncProperty(damage, async ([stream, place, byte, isCut]) => {
        const bytes = Buffer.from(streams[stream]);
        const at = place % bytes.length;
        bytes[at] = byte;
        const tree = await outcome(sandbox, isCut ? bytes.subarray(0, at) : bytes);
        if (tree) expect(await tree.contents()).toEqual({ "a.h": content });
      }),
    );
  });
});
