import path from "node:path";
import { describe, expect } from "vitest";
import { traced } from "../support/launchers.ts";
import { pathWithLocalSsh, pathWithout } from "../support/search-path.ts";
import { declareSources, test } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";

describe.each(protocols)("%s", (protocol) => {
  test("checks out the latest revision, or the one named", async ({ sources, workspace }) => {
    const lib = await sources.create(protocol, "lib", { "src/lib.c": "one" });
    const first = lib.revision;
    await lib.commit({ "src/lib.c": "two" });
    await declareSources(workspace, {
      latest: lib.entry(),
      "old/after at": lib.entry(first),
      "old/by-key": { ...lib.entry(), revision: first.slice(0, 12) },
    });

    const { stderr } = await workspace.ok("fetch");

    expect(await workspace.read("latest/src/lib.c")).toBe("two");
    expect(await workspace.read("old/after at/src/lib.c")).toBe("one");
    expect(await workspace.read("old/by-key/src/lib.c")).toBe("one");
    expect(await workspace.exists(`latest/.${protocol}`)).toBe(true);
    expect(stderr).not.toContain("warning");
  });

  test("`ws pin` gives others the same revision, until the manifest names another", async ({
    sources,
    workspace,
  }) => {
    const lib = await sources.create(protocol, "lib", { "lib.c": "one" });
    await declareSources(workspace, { lib: lib.entry() });
    await workspace.ok("fetch", "pin");
    const lock = await workspace.read("ws.lock");
    expect(lock).toMatch(new RegExp(`^sources:[\\s\\S]*\\b${lib.revision}\\b`, "m"));
    const second = await lib.commit({ "lib.c": "two" });

    const colleague = await workspace.another();
    await declareSources(colleague, { lib: lib.entry() });
    await colleague.write("ws.lock", lock);
    await colleague.ok("--locked", "fetch");
    expect(await colleague.read("lib/lib.c")).toBe("one");

    await colleague.remove("lib");
    await declareSources(colleague, { lib: lib.entry(second) });
    await colleague.ok("fetch");
    expect(await colleague.read("lib/lib.c")).toBe("two");
  });
});

test("git finds tags, a branch named like a hash, and a commit on no branch", async ({
  sources,
  workspace,
  tools,
}) => {
  const lib = await sources.git("lib", { "lib.c": "tagged" });
  const first = lib.revision;
  await lib.run("tag", "--annotate", "--message=Release", "v1");
  await lib.run("switch", "--create", "deadbeef");
  await lib.commit({ "lib.c": "branch" });
  await lib.run("switch", "--detach", "main");
  await lib.run("update-ref", "refs/changes/1", await lib.commit({ "lib.c": "in review" }));
  const inReview = lib.revision;
  await lib.run("switch", "main");
  await lib.commit({ "lib.c": "latest" });
  await declareSources(workspace, {
    "src/tag": lib.entry("v1"),
    "src/branch": { ...lib.entry(), branch: "deadbeef" },
    "src/branch-after-at": lib.entry("deadbeef"),
    "src/no-branch": lib.entry(inReview),
    "src/shallow": { ...lib.entry(), depth: 1 },
    "src/shallow-old": { ...lib.entry(first), depth: 1 },
    "src/shallow-path": { git: path.relative(workspace.dir, lib.dir), depth: 1 },
  });

  const { stderr } = await workspace.ok("fetch");

  expect(await workspace.contents("src")).toEqual({
    "tag/lib.c": "tagged",
    "branch/lib.c": "branch",
    "branch-after-at/lib.c": "branch",
    "no-branch/lib.c": "in review",
    "shallow/lib.c": "latest",
    "shallow-old/lib.c": "tagged",
    "shallow-path/lib.c": "latest",
  });
  expect(stderr).not.toContain("warning");
  const git = async (folder: string, ...args: string[]) =>
    (await tools.run("git", args, { cwd: workspace.path(folder) })).stdout.trim();
  expect(await git("src/branch", "rev-parse", "--abbrev-ref", "@{u}")).toBe("origin/deadbeef");
  expect(await git("src/shallow", "rev-list", "--count", "HEAD")).toBe("1");
  expect(await git("src/shallow-path", "rev-list", "--count", "HEAD")).toBe("1");
});

test("hg finds a named branch, and hg and svn take relative paths", async ({
  sources,
  workspace,
}) => {
  const lib = await sources.create("hg", "lib", { "lib.c": "default" });
  await lib.run("branch", "stable");
  await lib.commit({ "lib.c": "stable" });
  await sources.create("svn", "manual", { "trunk/index.txt": "manual" });
  await declareSources(workspace, {
    lib: { hg: "../sources/hg/lib" },
    stable: { ...lib.entry(), branch: "stable" },
    manual: { svn: "../sources/svn/manual/trunk" },
  });

  await workspace.ok("fetch");

  expect(await workspace.read("lib/lib.c")).toBe("default");
  expect(await workspace.read("stable/lib.c")).toBe("stable");
  expect(await workspace.read("manual/index.txt")).toBe("manual");
});

