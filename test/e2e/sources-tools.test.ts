// Corners of git, Mercurial and Subversion that their manuals describe.
import { expect } from "vitest";
import { declareSources, test } from "../support/source-fixtures.ts";
import type { Workspace } from "../support/workspace.ts";

async function hasChanges(workspace: Workspace): Promise<boolean> {
  return JSON.parse((await workspace.ok("status", "--json")).stdout).checkouts[0].localChanges;
}

test("git takes HEAD as a revision", async ({ sources, workspace }) => {
  await declareSources(workspace, { lib: (await sources.git("lib")).entry("HEAD") });

  const { stderr } = await workspace.ok("fetch");

  expect(await workspace.read("lib/name.txt")).toBe("lib");
  expect(stderr).not.toContain("warning");
});

test("a fetch works in git's pre-receive hook", async ({ sources, workspace, sandbox }) => {
  await declareSources(workspace, { lib: (await sources.git("lib")).entry() });
  const { dir } = await sandbox.folder("incoming");
  const env = { GIT_QUARANTINE_PATH: dir, GIT_OBJECT_DIRECTORY: dir };

  await workspace.with({ env }).ok("fetch");

  expect(await workspace.read("lib/name.txt")).toBe("lib");
});

test("an edit in a Mercurial subrepository is a change", async ({ sources, workspace }) => {
  const inner = await sources.create("hg", "inner");
  const outer = await sources.create("hg", "outer");
  await outer.run("clone", inner.dir, "inner");
  await outer.commit({ ".hgsub": `inner = ${inner.dir}\n` });
  await declareSources(workspace, { outer: outer.entry() });
  await workspace.ok("fetch");

  await workspace.write("outer/inner/name.txt", "edited");

  expect(await hasChanges(workspace)).toBe(true);
});

test("a Subversion tree conflict is a change", async ({ sources, workspace, tools }) => {
  const lib = await sources.create("svn", "lib");
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.ok("fetch");
  const svn = (...args: string[]) => tools.run("svn", args, { cwd: workspace.path("lib") });
  const added = await lib.commit({ "kept.txt": "one" });
  await lib.commit({ "kept.txt": "two" });
  await svn("update");
  await svn("merge", "--accept=postpone", `--change=-${added}`, ".");
  expect((await svn("status")).stdout).toMatch(/^ {6}C kept.txt/);

  expect(await hasChanges(workspace)).toBe(true);
});
