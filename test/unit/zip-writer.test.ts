import { readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import AdmZip from "adm-zip";
import fc from "fast-check";
import { expect } from "vitest";
import { centralHeader, endRecords, localHeader } from "../../src/formats/archive/zip/headers.ts";
import { readZipDirectory } from "../../src/formats/archive/zip/read-directory.ts";
import { textItem, writeZip } from "../../src/formats/archive/zip/write.ts";
import { AntPattern } from "../../src/model/ant-pattern.ts";
import { digest } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import { holds } from "../support/seeded.ts";

const inline = { size: 1, run: async (job, input) => job.run(input) };

test("the bytes of a zip are the same in every release, on every machine", async ({ sandbox }) => {
  const text = Array.from({ length: 400_000 }, (_, index) => (index * index) % 99_991).join();
  const items = [textItem("b/large", text), textItem("a", text.slice(0, 5000), "executable")];
  await writeZip(sandbox.path("a.zip"), items, inline, () => {});
  expect(digest("sha256", readFileSync(sandbox.path("a.zip")))).toMatchInlineSnapshot(
    `"8200709a95824b5da64879f821bfe5bdd02808ae3871994e64fef143a7c8ac2b"`,
  );
});

test("whatever is written, an independent reader gets back", async ({ sandbox }) => {
  const content = fc
    .tuple(fc.string({ unit: "binary" }), fc.nat(300))
    .map(([text, times]) => text.repeat(times));
  let runs = 0;
  await holds(
    fc.asyncProperty(fc.array(content, { maxLength: 5 }), async (texts) => {
      const file = sandbox.path(`${runs++}.zip`);
      await writeZip(
        file,
        texts.map((text, index) => textItem(`é${index}`, text)),
        inline,
        () => {},
      );
      expect(new AdmZip(file).getEntries().map((entry) => entry.getData().toString())).toEqual(
        texts,
      );
    }),
    60,
  );
});

test("more than 65,535 entries take zip64", async ({ sandbox, tools }) => {
  const items = Array.from({ length: 66_000 }, (_, index) => textItem(`f${index}`, ""));
  await writeZip(sandbox.path("many.zip"), items, inline, () => {});
  const { stdout } = await tools.run("unzip", ["-Z", "-t", sandbox.path("many.zip")]);
  expect(stdout).toMatch(/^66000 files/);
});

test("sizes and offsets beyond 4 GB take zip64", async ({ sandbox }) => {
  const facts = { size: 6e9, packedSize: 5e9, offset: 7e9, crc: 1, method: 8 };
  const header = { name: Buffer.from("huge"), mode: 0o100644, ...facts };
  const [local, central] = [localHeader(header), centralHeader(header)];
  // A sparse file, in which the entry's data is a hole.
  const start = facts.offset + local.length + facts.packedSize;
  const file = await open(sandbox.path("huge.zip"), "w");
  await file.write(local, 0, local.length, facts.offset);
  await file.write(
    Buffer.concat([central, endRecords(1, start, central.length)]),
    0,
    undefined,
    start,
  );
  await file.close();
  const zip = { file: sandbox.path("huge.zip"), label: "huge" };
  expect(
    await readZipDirectory(zip, { encoding: undefined, mostEntries: 1, checkSize() {} }),
  ).toMatchObject([facts]);
});

test("a folder is skipped only if nothing below it can match", () => {
  const path = (...names) => fc.array(fc.constantFrom(...names), { minLength: 1, maxLength: 4 });
  return holds(
    fc.property(path("a", "b", "*", "**", "?", "(a)"), path("a", "b", "(a)"), (names, file) => {
      const pattern = new AntPattern(names.join("/"));
      const source = names.map((it) =>
        it === "**"
          ? "(/[^/]+)*"
          : `/${it.replace(/[()]/g, "\\$&").replace("*", "[^/]*").replace("?", "[^/]")}`,
      );
      const matches = new RegExp(`^${source.join("")}$`).test(`/${file.join("/")}`);
      expect(pattern.matches(file.join("/"))).toBe(matches);
      if (matches && file.length > 1)
        expect(pattern.mayMatchBelow(file.slice(0, -1).join("/"))).toBe(true);
    }),
    2000,
  );
});
