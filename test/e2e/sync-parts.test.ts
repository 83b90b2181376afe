// What is true of a checkout is true of its submodules, subrepositories and externals.
import { describe, expect } from "vitest";
import { useChg } from "../support/chg.ts";
import { declareSources, test } from "../support/source-fixtures.ts";
import { protocols, type SourceRepository } from "../support/source-repository.ts";
import { identity } from "../support/working-copy.ts";

useChg();

/** Makes `part` a part of `top` at `sub`, at its latest revision, or takes it out. */
async function setPart(top: SourceRepository, part?: SourceRepository): Promise<string> {
  if (top.protocol === "svn") {
    await top.run("update", "--ignore-externals");
    await top.run("propset", "svn:externals", part ? `${part.url}@${part.revision} sub` : "", ".");
  } else if (top.protocol === "hg") {
    if (!part) await top.remove("sub");
    else if (await top.exists("sub")) await top.run("pull", "--update", "--repository=sub");
    else await top.run("clone", part.url, "sub");
    await top.write(".hgsub", part ? `sub = ${part.dir}\n` : "");
    await top.run("addremove");
    await top.run("commit", "--message=Part");
    return top.run("log", "--rev=.", "--template={node}");
  } else if (!part) await top.run("rm", "--force", "sub");
  else if (await top.exists("sub")) await top.run("-C", "sub", "pull");
  else await top.run("-c", "protocol.file.allow=always", "submodule", "add", part.url, "sub");
  return top.commit({});
}

describe.each(protocols)("%s", (protocol) => {
  test("a part comes, moves and goes with its checkout", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const [top, part] = [
      await sources.create(protocol, "top"),
      await sources.create(protocol, "part"),
    ];
    const without = top.revision;
    const first = await setPart(top, part);
    await part.commit({ "name.txt": "part 2" });
    const second = await setPart(top, part);
    const syncTo = async (revision: string) => {
      await declareSources(workspace, { top: top.entry(revision) });
      expect((await workspace.ok("--locked", "sync")).stderr).not.toContain("warning");
      return (await checkout(protocol, "top").files())["sub/name.txt"];
    };
    await declareSources(workspace, { top: top.entry(without) });
    await workspace.ok("fetch");

    expect(await syncTo(first)).toBe("part");
    expect(await syncTo(second)).toBe("part 2");
    expect(await syncTo(without)).toBeUndefined();
    expect(await syncTo(first)).toBe("part");
  });

  test("a displaced part contradicts the pin, and an edit in one is work", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const [top, part] = [
      await sources.create(protocol, "top"),
      await sources.create(protocol, "part"),
    ];
    const older = part.revision;
    await part.commit({ "name.txt": "part 2" });
    const revision = await setPart(top, part);
    await declareSources(workspace, { top: top.entry(revision) });
    await workspace.ok("fetch");
    const sub = checkout(protocol, "top/sub");
    await (protocol === "git" ? sub.run("checkout", older) : sub.run("update", "-r", older));

    expect((await workspace.fails("--locked", "fetch")).stderr).toMatch(/top has its \w+ sub at/);
    await workspace.ok("sync");
    expect(await sub.read("name.txt")).toBe("part 2");

    await sub.write("name.txt", "mine");
    await declareSources(workspace, { top: top.entry(await setPart(top)) });
    expect((await workspace.ok("status", "--json")).stdout).toMatch(/"localChanges": ?true/);
    expect((await workspace.fails("sync")).stderr).toContain("sub/name.txt");
    expect(await sub.read("name.txt")).toBe("mine");
  });

  test("an untracked file in a part is in the way of its namesake", async ({
    sources,
    workspace,
    checkout,
  }) => {
    const [top, part] = [
      await sources.create(protocol, "top"),
      await sources.create(protocol, "part"),
    ];
    const first = await setPart(top, part);
    await declareSources(workspace, { top: top.entry(first) });
    await workspace.ok("fetch");
    const copy = checkout(protocol, "top");
    for (const file of ["sub/new.o", "sub/notes"]) await copy.write(file, "mine");
    if (protocol === "git") await copy.write(".git/modules/sub/info/exclude", "*.o\n");
    await part.write("new.o", "theirs");
    if (protocol === "svn") await part.run("add", "new.o");
    await part.commit({});
    await declareSources(workspace, { top: top.entry(await setPart(top, part)) });

    expect((await workspace.fails("sync")).stderr).toContain("would overwrite (sub/new.o)");
    expect([await copy.revision(), await copy.read("sub/new.o")]).toEqual([first, "mine"]);

    await workspace.ok("sync", "--force");
    expect(await copy.files()).toMatchObject({ "sub/new.o": "theirs", "sub/notes": "mine" });
  });

  test("a part whose server is gone is named as the culprit", async ({ sources, workspace }) => {
    const [top, part] = [
      await sources.create(protocol, "top"),
      await sources.create(protocol, "part"),
    ];
    await setPart(top, part);
    await sources.remove(`${protocol}/part`);
    await declareSources(workspace, { top: top.entry() });

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toMatch(/^error: .*(submodule|subrepository|external) sub\b/m);
    expect(await workspace.exists("top")).toBe(false);
  });
});

