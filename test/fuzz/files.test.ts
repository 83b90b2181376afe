// The parsers that read from the disk: zips, the headers of binaries, and the records of ws.
import fs from "node:fs/promises";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { expect } from "vitest";
import { layOutJob } from "../../src/cache/unpack/lay-out.ts";
import { machineOfFile } from "../../src/formats/binary-machine.ts";
import { DEFAULT_LIMITS } from "../../src/model/limits.ts";
import { Inputs } from "../../src/platform/fs/inputs.ts";
import { findBundle, snapshotFor } from "../../src/workspace/bundle.ts";
import { readState } from "../../src/workspace/state.ts";
import { test } from "../support/fixtures.ts";
import { corruptionsOf, misshapen, mutationsOf } from "../support/mutations.ts";
import { holds } from "../support/seeded.ts";
import { buildZip } from "../support/zip-builder.ts";
import { BUNDLE, STATE } from "./samples.ts";
import { expectResultOrError } from "./verdict.ts";

const noise = fc.uint8Array({ maxLength: 200 }).map((bytes) => Buffer.from(bytes));
const damagedJson = (sample: object) =>
  fc.oneof(misshapen(sample), misshapen(sample), mutationsOf(JSON.stringify(sample)));

test("a damaged zip is refused, or gives only true contents in its own folder", ({ sandbox }) => {
  const contents = ["deflated ".repeat(9), "stored", "streamed", "wide"];
  const entries = [
    { name: "a/b.h", content: contents[0], mode: 0o755 },
    { name: Buffer.from("c\\\x82.h", "latin1"), content: contents[1], method: 0 },
    { name: "d", content: contents[2], dataDescriptor: true },
    { name: "e/" },
    { name: "a/f", link: "../d" },
  ];
  // One stored block is valid in Deflate and in Deflate64.
  const block = Buffer.from("\x01\x04\x00\xfb\xffwide", "latin1");
  const wide = { name: "g", content: block, method: 9, size: 4, crc: crc32("wide") };
  const zips = [buildZip(entries), buildZip(entries, { zip64: true }), buildZip([wide])];
  const module = { group: "o", name: "m", version: "1" };
  const spec = {
    module,
    parts: [{ fileName: "m.zip", sha256: "", archive: true }],
    readonly: true,
  };
  const [files, into] = [[sandbox.path("m.zip")], sandbox.path("out/tree")];

  const unpack = async (zip: Buffer) => {
    await sandbox.remove("out");
    await sandbox.write("m.zip", zip);
    await expectResultOrError(async () => {
      await layOutJob.run({ spec, files, into, limits: DEFAULT_LIMITS });
      const written = Object.values(await sandbox.contents("out/tree"));
      // Damage can turn a link into a file, or a folder into an empty one.
      expect([...contents, "../d", ""]).toEqual(expect.arrayContaining(written));
    });
    expect((await sandbox.tree()).filter((it) => !it.startsWith("out/tree/"))).toEqual(["m.zip"]);
  };
  const damaged = fc.oneof(noise, ...[...zips, ...zips].map(corruptionsOf));
  return holds(fc.asyncProperty(damaged, unpack));
});

test("the header of a damaged binary names a machine or none", async ({ sandbox }) => {
  const header = (start: string, ...fields: [number, number][]) => {
    const bytes = Buffer.alloc(80);
    bytes.write(start, "latin1");
    for (const [at, value] of fields) bytes.writeUInt32LE(value, at);
    return bytes;
  };
  const member = (name: string, body: Buffer) =>
    Buffer.concat([Buffer.from(`${name.padEnd(48)}${`${body.length}`.padEnd(10)}\`\n`), body]);
  const elf = header("\x7fELF", [18, 62]);
  const samples = [
    elf,
    header("MZ", [60, 64], [68, 0x8664]),
    header("", [0, 0xfeedfacf], [4, 0x1000007]),
    Buffer.concat([Buffer.from("!<arch>\n"), member("/", Buffer.alloc(4)), member("#1/0", elf)]),
  ];
  const machineOf = async (bytes: Buffer) => {
    await fs.writeFile(sandbox.path("binary"), bytes);
    return machineOfFile(sandbox.path("binary"));
  };
  for (const sample of samples) expect(await machineOf(sample)).toMatchObject({ arch: "x64" });
  const archive = samples[3].toString("latin1");
  for (const odd of [
    archive.replace("4    ", "-9999"),
    archive.replace("#1/0".padEnd(30), `#1/${"9".repeat(27)}`),
  ]) {
    expect(await machineOf(Buffer.from(odd, "latin1"))).toBeUndefined();
  }

  const damaged = fc.oneof(noise, ...samples.map(corruptionsOf));
  await holds(fc.asyncProperty(damaged, async (bytes) => void (await machineOf(bytes))));
});

test("a damaged state.json gives only whole records", ({ sandbox }) => {
  const text = expect.any(String);
  const read = async (content: string) => {
    await sandbox.write(".ws/state.json", content);
    await expectResultOrError(() => {
      const { placed, folders, projects, checkouts } = readState(sandbox.dir);
      for (const path of [...folders, ...projects]) expect(path).toEqual(text);
      for (const it of checkouts)
        expect(it).toMatchObject({ path: text, drift: expect.any(Array) });
      for (const it of placed) {
        expect(it).toMatchObject({ path: text, [it?.kind === "link" ? "target" : "key"]: text });
      }
    });
  };
  return holds(fc.asyncProperty(damagedJson(STATE), read));
});

test("a damaged bundle.json gives whole snapshots or an error", ({ sandbox }) => {
  const [{ path, source }] = BUNDLE.sources;
  const read = async (content: string) => {
    await sandbox.write("local_artifacts/bundle.json", content);
    await expectResultOrError(() => {
      const snapshot = snapshotFor(findBundle(sandbox.dir, new Inputs({})), path, source);
      expect([snapshot?.file ?? "", snapshot?.revision ?? ""].map((it) => typeof it)).toEqual([
        "string",
        "string",
      ]);
    });
  };
  return holds(fc.asyncProperty(damagedJson(BUNDLE), read));
});
