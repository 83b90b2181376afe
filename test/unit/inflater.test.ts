// The inflater uses parts of Node that are not documented, so ws must also work without them.
import { expect, vi } from "vitest";
import { noise } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import { buildZip } from "../support/zip-builder.ts";

const files = { empty: Buffer.alloc(0), noise: noise(700_000), text: Buffer.alloc(900_000, "ab") };

test.for([
  ["as they are", undefined],
  ["gone", { _handle: undefined }],
  ["giving other bytes", { _handle: { reset() {}, writeSync() {} }, _writeState: [1, 0] }],
])(
  "entries are inflated and checked with zlib's internals %s",
  async ([, internals], { sandbox }) => {
    const zlib = await vi.importActual<typeof import("node:zlib")>("node:zlib");
    const createInflateRaw = vi.fn(zlib.createInflateRaw);
    if (internals) createInflateRaw.mockReturnValueOnce(internals);
    vi.resetModules();
    vi.doMock("node:zlib", () => ({ ...zlib, createInflateRaw }));
    const { extract, formatOf } = await import("../../src/formats/archive/extract.ts");
    const zip = buildZip(Object.entries(files).map(([name, content]) => ({ name, content })));
    await sandbox.write("a.zip", zip);
    const archive = { format: "zip", file: sandbox.path("a.zip"), label: "a.zip" } as const;
    const entries = await formatOf(archive).list(archive, {
      encoding: undefined,
      mostEntries: 10,
      checkSize() {},
    });

    await extract({ archive, entries, into: sandbox.dir, readonly: false });

    for (const [name, content] of Object.entries(files)) {
      expect(content.equals(await sandbox.bytes(name))).toBe(true);
    }
    // Only the fallback makes a stream for each entry.
    expect(createInflateRaw.mock.calls.length > 1).toBe(internals !== undefined);
    const reader = formatOf(archive).open(archive);
    sandbox.defer(() => reader.close());
    for (const [change, problem] of [
      [{ crc: 1 }, "has a wrong CRC"],
      [{ size: 10 }, "is larger than"],
      [{ packedSize: 100 }, /is smaller than|cannot be decompressed/],
    ]) {
      await expect(reader.read({ ...entries[2], ...change }, () => {})).rejects.toThrow(problem);
    }
  },
);