test.for(["git", "hg"] as const)(
  "%s: --prune spares the commits of a part that was dropped",
  async (protocol, { sources, workspace, checkout }) => {
    const [top, part] = [
      await sources.create(protocol, "top"),
      await sources.create(protocol, "part"),
    ];
    await setPart(top, part);
    await declareSources(workspace, { top: top.entry() });
    await workspace.ok("fetch");
    const sub = checkout(protocol, "top/sub");
    if (protocol === "git") await sub.run("switch", "--create", "idea");
    await sub.commit({ mine: "1" });
    await sub.run("checkout", part.revision);
    await setPart(top);
    await workspace.ok("sync");
    await declareSources(workspace, {});

    expect((await workspace.ok("sync", "--prune")).stdout).toMatch(/kept +top .*\bsub\b/);
  },
);

test("a move whose submodule fails is taken back, and later work is no debris of it", async ({
  sources,
  workspace,
  checkout,
}) => {
  const [top, part] = [await sources.git("top"), await sources.git("part")];
  const before = top.revision;
  await declareSources(workspace, { top: top.entry() });
  await workspace.ok("fetch");
  await setPart(top, part);
  await sources.remove("git/part");
  const copy = checkout("git", "top");

  expect((await workspace.fails("sync")).stderr).not.toContain("did not end");
  expect(await copy.revision()).toBe(before);

  await copy.write("name.txt", "staged");
  await copy.run("add", "name.txt");
  await copy.write("name.txt", "edited");
  await workspace.fails("sync");
  expect(await copy.run("show", ":name.txt")).toBe("staged");
});

test("an unpushed commit in a submodule stops a move, and `pin` tells of it", async ({
  sources,
  workspace,
  checkout,
}) => {
  const [top, part] = [await sources.git("top"), await sources.git("part")];
  await setPart(top, part);
  await declareSources(workspace, { top: top.entry() });
  await workspace.ok("fetch");
  await checkout("git", "top/sub").commit({ mine: "1" });
  await top.commit({ "name.txt": "2" });

  expect((await workspace.fails("sync", "--rebase")).stderr).toContain(
    "1 unpushed commit in its submodule sub",
  );
  expect((await workspace.ok("pin")).stderr).toContain("1 unpushed commit in its submodule sub");
});

test("an external that follows its server is updated, and no pin holds it", async ({
  sources,
  workspace,
}) => {
  const [top, part] = [await sources.create("svn", "top"), await sources.create("svn", "part")];
  await top.run("update");
  await top.run("propset", "svn:externals", `${part.url} sub`, ".");
  await top.commit({});
  await declareSources(workspace, { top: top.entry() });
  await workspace.ok("fetch");
  await part.commit({ "name.txt": "part 2" });

  await workspace.ok("sync");

  expect(await workspace.read("top/sub/name.txt")).toBe("part 2");
  expect((await workspace.ok("pin")).stderr).toContain(
    "the external sub of top follows its server",
  );
  expect((await workspace.ok("--locked", "fetch")).stderr).toContain("the external sub of top");
});

test("files in Git LFS that did not come are reported", async ({ sources, workspace }) => {
  const lib = await sources.git("lib", {
    ".gitattributes": "*.bin filter=lfs\n",
    "a.bin": "pointer",
  });
  await declareSources(workspace, { lib: lib.entry() });

  const { stderr } = await workspace.with({ env: { GIT_CONFIG_NOSYSTEM: "1" } }).ok("fetch");

  expect(stderr).toMatch(/^warning: lib: .*Git LFS/m);
});

test("files in Git LFS come with a clone through a mirror, and with a move", async ({
  sources,
  workspace,
  tools,
  checkout,
}) => {
  tools.need("git-lfs");
  const settings = ["clean", "smudge"].map((it) => `${it} = git-lfs ${it} -- %f`);
  await sources.write("lfs.config", ['[filter "lfs"]', ...settings, ""].join("\n"));
  const env = { GIT_CONFIG_GLOBAL: sources.path("lfs.config") };
  const lib = await sources.git("lib", { ".gitattributes": "*.bin filter=lfs -text\n" });
  const git = (...args) => tools.run("git", args, { cwd: lib.dir, env: { ...env, ...identity } });
  const commitLarge = async (text) => {
    await lib.write("a.bin", text);
    await git("add", "a.bin");
    await git("commit", "--message=Large");
  };
  await commitLarge("first");
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.with({ env }).ok("fetch");
  expect(await workspace.read("lib/a.bin")).toBe("first");
  await commitLarge("second");

  expect((await workspace.with({ env }).ok("sync")).stderr).toBe("");

  expect(await workspace.read("lib/a.bin")).toBe("second");
  expect(await checkout("git", "lib").run("show", "HEAD:a.bin")).toContain("oid sha256:");
});
