import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect } from "vitest";
import { noise } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import type { Folder } from "../support/folder.ts";
import type { Script } from "../support/scripted-server.ts";

type Encode = (bytes: Buffer) => Buffer;

const zlib = { zlib: "org:zlib:1.0" };
const library = noise(300_000);
const unchanged: Encode = (bytes) => bytes;

/** Sends the files whose paths match as an object store does that has them stored encoded. */
function encoding(root: Folder, header: string, encode: Encode, paths = /./): Script {
  return async ({ path, reply, sendFile }) =>
    paths.test(path) && (await root.exists(path))
      ? reply(200, encode(await root.bytes(path)), { "content-encoding": header })
      : sendFile();
}

test("nginx may have every file stored with gzip", async ({ repo, workspace, nginx }) => {
  await repo.add("org:zlib:1.0", { library });
  for (const file of await repo.tree()) {
    await repo.write(`${file}.gz`, gzipSync(await repo.bytes(file)));
    await repo.remove(file);
  }
  await workspace.declare((await nginx(repo, { directives: "gzip_static always;" })).url, zlib);

  await workspace.ok("fetch");

  expect((await workspace.bytes("zlib/library")).equals(library)).toBe(true);
});

test.for<[string, Encode]>([
  ["X-Gzip", gzipSync],
  ["deflate", deflateSync],
  ["deflate", deflateRawSync],
  ["br", brotliCompressSync],
  ["deflate, gzip", (bytes) => gzipSync(deflateSync(bytes))],
  ["gzip", unchanged],
  ["UTF-8", unchanged],
])("Content-Encoding: %s gives the file", async ([header, encode], { repo, workspace, serve }) => {
  await repo.add("org:zlib:1.0", { library });
  await workspace.declare((await serve(repo, encoding(repo, header, encode))).url, zlib);

  await workspace.ok("fetch");

  expect((await workspace.bytes("zlib/library")).equals(library)).toBe(true);
});

test.for<[string, Encode]>([
  ["only called encoded", unchanged],
  ["encoded once more", gzipSync],
])("a .tar.gz that is %s stays a .tar.gz", async ([, encode], { repo, workspace, serve }) => {
  const content = gzipSync(library);
  await repo.add("org:zlib:1.0", {}, { artifacts: [{ ext: "tar.gz", content }] });
  await workspace.declare((await serve(repo, encoding(repo, "gzip", encode, /gz$/))).url, zlib);

  await workspace.ok("fetch");

  expect((await workspace.bytes("zlib/zlib.tar.gz")).equals(content)).toBe(true);
});

test("an encoded download that breaks off starts over", async ({ repo, workspace, serve }) => {
  const { zip } = await repo.add("org:zlib:1.0", { library });
  const encoded = gzipSync(await repo.bytes(zip));
  const server = await serve(repo, ({ path, attempt, reply, sendFile }) => {
    if (path !== zip) return sendFile();
    const headers = { "content-encoding": "gzip", "content-length": encoded.length, etag: '"1"' };
    return reply(200, attempt === 1 ? encoded.subarray(0, 20_000) : encoded, {
      ...headers,
      connection: "close",
    });
  });
  await workspace.declare(server.url, zlib);

  await workspace.ok("fetch");

  expect(server.requestsFor(zip).map(({ headers }) => headers.range)).toEqual([
    undefined,
    undefined,
  ]);
  expect((await workspace.bytes("zlib/library")).equals(library)).toBe(true);
});

const swollen: Encode = (bytes) => gzipSync(Buffer.concat([bytes, Buffer.alloc(5e6, " ")]));
const emptyMembers: Encode = () => Buffer.concat(Array(100_000).fill(gzipSync("")));

test.for<[string, string, Encode, RegExp]>([
  ["descriptorSize", "gzip", swollen, /xml$/],
  ["unpackedSize", "gzip", swollen, /zip$/],
  ["yields no data", "gzip", emptyMembers, /xml$/],
  ["gzip encoding is damaged", "gzip", (bytes) => gzipSync(bytes).subarray(0, -20), /zip$/],
  ["br encoding is damaged", "br", () => Buffer.alloc(100, 0xff), /zip$/],
  ["encoded with zstd", "zstd", unchanged, /zip$/],
])("is an error that says %j", async ([message, ...how], { repo, workspace, serve }) => {
  await repo.add("org:zlib:1.0", { library });
  const { url } = await serve(repo, encoding(repo, ...how));
  await workspace.declare(url, zlib, { limits: { descriptorSize: "100KB", unpackedSize: "1MB" } });

  expect((await workspace.fails("fetch")).stderr).toContain(message);
});
