import { describe, expect } from "vitest";
import { noise } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import type { Workspace } from "../support/workspace.ts";
import { buildZip, type ZipEntry, zipOf } from "../support/zip-builder.ts";

const sdk = { "dep/sdk": "org:sdk:1.0" };
const sound = { name: "sound.h", content: "sound" };
const payload = (name: string): ZipEntry => ({ name, content: "payload" });

test.beforeEach(({ repo, workspace }) => workspace.declare(repo, sdk));

/** Fetches, expects a refusal that names the module and keeps nothing, and returns its text. */
async function refusal(workspace: Workspace): Promise<string> {
  const { stderr } = await workspace.fails("fetch");
  expect(stderr).toContain("org:sdk:1.0");
  expect(await workspace.tree()).toEqual(["ws.yaml"]);
  expect(await workspace.cache.tree("trees")).toEqual([]);
  expect(await workspace.cache.tree("tmp")).toEqual([]);
  return stderr;
}

describe("an entry that leaves the tree", () => {
  test.for<[string, ZipEntry[]]>([
    ["../x", [payload("../culprit")]],
    ["a/../../x", [payload("a/../../culprit")]],
    ["..\\x", [payload("..\\..\\culprit")]],
    ["a drive letter", [payload("C:\\culprit")]],
    ["a name with a NUL", [payload("culprit\0.h")]],
    ["a link to above", [{ name: "a/culprit", link: "../.." }]],
    [
      "a link to above, by way of another link",
      [
        { name: "a/up", link: ".." },
        { name: "culprit", link: "a/up/.." },
      ],
    ],
    ["a write through a link", [{ name: "culprit", link: ".." }, payload("culprit/x")]],
    [
      "a link made through a link",
      [
        { name: "a/b/top", link: "../.." },
        { name: "a/b/top/culprit", link: "../.." },
      ],
    ],
  ])("is refused by name: %s", async ([, entries], { sandbox, repo, workspace }) => {
    await repo.add("org:sdk:1.0", buildZip([sound, ...entries]));

    expect(await refusal(workspace)).toContain("culprit");
    expect(Object.values(await sandbox.contents())).not.toContain("payload");
  });

  test.for<[string, (folder: string) => ZipEntry[]]>([
    ["an absolute name", (folder) => [payload(`${folder}/culprit`)]],
    ["a link to a folder", (folder) => [{ name: "culprit", link: folder }, payload("culprit/x")]],
  ])("cannot reach the user's files: %s", async ([, aimAt], { sandbox, repo, workspace }) => {
    const documents = await sandbox.folder("documents");
    await documents.write("notes.txt", "mine");
    await repo.add("org:sdk:1.0", buildZip(aimAt(documents.dir)));

    expect(await refusal(workspace)).toContain("culprit");
    expect(await documents.contents()).toEqual({ "notes.txt": "mine" });
  });

  test("is not written through when a later entry has its name", async ({
    sandbox,
    repo,
    workspace,
  }) => {
    await sandbox.write("notes.txt", "mine");
    const link = { name: "notes", link: sandbox.path("notes.txt") };
    await repo.add("org:sdk:1.0", buildZip([link, payload("notes")]));

    await workspace.ok("fetch");

    expect(await workspace.isLink("dep/sdk/notes")).toBe(false);
    expect(await sandbox.read("notes.txt")).toBe("mine");
  });

  test("is refused when its links are spread over two zips", async ({ repo, workspace }) => {
    const artifacts = [
      { name: "first", content: buildZip([{ name: "culprit", link: "a/up/.." }]) },
      { name: "second", content: buildZip([{ name: "a/up", link: ".." }]) },
    ];
    await repo.add("org:sdk:1.0", {}, { artifacts });

    expect(await refusal(workspace)).toContain("culprit");
  });

  test("is refused with unpackToCache: false too", async ({ repo, workspace }) => {
    await repo.add("org:sdk:1.0", buildZip([sound, payload("../culprit")]));
    await workspace.declare(repo, {
      "dep/sdk": { dependency: "org:sdk:1.0", unpackToCache: false },
    });

    expect(await refusal(workspace)).toContain("culprit");
  });
});

