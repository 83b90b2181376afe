// What the cache derives makes a run faster, and never different.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { test } from "../support/fixtures.ts";

async function filesIn(dir) {
  const entries = await fs.readdir(dir, { recursive: true, withFileTypes: true });
  return entries.filter((it) => it.isFile()).map((it) => `${it.parentPath}/${it.name}`);
}

/** All that a fetch wrote for other build systems. */
async function exportsOf(workspace) {
  const folders = ["cmake", "pkgconfig", "msbuild"].map((it) => workspace.path(".ws", it));
  const files = (await Promise.all(folders.map(filesIn))).flat().sort();
  return Promise.all(
    files.map(async (it) => [it.slice(workspace.dir.length), await fs.readFile(it, "utf8")]),
  );
}

test("the files for other tools do not depend on what other workspaces asked for", async ({
  workspace,
  repo,
}) => {
  await repo.add("org:zlib:1.0", { "include/zlib.h": "", "other/zlib.h": "" });
  await repo.add("org:zlib:2.0", { "inc/zlib.h": "" });
  const manifests = [
    [{ zlib: "org:zlib:1.0" }],
    [{ zlib: "org:zlib:2.0" }],
    [{ zlib: { dependency: "org:zlib:1.0", usage: { includeDirs: "other" } } }],
    [{ zlib: "org:zlib:1.0" }, { native: { platforms: { arm64: { arch: "arm64" } } } }],
    [{ zlib: "org:zlib:1.0" }, { configurationSets: { main: { type: "DLL" } } }],
  ];
  const fetched = async ([dependencies, rest], ...flags) => {
    const next = await workspace.another();
    await next.declare(repo, dependencies, rest);
    await next.ok("fetch", ...flags);
    return exportsOf(next);
  };
  const afresh = [];
  for (const each of manifests) afresh.push(await fetched(each, "--refresh-dependencies"));
  expect(new Set(afresh.map(String)).size).toBe(manifests.length);
  for (const [index, each] of manifests.entries())
    expect(await fetched(each)).toEqual(afresh[index]);
});

test("what is looked for outside the cache is looked for again", async ({
  workspace,
  repo,
  sandbox,
}) => {
  await repo.add("org:zlib:1.0", { "include/zlib.h": "" });
  const sdk = await sandbox.folder("sdk");
  const dependencies = {
    zlib: { dependency: "org:zlib:1.0", usage: { libraries: sdk.path("*.a") } },
  };
  await sdk.write("liba.a", "");
  await workspace.declare(repo, dependencies);
  await workspace.ok("fetch");
  await sdk.write("libb.a", "");
  const second = await workspace.another();
  await second.declare(repo, dependencies);
  await second.ok("fetch");
  expect(await second.read(".ws/pkgconfig/x64_Debug/zlib.pc")).toContain("libb.a");
});

test("a journal that is cut off or overwritten anywhere changes no answer", async ({
  workspace,
  repo,
  nginx,
}) => {
  await repo.add("org:zlib:1.0", { "include/zlib.h": "" });
  await repo.add("org:png:1.0", { "include/png.h": "" });
  await workspace.declare((await nginx(repo)).url, { zlib: "org:zlib:1.0", png: "org:png:1.0" });
  const { stdout } = await workspace.ok("dependencies", "--json");
  const journals = await filesIn(workspace.cache.path("parsed"));
  expect(journals).not.toEqual([]);
  const harms = [
    (text) => text.slice(0, -9),
    (text) => text.replace("\t", "\0\0"),
    (text) => `${text.slice(0, text.length / 3)}${text.slice(1)}`,
    () => "garbage",
  ];
  for (const harm of harms) {
    for (const file of journals) await fs.writeFile(file, harm(await fs.readFile(file, "utf8")));
    expect((await workspace.ok("dependencies", "--json", "--offline")).stdout).toBe(stdout);
  }
  await workspace.ok("cache", "prune");
  expect(await fs.readdir(workspace.cache.dir)).not.toContain("parsed");
});

test("one more configuration inflates only its own zip, and inherits no damage", async ({
  workspace,
  repo,
}) => {
  const headers = { "a.h": "first", "b.h": "second", "c.h": "third", "both.txt": "one" };
  await repo.add(
    "org:zlib:1.0",
    {},
    {
      configurations: { headers: {}, libs: {} },
      artifacts: [
        { name: "headers", conf: "headers", files: headers },
        { name: "libs", conf: "libs", files: { "z.a": "code", "both.txt": "two" } },
      ],
    },
  );
  const take = async (names) => {
    const zlib = { dependency: "org:zlib:1.0", configuration: `all->${names}` };
    await workspace.declare(repo, { zlib }, { configurations: { all: {} } });
    await workspace.ok("fetch");
    return fs.realpath(workspace.path("zlib"));
  };
  const before = await take("headers");
  await fs.chmod(`${before}/b.h`, 0o644);
  await fs.writeFile(`${before}/b.h`, "edited");
  await fs.chmod(`${before}/b.h`, 0o444);
  await fs.rm(`${before}/c.h`);

  const after = await take("headers,libs");

  expect(await workspace.contents("zlib")).toEqual({
    ...headers,
    "z.a": "code",
    "both.txt": "two",
  });
  expect((await fs.stat(`${after}/a.h`)).ino).toBe((await fs.stat(`${before}/a.h`)).ino);
  expect(await fs.readFile(`${before}/both.txt`, "utf8")).toBe("one");
  await workspace.ok("verify");
});
