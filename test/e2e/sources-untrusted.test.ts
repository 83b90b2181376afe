// A fetched manifest is someone else's text. These are the limits on what it can make `ws` do.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { pathWithLocalSsh } from "../support/search-path.ts";
import { declareSources, project, test } from "../support/source-fixtures.ts";
import type { Workspace } from "../support/workspace.ts";

/** Replaces the manifest of the checkout at `lib`, as a pull would, and expects a refusal. */
async function refusalOf(workspace: Workspace, files: { "ws.yaml": string }): Promise<string> {
  await workspace.write("lib/ws.yaml", files["ws.yaml"]);
  const { code, stderr } = await workspace.run("fetch");
  expect(code, `${files["ws.yaml"]}\n${stderr}`).toBeOneOf([1, 2]);
  expect(stderr).toMatch(/^error: /m);
  return stderr;
}

test("URLs and revisions that a tool would take as options or commands are refused", async ({
  sandbox,
  sources,
  workspace,
}) => {
  const lib = await sources.git("lib");
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.ok("fetch");
  Object.assign(workspace.env, await pathWithLocalSsh(sandbox, sandbox.dir));
  // A user may allow this transport for their own use.
  await sandbox.write("user/.gitconfig", '[protocol "ext"]\nallow = always\n');
  const touch = `touch ${sandbox.path("ran")}`;

  for (const entry of [
    { git: `--upload-pack=${touch}` },
    { git: `ext::${touch}` },
    { ...lib.entry(), revision: `--upload-pack=${touch}` },
    { hg: `--config=hooks.pre-clone=${touch}` },
    { svn: "svn+ssh://-oProxyCommand=false/lib" },
  ]) {
    const stderr = await refusalOf(workspace, project({ inner: entry }));
    expect(stderr).toMatch(/lib.ws\.yaml:\d/);
  }

  expect(await sandbox.exists("ran")).toBe(false);
  expect(await sandbox.exists("ssh.log")).toBe(false);
});

test("its commands are not run, and its overrides and cache folder are ignored", async ({
  sandbox,
  sources,
  repo,
  workspace,
}) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "published" });
  const touch = ["touch", sandbox.path("ran")];
  const blocks = {
    packedDependencies: { zlib: "org:zlib:1.0" },
    packedDependenciesSettings: { unpackedDependenciesCacheDir: sandbox.path("their-cache") },
    sourceOverrides: { zlib: { dependency: "org:zlib:1.0", from: "own", ivyFileGenerator: touch } },
    sourceDependencyTasks: { prepare: [{ invoke: touch }] },
  };
  const lib = await sources.git("lib", { ...project({}, blocks), "own/zlib.h": "overridden" });
  await declareSources(workspace, { lib: lib.entry() }, { repositories: { ivy: repo.dir } });

  const { stderr } = await workspace.ok("fetch");

  expect(stderr).toMatch(/^warning: .*sourceOverrides/m);
  expect(await workspace.read("lib/zlib/zlib.h")).toBe("published");
  expect(await sandbox.exists("ran")).toBe(false);
  expect(await sandbox.exists("their-cache")).toBe(false);
});

test("it places nothing in a .git, .hg or .svn folder, by name or through a link", async ({
  sources,
  repo,
  workspace,
}) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "zlib" });
  const other = await sources.git("other");
  const lib = await sources.git("lib");
  await fs.symlink(".git", lib.path("door"));
  await lib.commit({});
  await declareSources(workspace, { lib: lib.entry() }, { repositories: { ivy: repo.dir } });
  await workspace.ok("fetch");
  const packedAt = (path: string) => ({
    packedDependencies: { [path]: { dependency: "org:zlib:1.0", unpackToCache: false } },
  });

  for (const manifest of [
    project({ ".git/planted": other.entry() }),
    project({ "/.HG/planted": other.entry() }),
    project({ "door/planted": other.entry() }),
    project({}, packedAt("../.svn/planted")),
    project({}, packedAt("door/planted")),
    project({}, { links: [{ at: ".git/planted", to: "name.txt" }] }),
    project({ "way/planted": other.entry() }, { links: [{ at: "way", to: ".git" }] }),
  ]) {
    expect(await refusalOf(workspace, manifest)).toMatch(/planted|way/);
    for (const place of ["lib/.git/planted", ".HG", ".svn"]) {
      expect(await workspace.exists(place), manifest["ws.yaml"]).toBe(false);
    }
  }
});

test("it overwrites nothing that ws did not make", async ({ sources, repo, workspace }) => {
  await repo.add("org:zlib:1.0", { "main.c": "theirs" });
  const lib = await sources.git("lib", { "main.c": "theirs" });
  await workspace.write("src/main.c", "mine");
  await declareSources(workspace, { lib: lib.entry() }, { repositories: { ivy: repo.dir } });
  await workspace.ok("fetch");
  const copy = { dependency: "org:zlib:1.0", unpackToCache: false };

  for (const manifest of [
    project({}, { packedDependencies: { "/src": copy } }),
    project({}, { links: [{ at: "../src/main.c", to: "main.c" }] }),
    project({ "/src/main.c": lib.entry() }),
  ]) {
    expect(await refusalOf(workspace, manifest)).toContain("src");
  }

  expect(await workspace.contents("src")).toEqual({ "main.c": "mine" });
});

test("it reads ordinary variables, but no secret from the environment or a property", async ({
  sources,
  workspace,
  serve,
}) => {
  const server = await serve(sources);
  const inner = await sources.git("inner");
  const lib = await sources.git("lib", project({ inner: { git: "${env.MIRROR}" } }));
  const secret = "not-for-others";
  Object.assign(workspace.env, {
    MIRROR: inner.url,
    CI_JOB_TOKEN: secret,
    WS_CREDENTIALS_CORP_PASSWORD: secret,
  });
  await workspace.write("ws.user.yaml", `properties: { apiKey: ${secret} }\n`);
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.ok("fetch");
  expect(await workspace.read("lib/inner/name.txt")).toBe("inner");

  for (const name of ["env.CI_JOB_TOKEN", "env.WS_CREDENTIALS_CORP_PASSWORD", "apiKey"]) {
    const stderr = await refusalOf(workspace, project({ x: { git: `${server.url}/\${${name}}` } }));
    expect(stderr).toContain(name.replace("env.", ""));
    expect(stderr).not.toContain(secret);
  }

  expect(server.requests).toEqual([]);
});
