// `ws sync` and the user's work.
import { readdir } from "node:fs/promises";
import { describe, expect } from "vitest";
import { useChg } from "../support/chg.ts";
import { declareSources, test } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";
import type { Workspace } from "../support/workspace.ts";

useChg();

async function rescued(workspace: Workspace, file: string) {
  const [folder, ...others] = await readdir(workspace.path(".ws/rescued"));
  expect(others).toEqual([]);
  return workspace.read(`.ws/rescued/${folder}/${file}`);
}

describe.each(protocols)("%s", (protocol) => {
  test("edits stop one checkout, and --rebase takes them along", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const lib = await sources.create(protocol, "lib", { a: "a\n", b: "b\n", c: "c\n" });
    await declareSources(workspace, { lib: lib.entry(), clean: lib.entry() });
    await workspace.ok("fetch");
    const copy = checkout(protocol, "lib");
    await copy.write("a", "mine\n");
    await copy.write("notes", "untracked");
    await workspace.ok("sync");
    await lib.commit({ b: "theirs\n" });

    const { stderr } = await workspace.fails("sync");
    expect(stderr).toMatch(/^error: lib was left as it is: it has uncommitted changes \(a\)/m);
    expect(await copy.read("b")).toBe("b\n");
    expect(await workspace.read("clean/b")).toBe("theirs\n");

    await workspace.ok("sync", "--rebase");
    expect(await copy.files()).toEqual({
      a: "mine\n",
      b: "theirs\n",
      c: "c\n",
      notes: "untracked",
    });
    expect(await copy.revision()).toBe(lib.revision);
  });

  test("a conflict puts everything back, and --force saves the work", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const lib = await sources.create(protocol, "lib", { a: "a\n", b: "b\n", c: "c\n" });
    await declareSources(workspace, { lib: lib.entry() });
    await workspace.ok("fetch");
    const copy = checkout(protocol, "lib");
    if (protocol !== "svn") await copy.commit({ c: "committed\n" });
    await copy.write("a", "mine\n");
    await copy.write("notes", "untracked");
    const undated = protocol === "hg" ? ["--nodates"] : [];
    const state = async () => [
      await copy.files(),
      await copy.revision(),
      await copy.run("diff", ...undated),
    ];
    const before = await state();
    await lib.commit({ a: "theirs\n", b: "theirs\n" });

    expect((await workspace.fails("sync", "--rebase")).stderr).toMatch(
      /conflicts with its target \(a\)/,
    );
    expect(await state()).toEqual(before);

    const { stderr } = await workspace.ok("sync", "--force");
    expect(stderr).toMatch(/saved in \.ws\/rescued\/.*\n(.*\n)*hint: to get it back/);
    expect(await copy.files()).toEqual({
      a: "theirs\n",
      b: "theirs\n",
      c: "c\n",
      notes: "untracked",
    });
    expect(await rescued(workspace, "a")).toBe("mine\n");
    expect(await rescued(workspace, "c")).toBe(protocol === "svn" ? "c\n" : "committed\n");
  });

  test("an untracked file is in the way only of its namesake", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const lib = await sources.create(protocol, "lib");
    await declareSources(workspace, { lib: lib.entry() });
    await workspace.ok("fetch");
    const copy = checkout(protocol, "lib");
    await copy.write("docs/mine.txt", "mine");
    await copy.write("src/new.c", "mine");
    await lib.commit({ "docs/theirs.txt": "theirs", "src/new.c": "theirs" });

    expect((await workspace.fails("sync", "--rebase")).stderr).toContain(
      "would overwrite (src/new.c)",
    );
    expect(await copy.read("src/new.c")).toBe("mine");

    await workspace.ok("sync", "--force");
    expect(await copy.files()).toEqual({
      "name.txt": "lib",
      "docs/mine.txt": "mine",
      "docs/theirs.txt": "theirs",
      "src/new.c": "theirs",
    });
    expect(await rescued(workspace, "src/new.c")).toBe("mine");
  });
});

describe.each(["git", "hg"] as const)("%s", (protocol) => {
  test("unpushed commits stay, and --rebase puts them on the target", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const lib = await sources.create(protocol, "lib");
    await declareSources(workspace, { lib: lib.entry() });
    await workspace.ok("fetch");
    const copy = checkout(protocol, "lib");
    await copy.commit({ mine: "1" });
    await copy.write("mine", "2");
    await lib.commit({ theirs: "1" });

    expect((await workspace.fails("sync")).stderr).toContain("has 1 unpushed commit");
    await workspace.ok("sync", "--rebase");

    expect(await copy.files()).toEqual({ "name.txt": "lib", mine: "2", theirs: "1" });
    const [status] = JSON.parse((await workspace.ok("status", "--json")).stdout).checkouts;
    expect(status).toMatchObject({ ahead: 1, behind: 0, changes: 1 });
  });

  test("a branch that the user made stays theirs", async ({ sources, workspace, checkout }) => {
    const lib = await sources.create(protocol, "lib");
    await declareSources(workspace, { lib: lib.entry() });
    await workspace.ok("fetch");
    const copy = checkout(protocol, "lib");
    await (protocol === "git"
      ? copy.run("switch", "--create", "idea")
      : copy.run("bookmark", "idea"));
    await copy.commit({ mine: "1" });
    await lib.commit({ theirs: "1" });

    expect((await workspace.fails("sync")).stderr).toContain("is on your branch idea");
    await workspace.ok("sync", "--rebase");

    expect(await copy.files()).toEqual({ "name.txt": "lib", mine: "1", theirs: "1" });
    const [status] = JSON.parse((await workspace.ok("status", "--json")).stdout).checkouts;
    expect(status.branch).toBe("idea");
  });
});

test("an ignored file is not overwritten, and a stash is not pruned", async ({
  sources,
  workspace,
  checkout,
}) => {
  const lib = await sources.git("lib", { ".gitignore": "local.h\n" });
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.ok("fetch");
  const copy = checkout("git", "lib");
  await copy.write("local.h", "mine");
  await lib.commit({ ".gitignore": "", "local.h": "theirs" });

  await workspace.fails("sync");
  expect(await copy.read("local.h")).toBe("mine");

  await copy.run("stash", "--all");
  await declareSources(workspace, {});
  expect((await workspace.ok("sync", "--prune")).stdout).toMatch(/kept +lib .*has a stash/);
});

test("a rewritten branch is followed, unless the user's commits went with it", async ({
  sources,
  workspace,
  checkout,
}) => {
  const lib = await sources.git("lib");
  await lib.run("config", "receive.denyCurrentBranch", "updateInstead");
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.ok("fetch");
  await lib.run("commit", "--amend", "--message=Rewritten");
  await workspace.ok("sync");
  const copy = checkout("git", "lib");
  await copy.commit({ mine: "1" });
  await copy.run("push");
  await lib.run("reset", "--hard", "HEAD~");

  expect((await workspace.fails("sync")).stderr).toContain("1 unpushed commit");
  expect(await copy.read("mine")).toBe("1");
});

test("a Subversion checkout that the user has switched is left", async ({
  sources,
  workspace,
  checkout,
}) => {
  const lib = await sources.create("svn", "lib", { "trunk/a": "1", "idea/a": "2" });
  await declareSources(workspace, { lib: { svn: `${lib.url}/trunk` } });
  await workspace.ok("fetch");
  await checkout("svn", "lib").run("switch", "--ignore-ancestry", "^/idea");

  expect((await workspace.fails("sync")).stderr).toMatch(/is on your branch .*idea/);
  await workspace.ok("sync", "--force");
  expect(await workspace.read("lib/a")).toBe("1");
});
