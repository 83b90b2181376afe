import fs from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { expect } from "vitest";
import { stringify } from "yaml";
import { digest } from "../support/bytes.ts";
import { test } from "../support/source-fixtures.ts";
import { buildTar } from "../support/tar-builder.ts";
import type { Workspace } from "../support/workspace.ts";
import { zipOf } from "../support/zip-builder.ts";

type Files = Record<string, string>;

const sources = { "CMakeLists.txt": "project(z)\n", "z.c": "one\n" };
const changed = { ...sources, "z.c": "two\n" };
const patch = (from: string, to: string): string =>
  `--- a/z.c\n+++ b/z.c\n@@ -1 +1 @@\n-${from}\n+${to}\n`;

function tarball(files: Files): Buffer {
  const entries = Object.entries(files).map(([name, content]) => ({ name: `z/${name}`, content }));
  return gzipSync(buildTar(entries));
}

function manifestOf(thirdPartyDependencies: object, rest: object = {}): string {
  return stringify({ thirdPartyDependencies, ...rest }, { aliasDuplicateObjects: false });
}

function declare(workspace: Workspace, entries: object, rest?: object): Promise<void> {
  return workspace.write("ws.yaml", manifestOf(entries, rest));
}

async function sourceKey(workspace: Workspace): Promise<string> {
  return JSON.parse(await workspace.read(".ws/installed.json")).value.sources[0].key;
}

test("ws.lock holds an archive to its bytes until the user updates it or the URL changes", async ({
  repo,
  serve,
  workspace,
}) => {
  await repo.write("z-1.0.tar.gz", tarball(sources));
  const server = await serve(repo);
  const url = `${server.url}/z-1.0.tar.gz`;
  workspace.env.TOKEN = "s3cret";
  await declare(workspace, { "dep/z": `${url}?token=\${env.TOKEN}` });
  expect((await workspace.ok("fetch", "--dry-run")).stdout).toContain("dep/z");
  await workspace.fails("fetch", "--locked");
  expect((await workspace.fails("fetch", "--offline")).stderr).not.toContain("s3cret");
  expect(server.requests).toEqual([]);
  await workspace.ok("fetch");
  expect(await workspace.contents("dep/z/source")).toEqual(sources);
  const lock = await workspace.read("ws.lock");
  expect(lock).toContain(digest("sha256", tarball(sources)));
  expect(lock).not.toMatch(/s3cret|127\.0/);

  await repo.write("z-1.0.tar.gz", tarball(changed));
  await workspace.cache.remove("trees");
  await workspace.ok("fetch");
  expect(await workspace.contents("dep/z/source")).toEqual(sources);
  await declare(workspace, { "dep/z": { url: [`${server.url}/mirror/z-1.0.tar.gz`, url] } });
  await workspace.ok("fetch", "--locked");
  expect(server.requests).toHaveLength(1);

  const { stderr } = await workspace.fails("fetch", "--refresh-dependencies");
  for (const files of [sources, changed])
    expect(stderr).toContain(digest("sha256", tarball(files)));
  expect(stderr).toContain("ws update dep/z");
  await workspace.ok("update", "dep/z");
  expect(await workspace.contents("dep/z/source")).toEqual(changed);

  await repo.write("next/z-1.0.tar.gz", tarball(sources));
  await declare(workspace, { "dep/z": `${server.url}/next/z-1.0.tar.gz` });
  await workspace.ok("fetch");
  expect(await workspace.contents("dep/z/source")).toEqual(sources);

  await workspace.write("dep/z/notes.txt", "mine");
  await declare(workspace, {});
  expect((await workspace.ok("fetch")).stderr).toContain("notes.txt");
  expect(Object.values(await workspace.contents(".ws/rescued"))).toEqual(["mine"]);
  expect(await workspace.exists("dep")).toBe(false);
  expect(await workspace.tree(".ws/third-party")).toEqual([]);
  expect(await workspace.read("ws.lock")).toMatch(/lockVersion: 1\nversions:\nmodules:\n$/);
});

test("mirrors are tried in order, and only the first server gets the credential", async ({
  repo,
  serve,
  workspace,
}) => {
  const archive = tarball(sources);
  await repo.write("page", "<!DOCTYPE html><p>Your download starts shortly");
  await repo.write("wrong", tarball(changed));
  const company = await serve(repo);
  const upstream = await serve(repo, ({ path, reply }) =>
    path === "get"
      ? reply(302, "", { location: "/blob" })
      : reply(200, archive, { "content-encoding": "gzip" }),
  );
  const bad = ["missing", "page", "wrong"].map((path) => `${company.url}/${path}`);
  const entry = { sha256: digest("sha256", archive), credentials: "Corp" };
  workspace.env.WS_CREDENTIALS_CORP_TOKEN = "t0ken";
  await declare(workspace, { "dep/z": { ...entry, url: bad } });
  const { stderr } = await workspace.fails("fetch");
  for (const text of ["404", "web page", entry.sha256, digest("sha256", tarball(changed))])
    expect(stderr).toContain(text);
  expect(await workspace.cache.tree("downloads")).toEqual([]);

  await declare(workspace, { "dep/z": { ...entry, url: [...bad, `${upstream.url}/get?id=1`] } });
  await workspace.ok("fetch");
  expect(await workspace.contents("dep/z/source")).toEqual(sources);
  const logins = [company, upstream].map((it) => it.requests[0]?.headers.authorization);
  expect(logins).toEqual(["Bearer t0ken", undefined]);
});

