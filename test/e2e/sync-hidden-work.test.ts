// Work that a tool's status does not show, or that a replay or a deletion could drop unseen.
import { describe, expect } from "vitest";
import { useChg } from "../support/chg.ts";
import { test as base, declareSources } from "../support/source-fixtures.ts";
import type { Protocol, SourceRepository } from "../support/source-repository.ts";
import type { WorkingCopy } from "../support/working-copy.ts";

useChg();

interface Fixtures {
  /** Makes the repository `lib`, with the file `name.txt`, and checks it out. */
  fetched(protocol: Protocol): Promise<{ lib: SourceRepository; copy: WorkingCopy }>;
  /** Declares nothing any more, prunes, and gives what ws printed. */
  prune(...options: string[]): Promise<string>;
}

const test = base.extend<Fixtures>({
  fetched: ({ sources, workspace, checkout }, use) =>
    use(async (protocol) => {
      const lib = await sources.create(protocol, "lib");
      await declareSources(workspace, { lib: lib.entry() });
      await workspace.ok("fetch");
      return { lib, copy: checkout(protocol, "lib") };
    }),
  prune: ({ workspace }, use) =>
    use(async (...options) => {
      await declareSources(workspace, {});
      return (await workspace.ok("sync", "--prune", ...options)).stdout;
    }),
});

describe.each(["git", "hg"] as const)("%s", (protocol) => {
  test("a commit does not become the server's by being pinned", async ({ fetched, workspace }) => {
    const { lib, copy } = await fetched(protocol);
    await copy.commit({ mine: "1" });
    await workspace.ok("pin");
    await copy.run("checkout", lib.revision);
    await workspace.ok("sync");
    await lib.commit({ theirs: "1" });

    expect((await workspace.fails("update", "lib")).stderr).toContain("1 unpushed commit");
    expect(await workspace.read("ws.lock")).toContain(lib.revision);
    await workspace.ok("sync", "--rebase");

    expect(await copy.files()).toEqual({ "name.txt": "lib", mine: "1", theirs: "1" });
  });

  test("--rebase leaves a merge commit as it is", async ({ fetched, workspace }) => {
    const { lib, copy } = await fetched(protocol);
    const merge = async () => {
      await copy.run("pull", ...(protocol === "git" ? ["--no-rebase", "--no-commit"] : []));
      if (protocol === "hg") await copy.run("merge");
      await copy.write("fix", lib.revision);
      await copy.run("add", ".");
      await copy.run("commit", "--message=Merge");
    };
    await copy.commit({ mine: "1" });
    await lib.commit({ theirs: "1" });
    await merge();
    const before = await copy.revision();

    expect((await workspace.ok("sync", "--rebase")).stdout).not.toContain("rebased");
    await lib.commit({ theirs: "2" });
    expect((await workspace.fails("sync", "--rebase")).stderr).toContain("has a merge commit");

    expect(await copy.revision()).toBe(before);
  });

  test("the server's tag beats a local one", async ({ fetched, workspace }) => {
    const { lib, copy } = await fetched(protocol);
    await copy.run("tag", ...(protocol === "hg" ? ["--local"] : []), "v2");
    await lib.commit({ "name.txt": "2" });
    await lib.run("tag", "v2");
    await declareSources(workspace, { lib: lib.entry("v2") });
    await workspace.ok("fetch");

    await workspace.ok("sync");

    expect(await copy.read("name.txt")).toBe("2");
  });

  test("a checkout that is left learns nothing of its new URL", async ({
    fetched,
    workspace,
    sources,
  }) => {
    const { lib, copy } = await fetched(protocol);
    await copy.run("clone", lib.url, sources.path("fork"));
    await lib.commit({ theirs: "1" });
    await workspace.ok("sync");
    await copy.write("name.txt", "mine");
    const heads = () =>
      protocol === "git"
        ? copy.run("for-each-ref", "refs/remotes", "refs/tags")
        : copy.run("bookmarks");
    const before = await heads();
    await copy.run(
      protocol === "git" ? "-C" : "-R",
      sources.path("fork"),
      protocol === "git" ? "branch" : "bookmark",
      "forked",
    );
    await declareSources(workspace, { lib: { [protocol]: sources.path("fork") } });

    expect((await workspace.fails("sync")).stderr).toContain("uncommitted changes");
    expect(await heads()).toBe(before);

    await copy.write("name.txt", "lib");
    await workspace.ok("sync");
    expect(await heads()).toContain("forked");
  });

  test("an unpushed commit on the target's branch is not cut off", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const lib = await sources.create(protocol, "lib");
    const first = lib.revision;
    await (protocol === "git" ? lib.run("switch", "-c", "feat") : lib.run("bookmark", "feat"));
    await declareSources(workspace, { lib: { ...lib.entry(), branch: "feat" } });
    await workspace.ok("fetch");
    const copy = checkout(protocol, "lib");
    await copy.commit({ mine: "1" });
    const mine = await copy.revision();
    await copy.run("checkout", first);
    await lib.commit({ theirs: "1" });

    expect((await workspace.fails("sync")).stderr).toMatch(
      /1 unpushed commit on feat\nhint: push feat/,
    );

    await copy.run("checkout", "feat");
    expect(await copy.revision()).toBe(mine);
  });

  test("a nested repository outlives a fresh clone, and keeps --prune off", async ({
    fetched,
    workspace,
    sources,
    prune,
  }) => {
    const { copy } = await fetched(protocol);
    await copy.run("init", "mine");
    await copy.write("mine/notes", "mine");

    expect(await prune("--dry-run")).toMatch(/lib .*untracked files \(mine\)/);
    await declareSources(workspace, { lib: (await sources.create("svn", "other")).entry() });
    await workspace.ok("sync");

    expect(await copy.exists(`mine/.${protocol}`)).toBe(true);
    expect([await copy.read("name.txt"), await copy.read("mine/notes")]).toEqual(["other", "mine"]);
  });
});

