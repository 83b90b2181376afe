import { describe, expect } from "vitest";
import { digest } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import { buildZip } from "../support/zip-builder.ts";

const zlib = { "dep/zlib": "org:zlib:1.0" };
const header = { "include/zlib.h": "one" };
const stale = digest("sha1", "an earlier build");

describe("a checksum file is read", () => {
  test.for<[string, (sum: string) => string]>([
    ["as bare hex", (sum) => sum],
    ["in upper case with CRLF", (sum) => `${sum.toUpperCase()}\r\n`],
    ["as hex and a name", (sum) => `${sum}  zlib-1.0.zip\n`],
    ["as hex and a starred name", (sum) => `${sum} *zlib-1.0.zip\n`],
  ])("%s", async ([, format], { repo, workspace, nginx }) => {
    const { zip } = await repo.add("org:zlib:1.0", header);
    await workspace.declare((await nginx(repo)).url, zlib);

    await repo.write(`${zip}.sha1`, format(stale));
    const { stderr } = await workspace.fails("fetch");
    expect(stderr.toLowerCase()).toContain(stale);

    await repo.write(`${zip}.sha1`, format(digest("sha1", await repo.bytes(zip))));
    await workspace.ok("fetch");
    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });
});

test("a module without checksum files is accepted", async ({ repo, workspace, nginx }) => {
  await repo.add("org:zlib:1.0", header, { checksums: [] });
  await workspace.declare((await nginx(repo)).url, zlib);

  await workspace.ok("fetch");

  expect(await workspace.contents("dep/zlib")).toEqual(header);
});

describe("a checksum that differs", () => {
  test.for([
    ["zip", "sha1"],
    ["zip", "sha256"],
    ["descriptor", "sha1"],
  ] as const)(
    "is an error over HTTP that shows both values: a %s's %s",
    async ([kind, algorithm], { repo, workspace, nginx }) => {
      const file = (await repo.add("org:zlib:1.0", header, { checksums: [algorithm] }))[kind];
      const wrong = digest(algorithm, "an earlier build");
      await repo.write(`${file}.${algorithm}`, wrong);
      await workspace.declare((await nginx(repo)).url, zlib);

      const { stderr } = await workspace.fails("fetch");

      expect(stderr).toContain(wrong);
      expect(stderr).toContain(digest(algorithm, await repo.bytes(file)));
      expect(stderr).toContain("checksums");
      expect(await workspace.tree()).toEqual(["ws.yaml"]);
      // The refused bytes did not reach the cache, from where a second run would take them.
      await workspace.fails("fetch");
    },
  );

  test.for([
    { place: "a folder", checksums: undefined, outcome: "warning" },
    { place: "a folder", checksums: "fail", outcome: "error" },
    { place: "a server", checksums: "warn", outcome: "warning" },
  ])(
    "in $place with checksums: $checksums gives one $outcome",
    async ({ place, checksums, outcome }, { repo, workspace, nginx }) => {
      const { zip } = await repo.add("org:zlib:1.0", header);
      await repo.write(`${zip}.sha1`, stale);
      const ivy = place === "a folder" ? repo.dir : (await nginx(repo)).url;
      await workspace.declare({ ivy, ...(checksums && { checksums }) }, zlib);

      const { code, stderr } = await workspace.run("fetch");

      expect(stderr.match(/^(warning|error)(?=: )/gm)).toEqual([outcome]);
      expect(stderr).toContain(stale);
      expect(stderr).toContain(digest("sha1", await repo.bytes(zip)));
      expect(code).toBe(outcome === "error" ? 1 : 0);
      expect(await workspace.exists("dep/zlib")).toBe(outcome === "warning");
    },
  );

  test("passes in silence with checksums: ignore", async ({ repo, workspace, nginx }) => {
    const { zip } = await repo.add("org:zlib:1.0", header);
    await repo.write(`${zip}.sha1`, stale);
    await workspace.declare({ ivy: (await nginx(repo)).url, checksums: "ignore" }, zlib);

    const { stderr } = await workspace.ok("fetch");

    expect(stderr).not.toContain("warning");
    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });
});

test("a server error on a checksum file does not pass for its absence", async ({
  repo,
  workspace,
  serve,
}) => {
  const { zip } = await repo.add("org:zlib:1.0", header);
  const server = await serve(repo, ({ path, sendFile, reply }) =>
    path === `${zip}.sha1` ? reply(500) : sendFile(),
  );
  await workspace.declare(server.url, zlib);

  const { stderr } = await workspace.fails("fetch");

  expect(stderr).toContain("zlib-1.0.zip.sha1");
});

test("a digest in ws.lock saves the request for a checksum file", async ({
  repo,
  workspace,
  nginx,
}) => {
  const { zip } = await repo.add("org:zlib:1.0", header);
  const server = await nginx(repo);
  await workspace.declare(server.url, zlib);
  await workspace.ok("fetch");
  await server.takeRequests();

  await workspace.ok("--home", workspace.path("../empty-home"), "fetch");

  const paths = (await server.takeRequests()).map(({ path }) => path);
  expect(paths.filter((path) => path.startsWith(zip))).toEqual([zip]);
});

describe("with checksums: ignore", () => {
  test("ws.lock is still enforced", async ({ repo, workspace, nginx }) => {
    const { zip } = await repo.add("org:zlib:1.0", header);
    const locked = digest("sha256", await repo.bytes(zip));
    await workspace.declare({ ivy: (await nginx(repo)).url, checksums: "ignore" }, zlib);
    await workspace.ok("fetch");
    const colleague = await workspace.another({ home: "colleague-home" });
    await colleague.write("ws.yaml", await workspace.read("ws.yaml"));
    await colleague.write("ws.lock", await workspace.read("ws.lock"));
    await repo.add("org:zlib:1.0", { "include/zlib.h": "republished" });

    const { stderr } = await colleague.fails("fetch");

    expect(stderr).toContain("ws.lock");
    expect(stderr).toContain(locked);
    expect(stderr).toContain(digest("sha256", await repo.bytes(zip)));
    expect(await colleague.exists("dep/zlib")).toBe(false);
  });

  test("CRCs are still enforced", async ({ repo, workspace, nginx }) => {
    await repo.add("org:zlib:1.0", buildZip([{ name: "zlib.h", content: "one", crc: 1 }]));
    await workspace.declare({ ivy: (await nginx(repo)).url, checksums: "ignore" }, zlib);

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toContain("CRC");
  });
});