test("the cache gives no archive for another URL's", async ({ repo, serve, workspace }) => {
  const server = await serve(repo, ({ attempt, reply }) =>
    reply(200, tarball(attempt === 1 ? sources : changed)),
  );
  for (const [key, files] of Object.entries({ one: sources, two: changed })) {
    await declare(workspace, { z: `${server.url}/get?key=${key}` });
    await workspace.ok("fetch");
    expect(await workspace.contents("z/source")).toEqual(files);
  }

  const sha256 = digest("sha256", tarball(changed));
  await declare(workspace, { z: { url: `${server.url}/z-2.0.tgz`, sha256 } });
  expect((await workspace.fails("fetch")).stderr).toContain("differs from its `sha256`");
});

test("a mirror's cut-off archive is passed over, and a lone include/ is kept", async ({
  workspace,
}) => {
  const archive = gzipSync(buildTar([{ name: "include/h.h", content: "h" }]));
  await workspace.write("cut.tgz", archive.subarray(0, 50));
  await workspace.write("h.tgz", archive);
  await declare(workspace, { h: { url: ["cut.tgz", "h.tgz"] } });
  expect((await workspace.ok("fetch")).stderr).toContain("cut.tgz is damaged");
  expect(await workspace.contents("h")).toEqual({ "include/h.h": "h" });
});

test.for(["hg", "svn"] as const)(
  "an entry from %s is locked, and comes from the cache thereafter",
  async (protocol, { sources: repositories, workspace }) => {
    const repository = await repositories.create(protocol, "z", sources);
    const revision = await repository.commit(changed);
    await declare(workspace, { z: repository.entry(revision) });
    await workspace.ok("fetch");
    expect(await workspace.read("ws.lock")).toContain(`commit: "${revision}"`);
    await workspace.cache.remove("trees");
    await workspace.ok("fetch", "--locked", "--offline");
    expect(await workspace.contents("z/source")).toEqual(changed);
  },
);

test("patches and local archives are inputs, and a patched file keeps its time", async ({
  workspace,
}) => {
  await workspace.write("vendor/z.tgz", tarball(sources));
  await declare(workspace, {
    "dep/z": { url: "vendor/z.tgz", patches: ["p/*.patch", "last.diff"] },
  });
  await workspace.write("last.diff", patch("two", "last"));
  expect((await workspace.fails("fetch")).stderr).toContain('no patch matches "p/*.patch"');
  await workspace.write("p/1.patch", patch("one", "two"));
  await workspace.ok("fetch");
  expect(await workspace.read("dep/z/source/z.c")).toBe("last\n");
  const [patched, other] = await Promise.all(
    ["z.c", "CMakeLists.txt"].map((it) => fs.stat(workspace.path("dep/z/source", it))),
  );
  expect(patched?.mtimeMs).toBe(other?.mtimeMs);
  expect(patched?.mode).toBe(other?.mode);
  expect((patched?.mode ?? 0) & 0o222).toBe(0);

  const key = await sourceKey(workspace);
  await workspace.write("last.diff", patch("two", "last").replaceAll("\n", "\r\n"));
  await workspace.ok("fetch");
  expect(await sourceKey(workspace)).toBe(key);

  await workspace.write("p/2.patch", patch("two", "three"));
  expect((await workspace.fails("fetch")).stderr).toContain("last.diff");
  expect(await workspace.read("dep/z/source/z.c")).toBe("last\n");
  await workspace.remove("p/2.patch");
  await workspace.ok("fetch");
  await workspace.write("vendor/z.tgz", tarball({ ...sources, more: "" }));
  expect((await workspace.fails("fetch")).stderr).toContain("differs from ws.lock");
});

