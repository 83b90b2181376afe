import fs from "node:fs/promises";
import { expect } from "vitest";
import { noise } from "../support/bytes.ts";
import { fingerprint, OtherMachine } from "../support/other-machine.ts";
import { project, test } from "../support/source-fixtures.ts";

test("a bundle with sources makes the whole workspace, with every server gone", async ({
  sandbox,
  tools,
  repo,
  workspace,
  sources,
  nginx,
}) => {
  const server = await nginx(repo, { users: { ada: "s3cret" } });
  await repo.add("org:zlib:1.0", { "libz.a": noise(5000) });
  await repo.add("org:png:1.6", { "png.h": "png" }, { dependencies: ["org:zlib:1.+"] });
  await repo.add("org:json:3.0", { "json.h": "json" });
  const base = await sources.create("hg", "base");
  const manual = await sources.create("svn", "manual");
  const audio = await sources.git(
    "audio",
    project({ "../base": base.entry() }, { packedDependencies: { "/dep/json": "org:json:3.+" } }),
  );
  const bundledRevision = audio.revision;
  await workspace.declare(
    { ivy: server.url, credentials: "Corp" },
    { "dep/png": "org:png:1.+" },
    { sourceDependencies: { "src/audio": audio.entry(), "src/manual": manual.entry() } },
  );
  workspace.env.WS_CREDENTIALS_CORP_USERNAME = "ada";
  workspace.env.WS_CREDENTIALS_CORP_PASSWORD = "s3cret";
  await workspace.ok("fetch");
  const original = await fingerprint(workspace, "src", "dep");
  await audio.commit({ "later.txt": "" });

  await workspace.ok("zipDependencies", "--with-sources");

  const machine = await OtherMachine.create(sandbox);
  await tools.run("unzip", ["-q", workspace.path("local_artifacts.zip"), "-d", machine.dir]);
  for (const file of ["ws.yaml", "ws.lock"]) await machine.write(file, await workspace.read(file));
  await server.stop();
  for (const folder of [repo, sources, workspace]) await folder.remove(".");
  await machine.ok("local_artifacts/wsw", "fAD", "--locked");

  expect(Object.keys(original)).toEqual(
    expect.arrayContaining(["src/base/name.txt", "src/manual/name.txt", "dep/json/json.h"]),
  );
  expect(await fingerprint(machine, "src", "dep")).toEqual(original);
  const git = async (...args: string[]) =>
    (await tools.run("git", args, { cwd: machine.path("src/audio") })).stdout.trim();
  expect(await git("rev-parse", "HEAD")).toBe(bundledRevision);
  expect(await git("remote", "get-url", "origin")).toBe(audio.url);
  expect(await git("status", "--porcelain")).toBe("");
  expect((await machine.ok("local_artifacts/wsw", "fAD")).stderr).not.toContain("warning");
  const bundled = Object.entries(await machine.contents("local_artifacts"));
  expect(bundled.filter(([, text]) => text.includes("s3cret")).map(([file]) => file)).toEqual([]);
});

