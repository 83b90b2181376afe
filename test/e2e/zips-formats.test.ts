import fs from "node:fs/promises";
import { describe, expect } from "vitest";
import { digest, noise } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import { buildZip } from "../support/zip-builder.ts";

const sdk = { "dep/sdk": "org:sdk:1.0" };
const files = { "include/a.h": "int a;\n".repeat(100), "include/empty.h": "", "b.txt": "b" };
const entries = Object.entries(files).map(([name, content]) => ({ name, content }));

test.beforeEach(({ repo, workspace }) => workspace.declare(repo, sdk));

describe("unpacked whole", () => {
  const streamed = entries.map((entry) => ({ ...entry, dataDescriptor: true }));

  test.for<[string, Buffer]>([
    ["stored entries", buildZip(entries.map((entry) => ({ ...entry, method: 0 })))],
    ["data descriptors", buildZip(streamed)],
    ["zip64", buildZip(entries, { zip64: true })],
    ["zip64 with data descriptors", buildZip(streamed, { zip64: true })],
  ])("%s", async ([, zip], { repo, workspace }) => {
    await repo.add("org:sdk:1.0", zip);

    await workspace.ok("fetch");

    expect(await workspace.contents("dep/sdk")).toEqual(files);
  });

  test.for([
    ["zip", "-r"],
    ["zip", "-r -fz"],
    ["7z", "a -tzip"],
    ["7z", "a -tzip -mm=BZip2"],
    ["7z", "a -tzip -mm=LZMA"],
    ["7z", "a -tzip -mm=XZ"],
  ] as const)("what `%s %s` makes", async ([tool, args], { sandbox, tools, repo, workspace }) => {
    const source = await sandbox.folder("source");
    for (const { name, content } of entries) await source.write(name, content);
    await tools.run(tool, [...args.split(" "), "../sdk.zip", "."], { cwd: source.dir });
    await repo.add("org:sdk:1.0", await sandbox.bytes("sdk.zip"));

    await workspace.ok("fetch");

    expect(await workspace.contents("dep/sdk")).toEqual(files);
  });

  test("Deflate64, as Windows Explorer writes it", async ({ sandbox, tools, repo, workspace }) => {
    // The repeats lie further apart than plain Deflate can look back.
    const library = Buffer.concat(Array(8).fill(noise(50_000)));
    await sandbox.write("sdk.lib", library);
    await sandbox.write("sdk.h", files["include/a.h"]);
    await tools.run("7z", ["a", "-tzip", "-mm=Deflate64", "sdk.zip", "sdk.lib", "sdk.h"]);
    expect((await tools.run("7z", ["l", "-slt", "sdk.zip"])).stdout).toContain("Deflate64");
    await repo.add("org:sdk:1.0", await sandbox.bytes("sdk.zip"));

    await workspace.ok("fetch");

    expect(digest("sha1", await workspace.bytes("dep/sdk/sdk.lib"))).toBe(digest("sha1", library));
    expect(await workspace.read("dep/sdk/sdk.h")).toBe(files["include/a.h"]);
  });

  test("an entry too large to inflate in one piece", async ({ repo, workspace }) => {
    const library = Buffer.alloc(80_000_000, "object code");
    await repo.add("org:sdk:1.0", { "sdk.lib": library });

    await workspace.ok("fetch");

    expect((await workspace.bytes("dep/sdk/sdk.lib")).equals(library)).toBe(true);
  });

  test("more than 65,535 entries", async ({ repo, workspace }) => {
    const names = Array.from({ length: 65_600 }, (_, index) => `${index % 64}/${index}.h`);
    await repo.add("org:sdk:1.0", buildZip(names.map((name) => ({ name, method: 0 }))));

    await workspace.ok("fetch");

    expect((await workspace.tree("dep/sdk")).length).toBe(names.length);
  });

  test("an empty zip", async ({ repo, workspace }) => {
    await repo.add("org:sdk:1.0", buildZip([]));

    await workspace.ok("fetch");

    expect(await fs.readdir(workspace.path("dep/sdk"))).toEqual([]);
  });

  test("an empty folder", async ({ repo, workspace }) => {
    await repo.add("org:sdk:1.0", buildZip([{ name: "plugins/" }]));

    await workspace.ok("fetch");

    expect(await fs.readdir(workspace.path("dep/sdk/plugins"))).toEqual([]);
  });
});

describe.skipIf(process.platform === "win32")("on Unix", () => {
  test("run bits and symbolic links are kept", async ({ sandbox, tools, repo, workspace }) => {
    const source = await sandbox.folder("source");
    await source.write("bin/tool", "#!/bin/sh\n");
    await source.write("lib/libx.so.1", "library");
    await source.write("README", "read me");
    await fs.mkdir(source.path("docs"));
    await fs.chmod(source.path("bin/tool"), 0o755);
    await fs.symlink("libx.so.1", source.path("lib/libx.so"));
    await fs.symlink("../README", source.path("docs/i"));
    await fs.symlink("lib", source.path("lib64"));
    await tools.run("zip", ["-r", "--symlinks", "../sdk.zip", "."], { cwd: source.dir });
    await repo.add("org:sdk:1.0", await sandbox.bytes("sdk.zip"));

    await workspace.ok("fetch");

    expect(await workspace.contents("dep/sdk")).toEqual(await source.contents());
    expect(await fs.readlink(workspace.path("dep/sdk/lib/libx.so"))).toBe("libx.so.1");
    expect(await fs.readlink(workspace.path("dep/sdk/docs/i"))).toBe("../README");
    expect((await fs.stat(workspace.path("dep/sdk/bin/tool"))).mode & 0o100).toBe(0o100);
    expect((await fs.stat(workspace.path("dep/sdk/README"))).mode & 0o111).toBe(0);
  });

  test("odd modes give readable files with no special bits", async ({ repo, workspace }) => {
    const zip = buildZip([
      { name: "closed/", mode: 0o000 },
      { name: "closed/a.h", content: "a", mode: 0o000 },
      { name: "setuid", content: "b", mode: 0o6777 },
    ]);
    await repo.add("org:sdk:1.0", zip);

    await workspace.ok("fetch");

    const modeOf = async (file: string) => (await fs.stat(workspace.path("dep/sdk", file))).mode;
    expect((await modeOf("closed")) & 0o500).toBe(0o500);
    expect((await modeOf("closed/a.h")) & 0o400).toBe(0o400);
    expect((await modeOf("setuid")) & 0o7222).toBe(0);
  });
});