describe("a damaged zip is refused with its cause", () => {
  const whole = zipOf({ "a.h": noise(2000) });
  const megabytes = (count: number) => Buffer.alloc(count * 1_000_000);
  const zipWith = (entry: Omit<ZipEntry, "name">) => () =>
    buildZip([sound, { name: "a.h", content: "text", ...entry }]);

  test.for<[string, () => Buffer, RegExp]>([
    ["a wrong CRC", zipWith({ crc: 1 }), /CRC/],
    ["a wrong CRC on a stored entry", zipWith({ crc: 1, method: 0 }), /CRC/],
    ["a wrong CRC on a large entry", zipWith({ crc: 1, content: megabytes(40) }), /CRC/],
    ["more bytes than declared", zipWith({ size: 10, content: megabytes(5) }), /larger|declare/],
    ["fewer bytes than declared", zipWith({ size: 10 }), /smaller|shorter|declare/],
    ["an unknown method", zipWith({ method: 97 }), /method|compression/],
    ["no BZip2 data", zipWith({ method: 12 }), /cannot be decompressed/],
    ["odd LZMA settings", zipWith({ method: 14, content: Buffer.alloc(40, 0xc8) }), /unusual/],
    ["a missing end", () => whole.subarray(0, 1000), /truncated|cut short|incomplete/],
    ["no bytes at all", () => Buffer.alloc(0), /empty|truncated|not a zip/],
    ["another format", () => noise(2000), /not a (valid )?zip/],
  ])("%s", async ([, zip, cause], { repo, workspace }) => {
    await repo.add("org:sdk:1.0", zip());

    expect(await refusal(workspace)).toMatch(cause);
  });

  test.for([
    ["zip", "-P s3cret"],
    ["7z", "a -tzip -mem=AES256 -ps3cret"],
  ] as const)("encryption by %s", async ([tool, args], { sandbox, tools, repo, workspace }) => {
    await sandbox.write("a.h", "text");
    await tools.run(tool, [...args.split(" "), "sdk.zip", "a.h"]);
    await repo.add("org:sdk:1.0", await sandbox.bytes("sdk.zip"));

    expect(await refusal(workspace)).toMatch(/encrypted/);
  });

  test("one name for a file and a folder", async ({ repo, workspace }) => {
    await repo.add("org:sdk:1.0", { culprit: "file", "culprit/a.h": "a" });

    expect(await refusal(workspace)).toContain("culprit");
  });

  test("and is forgotten once the server has a sound one", async ({ repo, workspace, nginx }) => {
    await workspace.declare((await nginx(repo)).url, sdk);
    await repo.add("org:sdk:1.0", zipWith({ crc: 1 })());
    await refusal(workspace);

    await repo.add("org:sdk:1.0", { "a.h": "mended" });
    await workspace.ok("fetch");

    expect(await workspace.contents("dep/sdk")).toEqual({ "a.h": "mended" });
  });
});

describe("limits", () => {
  const threeFiles = { "a.h": "a".repeat(1_000_000), "b.h": "b".repeat(1_000_000), "c.h": "c" };

  test.for([
    ["unpackedSize", "1MB", "3MB"],
    ["entryCount", 2, 3],
  ] as const)("%s refuses a zip until it is raised", async (row, { repo, workspace }) => {
    const [limit, tooLow, enough] = row;
    await repo.add("org:sdk:1.0", threeFiles);

    await workspace.declare(repo, sdk, { limits: { [limit]: tooLow } });
    expect(await refusal(workspace)).toContain(limit);

    await workspace.declare(repo, sdk, { limits: { [limit]: enough } });
    await workspace.ok("fetch");
    expect(await workspace.tree("dep/sdk")).toEqual(["a.h", "b.h", "c.h"]);
  });

  test("can be set in the user's config.yaml", async ({ repo, workspace }) => {
    await repo.add("org:sdk:1.0", threeFiles);
    await workspace.write(`${workspace.home}/config.yaml`, "limits: { entryCount: 2 }\n");

    expect(await refusal(workspace)).toContain("entryCount");
  });

  test("a zip that declares a terabyte is refused by default", async ({ repo, workspace }) => {
    await repo.add("org:sdk:1.0", buildZip([{ ...sound, size: 2 ** 40 }], { zip64: true }));

    expect(await refusal(workspace)).toContain("unpackedSize");
  });
});