test("a bundle is a plain repository of what resolution needs, found from any folder below", async ({
  sandbox,
  repo,
  workspace,
  nginx,
}) => {
  const server = await nginx(repo);
  for (const version of ["1.0", "1.1"]) await repo.add(`org:zlib:${version}`, { version });
  await repo.add(
    "org:png:1.6",
    { "png.h": "png" },
    {
      configurations: { default: {}, docs: {} },
      artifacts: [
        { name: "png-docs", conf: "docs", files: { "index.html": "" } },
        { name: "notice", ext: "txt", classifier: "en", content: "notice" },
      ],
      dependencies: ["org:zlib:1.0"],
    },
  );
  const dependencies = {
    "dep/png": { dependency: "org:png:1.+", configuration: "default" },
    "dep/zlib": "org:zlib:1.1",
  };
  const settings = { dependenciesSettings: { defaultFailOnVersionConflict: false } };
  await workspace.declare(server.url, dependencies, settings);

  await workspace.ok("collectDependencies");

  const bundled = await workspace.tree("local_artifacts/ivy");
  expect(bundled.filter((file) => !/\.(xml|sha\d+)$/.test(file))).toEqual([
    "org/png/1.6/notice-1.6-en.txt",
    "org/png/1.6/png-1.6.zip",
    "org/zlib/1.1/zlib-1.1.zip",
  ]);
  for (const file of bundled.filter((name) => !/\.sha\d+$/.test(name))) {
    expect(await workspace.bytes(`local_artifacts/ivy/${file}`)).toEqual(await repo.bytes(file));
  }

  // This project has no ws.lock, and its server is up and has something newer.
  await repo.add("org:png:1.7", { "png.h": "newer" });
  const below = await workspace.another({ name: "site/team/app", home: "site-home" });
  await fs.rename(workspace.path("local_artifacts"), sandbox.path("site/local_artifacts"));
  await below.declare(server.url, dependencies, settings);
  await server.takeRequests();
  await below.ok("fetch");

  expect(await below.contents("dep")).toEqual({
    "png/notice-en.txt": "notice",
    "png/png.h": "png",
    "zlib/version": "1.1",
  });
  expect(await server.takeRequests()).toEqual([]);
});

test("without --with-sources, a bundle only records where the sources are", async ({
  workspace,
  sources,
}) => {
  const audio = await sources.git("audio");
  await workspace.declare([], {}, { sourceDependencies: { audio: audio.entry() } });

  await workspace.ok("fetch", "collectDependencies");

  const info = await workspace.contents("local_artifacts/build_info/source_dependencies/audio");
  expect(info["source_url.txt"]).toContain(audio.url);
  expect(info["source_revision.txt"]).toContain(audio.revision);
  expect(await workspace.tree("local_artifacts/sources")).toEqual([]);
  expect(await workspace.tree("local_artifacts")).toEqual(
    expect.arrayContaining(["bundle.json", "wsw", "wsw.cmd"]),
  );
});

test("collecting again follows the manifest, and a failure keeps the last bundle", async ({
  repo,
  workspace,
}) => {
  for (const version of ["1.0", "2.0"]) await repo.add(`org:zlib:${version}`, { version });
  await workspace.declare(repo, { "dep/zlib": `org:zlib:\${zlib}` });
  const versions = () => fs.readdir(workspace.path("local_artifacts/ivy/org/zlib"));

  await workspace.ok("collectDependencies", "--dry-run", "-Pzlib=1.0");
  expect(await workspace.tree()).toEqual(["ws.yaml"]);

  await workspace.ok("collectDependencies", "-Pzlib=1.0");
  await workspace.ok("collectDependencies", "-Pzlib=2.0");
  expect(await versions()).toEqual(["2.0"]);

  await workspace.fails("collectDependencies", "-Pzlib=3.0");
  expect(await versions()).toEqual(["2.0"]);
});

test("a local_artifacts that ws did not make is used, checked by ws.lock, and never replaced", async ({
  repo,
  workspace,
}) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "genuine" });
  await workspace.declare(repo, { "dep/zlib": "org:zlib:1.0" });
  await workspace.ok("fetch");
  const site = await workspace.another({ name: "site", home: "site-home" });
  for (const file of ["ws.yaml", "ws.lock"]) await site.write(file, await workspace.read(file));
  const handMade = await repo.another("site/local_artifacts/ivy");
  await handMade.add("org:zlib:1.0", { "zlib.h": "patched" });

  expect((await site.fails("fetch")).stderr).toContain("ws.lock");

  await site.remove("ws.lock");
  await site.ok("fetch");
  expect(await site.read("dep/zlib/zlib.h")).toBe("patched");

  await site.write("local_artifacts/notes.txt", "mine");
  expect((await site.fails("collectDependencies")).stderr).toContain("local_artifacts");
  expect(await site.read("local_artifacts/notes.txt")).toBe("mine");
});
