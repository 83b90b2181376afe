import { crc32 } from "node:zlib";
import fc from "fast-check";
import { describe, expect } from "vitest";
import { formatOf } from "../../src/formats/archive/extract.ts";
import { WsError } from "../../src/platform/error.ts";
import { noise } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import type { Folder } from "../support/folder.ts";
import { startProcess } from "../support/process.ts";
import { holds } from "../support/seeded.ts";
import { buildZip, type ZipEntry, type ZipOptions, zipOf } from "../support/zip-builder.ts";

const files = { "a.h": "int a;\n".repeat(50), "lib/b.txt": "b" };
const stub = Buffer.from("#!/bin/sh\nexit 0\n");
const inner = zipOf({ "inner.h": "inner" });
const join = (...parts: Uint8Array[]) => Buffer.concat(parts);
const hex = (digits: string) => Buffer.from(digits.replaceAll(" ", ""), "hex");

function zipWith(each: Partial<ZipEntry>, options?: ZipOptions, more: ZipEntry[] = []): Buffer {
  const entries = Object.entries(files).map(([name, content]) => ({ name, content, ...each }));
  return buildZip([...entries, ...more], options);
}

async function read(folder: Folder, bytes: Buffer): Promise<Record<string, string>> {
  await folder.write("odd.bin", bytes);
  const zip = { format: "zip", file: folder.path("odd.bin"), label: "odd.zip" } as const;
  const entries = await formatOf(zip).list(zip, {
    encoding: undefined,
    mostEntries: 100,
    checkSize() {},
  });
  const reader = formatOf(zip).open(zip);
  const contents: Record<string, string> = {};
  try {
    for (const entry of entries.filter(({ kind }) => kind === "file")) {
      const chunks: Buffer[] = [];
      await reader.read(entry, (chunk) => chunks.push(Buffer.from(chunk)));
      contents[entry.path] = join(...chunks).toString("latin1");
    }
  } finally {
    reader.close();
  }
  return contents;
}

function withUnicodePath(version: number): Buffer {
  const extra = join(hex("7570 0800"), Buffer.from([version, 0, 0, 0, 0]), Buffer.from("z.h"));
  extra.writeUInt32LE(crc32("a.h"), 5);
  const entries = Object.entries(files).map(([name, content]) => ({
    content,
    name: Buffer.from(name),
    extra,
  }));
  return buildZip(entries);
}

test.for<[string, Buffer]>([
  ["a prefix that the offsets leave out", join(stub, zipWith({}))],
  ["a prefix that the offsets include", zipWith({}, { prefix: stub })],
  ["a prefix before zip64", join(stub, zipWith({}, { zip64: true }))],
  ["the marker of a split zip of one part", zipWith({}, { prefix: hex("504b0708") })],
  ["a line end after the end", join(zipWith({}), Buffer.from("\r\n"))],
  ["more padding than a comment could be", join(zipWith({}), Buffer.alloc(66_000))],
  ["padding after zip64", join(zipWith({}, { zip64: true }), Buffer.alloc(512))],
  ["padding between entries", zipWith({ padding: 7 })],
  ["the longest comment", zipWith({}, { comment: Buffer.alloc(0xffff, "x") })],
  [
    "an entry's comment like a zip64 locator",
    zipWith({ comment: join(hex("504b0607"), Buffer.alloc(16, "x")) }),
  ],
  ["extra fields with padding", zipWith({ extra: hex("000000") })],
  ["an extra field that overstates its length", zipWith({ extra: hex("9999 3200 6162") })],
  ["the same after a zip64 field", zipWith({ extra: hex("9999 3200") }, { zip64: true })],
  ["a Unicode path of an unknown version", withUnicodePath(2)],
  ["the flag of strong encryption alone", zipWith({ flags: 0x40 })],
  [
    "an entry for the root",
    zipWith({}, {}, [
      { name: "/", method: 0 },
      { name: "./", method: 0 },
    ]),
  ],
  ["a folder with an unknown method", zipWith({}, {}, [{ name: "lib/", method: 12 }])],
  [
    "names that end with a NUL",
    buildZip(Object.entries(files).map(([name, content]) => ({ name: `${name}\0`, content }))),
  ],
])("reads what unzip and 7-Zip read: %s", async ([, zip], { sandbox, tools }) => {
  expect(await read(sandbox, zip)).toEqual(files);

  // unzip's exit code counts warnings too, so only the files are compared.
  await startProcess(sandbox, [tools.need("unzip"), "-q", "odd.bin", "-d", "by-unzip"]).result;
  await tools.run("7z", ["x", "-oby-7z", "odd.bin"]);
  expect(await sandbox.contents("by-unzip")).toEqual(files);
  expect(await sandbox.contents("by-7z")).toEqual(files);
});

test("any mix of prefix, comment and padding leaves the files as they are", async ({ sandbox }) => {
  const filler = fc.uint8Array({ maxLength: 300 });
  const comment = fc.oneof(filler, fc.constantFrom(inner, buildZip([]), hex("504b0506")));
  const options = fc.record({ zip64: fc.boolean(), prefix: filler, comment });
  const nested = { name: "inner.zip", content: inner, method: 0 };
  await holds(
    fc.asyncProperty(filler, options, filler, async (before, chosen, after) => {
      const zip = join(before, zipWith({}, chosen, [nested]), after);
      expect(await read(sandbox, zip)).toEqual({ ...files, "inner.zip": inner.toString("latin1") });
    }),
  );
});

describe("never gives the files of another zip", () => {
  test.for([
    ["alone", Buffer.alloc(0)],
    ["behind a prefix", stub],
  ] as const)("if one that holds a zip is cut short, %s", async ([, prefix], { sandbox }) => {
    const whole = join(prefix, zipWith({}, {}, [{ name: "inner.zip", content: inner, method: 0 }]));
    for (let length = 0; length < whole.length; length += 3) {
      await expect(read(sandbox, whole.subarray(0, length))).rejects.toThrow(WsError);
    }
  });

  test("if two were joined", async ({ sandbox }) => {
    await expect(read(sandbox, join(inner, zipWith({})))).rejects.toThrow(/several zips/);
  });
});

test("a folder may be marked by its Unix mode alone", async ({ sandbox }) => {
  const zip = zipWith({}, {}, [{ name: "lib", method: 0, mode: 0o755 }]);
  zip.writeUInt16LE(0o040755, zip.lastIndexOf(hex("504b0102")) + 40);

  expect(await read(sandbox, zip)).toEqual(files);
});

test("Deflate64 is fetched from behind a prefix, with padding after it", async ({
  sandbox,
  tools,
  repo,
  workspace,
}) => {
  const library = Buffer.concat(Array(8).fill(noise(50_000)));
  await sandbox.write("sdk.lib", library);
  await tools.run("7z", ["a", "-tzip", "-mm=Deflate64", "sdk.zip", "sdk.lib"]);
  await repo.add("org:sdk:1.0", join(stub, await sandbox.bytes("sdk.zip"), Buffer.alloc(70_000)));
  await workspace.declare(repo, { sdk: "org:sdk:1.0" });

  await workspace.ok("fetch");

  expect((await workspace.bytes("sdk/sdk.lib")).equals(library)).toBe(true);
});

test("the last part of a split zip is called that", async ({ sandbox, tools }) => {
  await sandbox.write("sdk.lib", noise(100_000));
  await tools.run("zip", ["-s", "64k", "sdk.zip", "sdk.lib"]);

  await expect(read(sandbox, await sandbox.bytes("sdk.zip"))).rejects.toThrow(/split/);
});