test("the @ before a host is not the @ before a revision", async ({
  sandbox,
  sources,
  workspace,
  apache,
}) => {
  const lib = await sources.git("lib.git", { "lib.c": "one" });
  const first = lib.revision;
  await lib.run("tag", "v1");
  await lib.run("tag", "release/1");
  await lib.commit({ "lib.c": "two" });
  const withUser = (await apache()).urlOf(lib).replace("//", "//me@");
  await declareSources(workspace, {
    "src/scp": { git: "git@host.invalid:lib.git" },
    "src/scp-pinned": { git: `git@host.invalid:lib.git@${first.slice(0, 7)}` },
    "src/ssh-pinned": { git: `ssh://git@host.invalid:22${lib.dir}@v1` },
    "src/http": { git: withUser },
    "src/http-pinned": { git: `${withUser}@release/1` },
  });

  await workspace.with({ env: await pathWithLocalSsh(sandbox, sources.path("git")) }).ok("fetch");

  expect(await workspace.contents("src")).toEqual({
    "scp/lib.c": "two",
    "scp-pinned/lib.c": "one",
    "ssh-pinned/lib.c": "one",
    "http/lib.c": "two",
    "http-pinned/lib.c": "one",
  });
  expect(await sandbox.read("ssh.log")).toMatch(/-p 22 .*git@host\.invalid/);
});

test("submodules arrive as the chosen revision has them, and work where they end up", async ({
  sources,
  workspace,
  apache,
  tools,
}) => {
  const inner = await sources.git("inner", { "inner.c": "one" });
  const outer = await sources.git("outer");
  await outer.run("-c", "protocol.file.allow=always", "submodule", "add", "../inner", "inner");
  const first = await outer.commit({});
  await inner.commit({ "inner.c": "two" });
  await outer.run("-C", "inner", "pull");
  await outer.commit({});
  const server = await apache();
  await declareSources(workspace, {
    latest: server.entry(outer),
    old: { ...server.entry(outer), revision: first },
  });

  await workspace.ok("fetch");

  expect(await workspace.read("latest/inner/inner.c")).toBe("two");
  expect(await workspace.read("old/inner/inner.c")).toBe("one");
  const status = await tools.run("git", ["status", "--short"], { cwd: workspace.path("old") });
  expect(status.stdout).toBe("");
});

test("LFS files without git-lfs bring a warning", async ({ sandbox, sources, workspace }) => {
  const digest = "0".repeat(64);
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${digest}\nsize 9\n`;
  const art = await sources.git("art", {
    ".gitattributes": "*.png filter=lfs diff=lfs merge=lfs -text\n",
    "logo.png": pointer,
  });
  await declareSources(workspace, { "src/art": art.entry() });

  // An installed git-lfs names its filter in the system's settings.
  const env = { ...(await pathWithout(sandbox, ["git-lfs"])), GIT_CONFIG_NOSYSTEM: "1" };
  const { stderr } = await workspace.with({ env }).ok("fetch");

  expect(stderr).toMatch(/^warning: .*src.art/m);
  expect(stderr).toContain("git-lfs");
  expect(await workspace.read("src/art/logo.png")).toBe(pointer);
});

test("with nothing to do no tool starts, and a deleted checkout alone is cloned again", async ({
  sandbox,
  sources,
  workspace,
  tools,
}) => {
  const entries: Record<string, object> = {};
  for (const protocol of protocols) {
    entries[protocol] = (await sources.create(protocol, "lib")).entry();
  }
  await declareSources(workspace, entries);
  await workspace.ok("fetch");
  const trace = await traced(sandbox, tools, workspace);

  await trace.workspace.ok("fetch");
  expect(await trace.commands()).toEqual([]);

  await declareSources(workspace, entries, { description: "An edit elsewhere in the manifest" });
  await trace.workspace.ok("fetch");
  expect(await trace.commands()).toEqual([]);

  await workspace.remove("git");
  await trace.workspace.ok("fetch");
  expect(await workspace.read("git/name.txt")).toBe("lib");
  const commands = await trace.commands();
  expect(commands).toContainEqual(expect.stringContaining('"clone"'));
  expect(commands.filter((command) => /^execve\("[^"]*\/(hg|svn)"/.test(command))).toEqual([]);
});
