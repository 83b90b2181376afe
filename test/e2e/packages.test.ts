import { chmod, readlink, stat, symlink, utimes } from "node:fs/promises";
import AdmZip from "adm-zip";
import { expect } from "vitest";
import { digest, noise } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";

const HEAD =
  "group: org\nname: lib\nversion: 1\npublishPackages: { repositories: [ivy: ../out] }\n";

async function setUp(workspace, files: string[], yaml: string) {
  for (const file of files) await workspace.write(file, file);
  await workspace.write("ws.yaml", HEAD + yaml);
}

function entriesOf(workspace, name: string) {
  const entries = new AdmZip(workspace.path(`packages/lib-${name}.zip`)).getEntries();
  return entries.map((entry) => entry.entryName).filter((path) => !path.startsWith("build_info/"));
}

test("patterns, from and to, contents, text files and axes choose the entries", async ({
  workspace,
}) => {
  const files = ["src/a.h", "src/x/b.h", "src/x/b.h~", "src/gen/c.h", "src/.git/d.h", "src/[v].c"];
  await setUp(
    workspace,
    [...files, "bin/Debug/a.dll", "bin/Release/a.dll", "bin/Release/helper.dll", "html/i.html"],
    `configurationSets: { main: { type: DLL_64 } }
packageArtifacts:
  import_common: { include: ["src/**/*.h*", "src/[v].?"], exclude: src/gen }
  runtime_<Platform>_<Configuration>: { from: bin/<Configuration>, to: bin, exclude: "**/helper.dll" }
  manual:
    contents: [{ from: html, to: api }, { include: [html, "*.txt"] }]
    includeTextFile: { readme.txt: ["Built as \${version}", two] }`,
  );
  const { stderr } = await workspace.with({ env: { BUILD_NUMBER: "42" } }).ok("packageEverything");

  expect(entriesOf(workspace, "import_common")).toEqual(["src/[v].c", "src/a.h", "src/x/b.h"]);
  expect(entriesOf(workspace, "runtime_x64_Release")).toEqual(["bin/a.dll"]);
  expect(entriesOf(workspace, "buildScript")).toEqual(["ws.yaml"]);
  expect(entriesOf(workspace, "manual")).toEqual(["api/i.html", "readme.txt"]);
  const read = (name, path) =>
    new AdmZip(workspace.path(`packages/lib-${name}.zip`)).readAsText(path);
  expect(read("runtime_x64_Debug", "bin/a.dll")).toBe("bin/Debug/a.dll");
  expect(read("manual", "readme.txt")).toBe("Built as 1\ntwo\n");
  expect(read("manual", "build_info/build_number.txt")).toBe("42\n");
  expect(stderr).toMatch(/"html" matches nothing.*write "html\/\*\*".*"\*.txt" matches nothing/s);
});

test("the same files give the same bytes, and only what changed is packed again", async ({
  workspace,
  tools,
}) => {
  const yaml = "packageArtifacts: { a: { include: a/ }, b: { include: b/ } }";
  const large = Buffer.concat([noise(3_000_000), Buffer.alloc(3_000_000, "text")]);
  const other = (await workspace.another()).with({ env: { TZ: "Asia/Tokyo" } });
  for (const each of [workspace, other]) {
    await setUp(each, ["a/ä.txt", "b/b.txt"], yaml);
    await each.write("a/large", large);
  }
  await utimes(other.path("a/ä.txt"), 0, 0);
  await chmod(other.path("a/ä.txt"), 0o600);
  await workspace.ok("packageEverything");
  await other.ok("packageEverything", "--max-workers", "1");

  const zip = "packages/lib-a.zip";
  expect(digest("sha256", await other.bytes(zip))).toBe(
    digest("sha256", await workspace.bytes(zip)),
  );
  expect(new AdmZip(workspace.path(zip)).readFile("a/large").equals(large)).toBe(true);
  await tools.run("unzip", ["-tq", workspace.path(zip)]);

  await workspace.write("b/b.txt", "changed");
  const { packages } = JSON.parse((await workspace.ok("packageEverything", "--json")).stdout);
  expect(packages.filter(({ upToDate }) => !upToDate).map(({ path }) => path)).toEqual([
    "packages/lib-b.zip",
  ]);
});

test("modes and links survive publishing and fetching", async ({ workspace, sandbox }) => {
  await setUp(
    workspace,
    ["sdk/tool", "sdk/libx.so.1", "outside"],
    "packageArtifacts: { all: { from: sdk } }",
  );
  await chmod(workspace.path("sdk/tool"), 0o755);
  await symlink("libx.so.1", workspace.path("sdk/libx.so"));
  await symlink("../outside", workspace.path("sdk/far"));
  expect((await workspace.ok("publish")).stderr).toMatch(/sdk\/far leads out.*the file itself/);

  const user = await workspace.another();
  await user.declare(sandbox.path("out"), { lib: "org:lib:1" });
  await user.ok("fetch");
  expect((await stat(user.path("lib/tool"))).mode & 0o111).not.toBe(0);
  expect(await readlink(user.path("lib/libx.so"))).toBe("libx.so.1");
  expect(await user.read("lib/far")).toBe("outside");
});

test("dependencies are packed only when they are named", async ({ repo, workspace }) => {
  await repo.add("org:zlib:1", { "zlib.h": "" });
  await setUp(
    workspace,
    ["own.h"],
    `repositories: [ivy: "${repo.dir}"]
packedDependencies: { dep/a: "org:zlib:1", dep/b: { dependency: "org:zlib:1", unpackToCache: no } }
packageArtifacts: { all: { include: "**" }, vendored: { include: "dep/a/*.h" } }`,
  );
  await workspace.ok("fetch", "packageEverything", "packageEverything");
  expect(entriesOf(workspace, "all")).toEqual(["own.h", "ws.lock", "ws.yaml"]);
  expect(entriesOf(workspace, "vendored")).toEqual(["dep/a/zlib.h"]);
});

test("two files for one entry are an error that names both", async ({ workspace }) => {
  await setUp(
    workspace,
    ["a/x", "b/x"],
    "packageArtifacts: { p: { contents: [from: a, from: b] } }",
  );
  expect((await workspace.fails("packageEverything")).stderr).toMatch(/would be x.*a\/x.*b\/x/s);
  expect(await workspace.exists("packages/lib-p.zip")).toBe(false);
});