test.for(["assume-unchanged", "skip-worktree"])(
  "an edit that is marked %s is work",
  async (mark, { fetched, workspace, prune }) => {
    const { lib, copy } = await fetched("git");
    await copy.run("update-index", `--${mark}`, "name.txt");
    await lib.commit({ theirs: "1" });
    await workspace.ok("sync");
    await copy.write("name.txt", "mine");
    await lib.commit({ "name.txt": "2" });

    for (const options of [[], ["--rebase"]])
      expect((await workspace.fails("sync", ...options)).stderr).toMatch(
        /\(name.txt\)\nhint: .*update-index/,
      );
    expect(await prune()).toMatch(/kept +lib .*name.txt/);

    expect(await copy.read("name.txt")).toBe("mine");
  },
);

test("hg: --rebase spares a forgotten file, and public commits on a bookmark", async ({
  fetched,
  workspace,
}) => {
  const { lib, copy } = await fetched("hg");
  await copy.run("forget", "name.txt");
  await copy.write("name.txt", "mine");
  await lib.commit({ theirs: "1" });

  expect((await workspace.fails("sync", "--rebase")).stderr).toContain("overwrite (name.txt)");
  expect(await copy.read("name.txt")).toBe("mine");

  await copy.run("bookmark", "idea");
  await copy.commit({ "name.txt": "mine" });
  await copy.run("phase", "--public", ".");
  expect((await workspace.fails("sync", "--rebase")).stderr).toContain("has public commits");
});

test("--rebase keeps the commits of a branch that was pushed under another name", async ({
  fetched,
  workspace,
}) => {
  const { lib, copy } = await fetched("git");
  await copy.run("switch", "--create", "idea");
  await copy.commit({ mine: "1" });
  await copy.run("push", "origin", "idea:review/idea");
  await lib.commit({ theirs: "1" });

  expect((await workspace.fails("sync")).stderr).toContain("hint: switch back to main");
  await workspace.ok("sync", "--rebase");

  expect(await copy.files()).toEqual({ "name.txt": "lib", mine: "1", theirs: "1" });
});

test("--rebase refuses `git add -N`, and an ignored file that its commits would write", async ({
  fetched,
  workspace,
}) => {
  const { lib, copy } = await fetched("git");
  await copy.commit({ local: "committed" });
  await copy.run("rm", "local");
  await copy.run("commit", "--message=Gone");
  await copy.commit({ ".gitignore": "local\n" });
  for (const file of ["local", "new"]) await copy.write(file, "mine");
  await copy.run("add", "--intent-to-add", "new");
  await lib.commit({ theirs: "1" });

  expect((await workspace.fails("sync", "--rebase")).stderr).toContain("git add -N");
  await workspace.ok("--locked", "fetch");
  await copy.run("add", "new");
  expect((await workspace.fails("sync", "--rebase")).stderr).toContain("overwrite (local)");
});

test("a worktree and an unpushed tag keep --prune off, and --force takes them along", async ({
  fetched,
  sandbox,
  tools,
  prune,
}) => {
  const { copy } = await fetched("git");
  const side = sandbox.path("side");
  await copy.run("worktree", "add", side);
  await copy.run("tag", "--message=Mine", "v1");

  expect(await prune()).toMatch(/kept +lib .*worktree at .*side.*unpushed tag v1/);
  await prune("--force");

  expect((await tools.run("git", ["-C", side, "tag"])).stdout).toBe("v1\n");
});

test.for(["git", "svn"] as const)(
  "%s: a sparse checkout is not whole",
  async (protocol, { sources, workspace, checkout }) => {
    const lib = await sources.create(protocol, "lib", { "a/f": "1", "b/f": "1" });
    await declareSources(workspace, { lib: lib.entry(lib.revision) });
    await workspace.ok("fetch");
    const copy = checkout(protocol, "lib");
    await (protocol === "git"
      ? copy.run("sparse-checkout", "set", "a")
      : copy.run("update", "--set-depth=exclude", "b"));

    expect((await workspace.fails("--locked", "fetch")).stderr).toContain("lib is sparse");
    expect((await workspace.fails("sync")).stderr).toContain("it is sparse");
    await workspace.ok("--locked", "sync", "--force");

    expect(await copy.files()).toEqual({ "a/f": "1", "b/f": "1" });
  },
);

test("svn: a move that fails offline leaves nothing to finish", async ({
  sources,
  workspace,
  apache,
}) => {
  const [lib, server] = [await sources.create("svn", "lib"), await apache()];
  const declare = () =>
    declareSources(workspace, { lib: { ...server.entry(lib), revision: lib.revision } });
  await declare();
  await workspace.ok("fetch");
  await lib.commit({ "name.txt": "2" });
  await declare();

  const { stderr } = await workspace.fails("--offline", "sync");

  expect(stderr).toContain("needs its server");
  expect(stderr).not.toMatch(/did not end|`ws sync` moves it/);
});
