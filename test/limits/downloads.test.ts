// What a server and its zips may ask of ws: each limit is met, and then exceeded by one.
import { expect } from "vitest";
import { digest } from "../support/bytes.ts";
import { buildZip, type ZipEntry } from "../support/zip-builder.ts";
import { expectRefusal, test } from "./fixtures.ts";

const sdk = { dep: "org:sdk:1.0" };

/** One file that the directory lists many times, which is quick to make and to unpack. */
function zipListing(count: number): Buffer {
  const zip = buildZip([{ name: "a.h", content: "a" }], { zip64: true });
  const [start, stop] = ["PK\x01\x02", "PK\x06\x06"].map((mark) => zip.indexOf(mark));
  const directory = Buffer.alloc((stop - start) * count, zip.subarray(start, stop));
  const end = Buffer.from(zip.subarray(stop));
  const fields = { 24: count, 32: count, 40: directory.length, 64: start + directory.length };
  for (const [at, value] of Object.entries(fields)) end.writeUInt32LE(value, Number(at));
  return Buffer.concat([zip.subarray(0, start), directory, end]);
}

test("entryCount: a million", async ({ capped, repo }) => {
  await capped.declare(repo, sdk);
  await repo.add("org:sdk:1.0", zipListing(1_000_001), { checksums: [] });
  await expectRefusal(capped, "fetch", "entryCount");
  await repo.add("org:sdk:1.0", zipListing(1_000_000), { checksums: [] });
  await capped.ok("fetch");
  expect(await capped.contents("dep")).toEqual({ "a.h": "a" });
});

test("unpackedSize: 64 GB", async ({ capped, repo }) => {
  const declaring = (size: number) =>
    buildZip([{ name: "a", content: "a", size }], { zip64: true });
  await capped.declare(repo, sdk);
  await repo.add("org:sdk:1.0", declaring(64e9 + 1));
  await expectRefusal(capped, "fetch", "unpackedSize");
  // This one passes the limit, and is stopped by what comes next.
  await repo.add("org:sdk:1.0", declaring(64e9));
  await expectRefusal(capped, "fetch", /damaged|no space/);
});

test("a chain of 40 links in a zip", async ({ capped, repo }) => {
  const chain = (length: number): ZipEntry[] => [
    { name: "0", content: "end" },
    ...Array.from({ length }, (_, at) => ({ name: `${at + 1}`, link: `${at}` })),
  ];
  await capped.declare(repo, sdk);
  await repo.add("org:sdk:1.0", buildZip(chain(41)));
  await expectRefusal(capped, "fetch", '"41" is a link');
  await repo.add("org:sdk:1.0", buildZip(chain(40)));
  await capped.ok("fetch");
  expect(await capped.read("dep/20")).toBe("end");
});

test.for([
  ["a link's target", { name: "a", link: "x/".repeat(2049) }, "too long"],
  ["a name", { name: `${"a/".repeat(30_000)}b` }, "too long"],
] as const)("%s of absurd length in a zip", async ([, entry, cause], { capped, repo }) => {
  await capped.declare(repo, sdk);
  await repo.add("org:sdk:1.0", buildZip([entry]));
  expect((await capped.fails("fetch")).stderr).toContain(cause);
});

test("ten redirects", async ({ capped, repo, serve }) => {
  await repo.add("org:sdk:1.0", { "a.h": "a" });
  let hops = 11;
  const server = await serve(repo, ({ path, query, reply, sendFile }) =>
    query.length > hops ? sendFile() : reply(302, "", { location: `/${path}${query || "?"}x` }),
  );
  await capped.declare(server.url, sdk);
  await expectRefusal(capped, "fetch", "redirects");
  hops = 10;
  await capped.ok("fetch");
});

test("Retry-After: a minute", async ({ capped, repo, serve }) => {
  const server = await serve(repo, ({ reply }) => reply(429, "", { "retry-after": "86400" }));
  await capped.declare(server.url, sdk);
  const { output } = capped.spawn("fetch");
  await expect.poll(() => output.stderr).toContain("trying again in 60 s");
});

test("a checksum file of 1 MiB", async ({ capped, repo }) => {
  const { zip } = await repo.add("org:sdk:1.0", { "a.h": "a" });
  const sum = digest("sha1", await repo.bytes(zip));
  await capped.declare(repo, sdk);
  await repo.write(`${zip}.sha1`, sum.padEnd(2 ** 20 + 1));
  await expectRefusal(capped, "fetch", ".sha1");
  await repo.write(`${zip}.sha1`, sum.padEnd(2 ** 20));
  await capped.ok("fetch");
});

test("a listing is held to descriptorSize", async ({ capped, repo, serve }) => {
  await repo.add("org:sdk:1.0", { "a.h": "a" });
  let size = 16e6 + 1;
  const server = await serve(repo, ({ path, reply, sendFile }) =>
    path.endsWith("/") ? reply(200, '<a href="1.0/">'.padEnd(size)) : sendFile(),
  );
  await capped.declare(server.url, { dep: "org:sdk:1.+" });
  await expectRefusal(capped, "fetch", "descriptorSize");
  size = 16e6;
  await capped.ok("fetch");
});