test("a bundle carries archives and snapshots, and a locked commit outlasts its tag", async ({
  repo,
  serve,
  sources: repositories,
  workspace,
}) => {
  const git = await repositories.git("png", sources);
  await git.run("tag", "v1.0");
  await repo.write("h.zip", zipOf({ "h/include/h.h": "h", "__MACOSX/._h": "" }));
  const server = await serve(repo);
  const entries = {
    "dep/png": git.entry("v1.0"),
    "dep/h": `${server.url}/h.zip`,
    "dep/other": { url: `${server.url}/other.zip`, when: { platform: "elsewhere" } },
  };
  await declare(workspace, entries);
  await workspace.ok("fetch");
  const other = `  dep/other: { version: "1", sha256: "${"0".repeat(64)}", from: [a] }\n`;
  await fs.appendFile(workspace.path("ws.lock"), other);
  await git.commit(changed);
  await git.run("tag", "--force", "v1.0");
  await workspace.cache.remove(".");
  expect((await workspace.ok("collectDependencies")).stderr).toContain("lacks dep/other");

  server.script = ({ hangUp }) => hangUp();
  await workspace.cache.remove(".");
  await workspace.ok("fetch", "--locked", "--offline");
  expect(await workspace.contents("dep/png/source")).toEqual(sources);
  expect(await workspace.contents("dep/h")).toEqual({ "include/h.h": "h" });
  await workspace.ok("update", "png");
  expect(await workspace.contents("dep/png/source")).toEqual(changed);
  expect(await workspace.read("ws.lock")).toContain("dep/other");
  expect(server.requestsFor("other.zip")).toEqual([]);
});

test("sources and results are verified, repaired, and kept from pruning", async ({ workspace }) => {
  await workspace.write("z.tgz", tarball(sources));
  await declare(workspace, { "dep/z": "z.tgz" });
  await workspace.ok("fetch");
  const result = "trees/z-0123456789abcdef";
  await workspace.cache.write(`${result}/libz.a`, "");
  const inventory = { version: 1, files: [["libz.a", 0, 0]], links: [] };
  await workspace.cache.write(`${result}.json`, JSON.stringify(inventory));
  await fs.symlink(workspace.cache.path(result), workspace.path("dep/z/x64_Debug"));
  const held = await workspace.cache.tree("trees");
  await workspace.ok("cache", "prune", "--max-size", "0");
  expect(await workspace.cache.tree("trees")).toEqual(held);
  await workspace.ok("verify");

  await workspace.cache.write(`${result}/libz.a`, "damaged");
  await workspace.remove("dep/z/source/z.c");
  const { stdout, stderr } = await workspace.fails("verify");
  expect(stdout + stderr).toContain("dep/z/source/z.c");
  expect(stdout + stderr).toContain("dep/z/x64_Debug/libz.a");
  await workspace.ok("verify", "--repair");
  expect(await workspace.contents("dep/z/source")).toEqual(sources);
  expect(await workspace.cache.exists(result)).toBe(false);

  await workspace.with({ env: { WS_LINK_MODE: "copy" } }).ok("fetch");
  expect(await workspace.isLink("dep/z")).toBe(false);
  expect(await workspace.contents("dep/z/source")).toEqual(sources);
  await workspace.ok("deleteLinks");
  expect(await workspace.exists("dep")).toBe(false);
});

test("a checkout's libraries are locked by the root, whatever the user's own files say", async ({
  repo,
  sources: repositories,
  workspace,
}) => {
  await repo.write("z-1.0.tgz", tarball(sources));
  await repo.write("z-2.0.tgz", tarball(changed));
  const lib = await repositories.git("lib", {
    "ws.yaml": manifestOf({ "dep/z": { url: repo.path("z-1.0.tgz"), patches: "z.patch" } }),
    "z.patch": patch("one", "patched"),
  });
  const rest = { sourceDependencies: { lib: lib.entry() }, properties: { v: "1.0" } };
  await declare(workspace, { own: repo.path(`z-\${v}.tgz`) }, rest);
  await workspace.write("ws.user.yaml", 'properties: { v: "2.0" }');
  await workspace.ok("fetch");
  expect(await workspace.read("lib/dep/z/source/z.c")).toBe("patched\n");
  expect(await workspace.contents("own/source")).toEqual(changed);
  expect(await workspace.read("lib/.git/info/exclude")).toContain("/dep/z\n");
  const lock = await workspace.read("ws.lock");
  expect(lock).toMatch(/"lib\/dep\/z": .*\n {2}own: { version: "1.0"/);
  expect(lock).not.toContain(repo.dir);

  const [start, first, second] = lock.split(/^(?= {2})/m);
  await workspace.write("ws.lock", `${start}<<<<<<< a\n${first}=======\n${second}>>>>>>> b\n`);
  await workspace.ok("fetch");
  expect(await workspace.read("ws.lock")).toBe(lock);
});

test("a fetch that is killed in a download leaves nothing of it", async ({
  repo,
  serve,
  workspace,
}) => {
  await repo.write("z.tgz", tarball(sources));
  const server = await serve(repo, ({ attempt, sendHalf, sendFile }) =>
    attempt === 1 ? sendHalf() : sendFile(),
  );
  await declare(workspace, { "dep/z": `${server.url}/z.tgz` });
  const run = workspace.spawn("fetch");
  await expect.poll(() => server.requests).toHaveLength(1);
  run.kill("SIGKILL");
  await run.result;
  expect(await workspace.cache.tree("downloads")).toEqual([]);
  await workspace.ok("fetch");
  expect(await workspace.contents("dep/z/source")).toEqual(sources);
});
