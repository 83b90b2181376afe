// `--locked`, `pin`, `update --sources` and `status`.
import { describe, expect } from "vitest";
import { useChg } from "../support/chg.ts";
import { declareSources, project, test } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";

useChg();

describe.each(protocols)("%s", (protocol) => {
  test("--locked and pin refuse a checkout that contradicts its revision", async ({
    sources,
    workspace,
    repo,
  }) => {
    const lib = await sources.create(protocol, "lib");
    const release = {
      group: "org",
      version: "1.0",
      packageArtifacts: { all: { include: "lib/name.txt" } },
      publishPackages: { repositories: [{ ivy: repo.dir }] },
    };
    await declareSources(workspace, { lib: lib.entry(lib.revision) }, release);
    await workspace.ok("fetch");
    await declareSources(
      workspace,
      { lib: lib.entry(await lib.commit({ "name.txt": "2" })) },
      release,
    );
    await workspace.ok("fetch");

    for (const task of ["fetch", "publish"]) {
      const { stderr } = await workspace.fails("--locked", task);
      expect(stderr).toMatch(/^error: lib is at .*--locked(.*\n)+hint: `ws sync`/m);
    }
    expect((await workspace.fails("pin")).stderr).toContain("cannot be pinned");
    expect(await repo.tree()).toEqual([]);
    expect((await workspace.ok("status")).stdout).toContain("For lib, run: ws sync\n");
    expect((await workspace.ok("--locked", "sync", "publish")).stderr).not.toContain("warning");
  });

  test("--locked warns until a source is pinned, and update moves the pin", async ({
    sources,
    workspace,
  }) => {
    const [lib, other] = [await sources.create(protocol, "lib"), await sources.git("other")];
    await declareSources(workspace, { "src/lib": lib.entry(), other: other.entry() });
    await workspace.ok("fetch");
    expect((await workspace.ok("--locked", "fetch")).stderr).toContain("nothing pins src/lib");
    await workspace.ok("pin", "fetch");
    expect((await workspace.ok("--locked", "fetch")).stderr).toBe("");
    await lib.commit({ "name.txt": "2" });
    await other.commit({ "name.txt": "2" });
    const lock = await workspace.read("ws.lock");

    await workspace.ok("sync", "update");
    expect((await workspace.ok("update", "--sources", "--dry-run")).stdout).toContain(
      `+ src/lib at ${lib.revision}`,
    );
    expect(await workspace.read("ws.lock")).toBe(lock);

    await workspace.ok("update", "lib");
    expect(await workspace.read("ws.lock")).toContain(`src/lib": { revision: "${lib.revision}"`);
    expect([
      await workspace.read("src/lib/name.txt"),
      await workspace.read("other/name.txt"),
    ]).toEqual(["2", "other"]);

    await workspace.ok("update", "--sources");
    expect(await workspace.read("ws.lock")).toContain(other.revision);
    expect(await workspace.read("other/name.txt")).toBe("2");
  });
});

test.for(["git", "hg"] as const)(
  "%s: pin and status tell of a commit that is not pushed",
  async (protocol, { sources, workspace, checkout }) => {
    await declareSources(workspace, { lib: (await sources.create(protocol, "lib")).entry() });
    await workspace.ok("fetch", "pin");
    await checkout(protocol, "lib").commit({ mine: "1" });

    const { stdout } = await workspace.ok("status");

    expect(stdout).toMatch(/^lib .*clean, 1 ahead .* 1 ahead/m);
    expect(stdout).toContain(`For lib, run: ${protocol} push, then ws pin`);
    expect((await workspace.ok("pin")).stderr).toContain("1 unpushed commit");
    expect((await workspace.ok("status")).stdout).toContain(`For lib, run: ${protocol} push\n`);
  },
);

test("mixed Subversion revisions are warned of by pin, refused by --locked, and evened by sync", async ({
  sources,
  workspace,
  checkout,
}) => {
  await declareSources(workspace, { lib: (await sources.create("svn", "lib")).entry() });
  await workspace.ok("fetch");
  await checkout("svn", "lib").commit({ "name.txt": "2" });

  expect((await workspace.ok("pin")).stderr).toContain("mixes revisions 1 to 2");
  await workspace.fails("--locked", "fetch");
  await workspace.ok("--locked", "sync");
  expect(await workspace.read("lib/name.txt")).toBe("lib");
});

test("a folder that is no checkout is warned of by every fetch, and sync leaves it", async ({
  sources,
  workspace,
}) => {
  await declareSources(workspace, { lib: (await sources.git("lib")).entry() });
  await workspace.write("lib/.DS_Store", "");

  for (const _ of [1, 2])
    expect((await workspace.ok("fetch")).stderr).toContain("lib is not a checkout");
  await workspace.fails("sync");
  await workspace.ok("sync", "--force");
  expect(await workspace.read("lib/name.txt")).toBe("lib");
});

test("a clone that is empty, has no default branch or is ambiguous says so", async ({
  sources,
  workspace,
  tools,
}) => {
  const lib = await sources.git("lib");
  await lib.run("tag", "v1");
  await lib.commit({ "name.txt": "2" });
  await lib.run("branch", "v1");
  await tools.run("git", ["init", "--bare", sources.path("empty")]);
  await declareSources(workspace, { lib: lib.entry("v1"), empty: { git: sources.path("empty") } });

  const { stderr } = await workspace.ok("fetch");
  expect(stderr).toContain("both a tag and a branch");
  expect(stderr).toMatch(/^warning: empty: .*has no commits/m);
  expect(await workspace.read("lib/name.txt")).toBe("lib");

  await lib.run("symbolic-ref", "HEAD", "refs/heads/master");
  await declareSources(workspace, { other: lib.entry() });
  expect((await workspace.fails("fetch")).stderr).toMatch(/no default branch(.*\n)+hint: .*main/);
});

test("two spellings of one repository are one place", async ({ sources, workspace, tools }) => {
  const lib = await sources.git("my lib");
  const mid = await sources.git("mid", project({ "../lib": { git: `${lib.dir}/` } }));
  await tools.run("git", ["clone", `${lib.dir}/.git`, workspace.path("lib")]);
  await declareSources(workspace, { lib: lib.entry(), mid: mid.entry() });

  expect((await workspace.ok("fetch")).stderr).not.toContain("warning");
});

test("a checkout that git refuses is reported with git's reason", async ({
  sources,
  workspace,
  tools,
}) => {
  const lib = await sources.git("lib");
  await tools.run("git", ["clone", lib.url, workspace.path("lib")]);
  await declareSources(workspace, { lib: lib.entry() });
  const stranger = workspace.with({ env: { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1" } });

  expect((await stranger.ok("fetch")).stderr).toContain("another user owns");
  expect((await stranger.ok("status")).stdout).toContain("another user owns");
});

test("svn checks out any name although the locale is not installed", async ({
  sources,
  workspace,
}) => {
  const lib = await sources.create("svn", "lib", { "naïve.h": "1" });
  await declareSources(workspace, { lib: lib.entry() });

  await workspace
    .with({ env: { LANG: "xx_XX.UTF-8", LC_ALL: undefined, LC_CTYPE: undefined } })
    .ok("fetch");

  expect(await workspace.read("lib/naïve.h")).toBe("1");
});

test("a pin is not lost, or taken back, without a word", async ({
  sources,
  workspace,
  checkout,
}) => {
  const lib = await sources.git("lib");
  const first = lib.revision;
  await lib.commit({ "name.txt": "2" });
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.ok("fetch", "pin");
  const lock = await workspace.read("ws.lock");

  await declareSources(workspace, { lib: { ...lib.entry(), branch: "mian" } });
  await workspace.fails("sync");
  expect(await workspace.read("ws.lock")).toBe(lock);

  await declareSources(workspace, { lib: lib.entry() });
  await checkout("git", "lib").run("checkout", first);
  const { stdout, stderr } = await workspace.ok("pin");
  expect(stdout).toContain(`${lib.revision.slice(0, 12)} -> ${first}`);
  expect(stderr).toContain("lib lacks commits of its pin");

  await declareSources(workspace, { renamed: lib.entry() });
  expect((await workspace.ok("sync")).stderr).toMatch(/^warning: ws.lock no longer pins lib/m);
});

test("a new URL that lacks the pin is an error", async ({ sources, workspace, tools }) => {
  const lib = await sources.git("lib");
  await tools.run("git", ["clone", lib.url, sources.path("fork")]);
  await lib.commit({ "name.txt": "2" });
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.ok("fetch", "pin");
  await declareSources(workspace, { lib: { git: sources.path("fork") } });

  expect((await workspace.fails("--locked", "sync")).stderr).toMatch(/fork has no revision/);
  expect((await workspace.ok("pin")).stderr).toContain("may lack its revision");
});

test("--locked sync tells of untracked files, and moves nothing past a conflict", async ({
  sources,
  workspace,
}) => {
  const lib = await sources.git("lib");
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.ok("fetch");
  await workspace.write("lib/left.cpp", "");

  const { stderr } = await workspace.ok("--locked", "sync", "--force");
  expect(stderr).toContain("lib has untracked files (left.cpp)");

  await lib.commit({ "name.txt": "2" });
  const lock = await workspace.read("ws.lock");
  await workspace.write("ws.lock", `<<<<<<< ours\n${lock}=======\n${lock}>>>>>>> theirs\n`);
  expect((await workspace.ok("status")).stderr).toContain("ws.lock has a merge conflict");
  await workspace.fails("--locked", "sync");
  expect(await workspace.read("lib/name.txt")).toBe("lib");
});

test("update tells of a new source that nothing pins", async ({ sources, workspace }) => {
  const [lib, extra] = [await sources.git("lib"), await sources.git("extra")];
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.ok("fetch", "pin");
  await lib.commit(project({ "../extra": extra.entry() }));

  expect((await workspace.ok("update", "--sources")).stderr).toContain("extra is new");
  expect((await workspace.run("sync", "libs/gt")).stderr).toContain("`ws libs/gt:sync`");
});
