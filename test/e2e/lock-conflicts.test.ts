import { expect } from "vitest";
import { stringify } from "yaml";
import { test } from "../support/fixtures.ts";
import { SourceRepositories, type SourceRepository } from "../support/source-repository.ts";

/** Leaves the file in conflict, by the repository's own tool. It is committed as the base. */
async function conflict(app: SourceRepository, file: string, ours: string, theirs: string) {
  const base = app.revision;
  const other = await app.commit({ [file]: theirs });
  const back = { git: ["checkout", base], hg: ["update", base], svn: ["update", `-r${base}`] };
  await app.run(...back[app.protocol]);
  if (app.protocol === "svn") await app.write(file, ours);
  else await app.commit({ [file]: ours });
  const merge = {
    git: ["merge", other],
    hg: ["merge", "--tool=:merge"],
    svn: ["update", "--accept=postpone"],
  };
  await app.run(...merge[app.protocol]).catch(() => {});
  expect(await app.read(file)).toContain("<<<<<<<");
}

test.for([
  ["git", "\n"],
  ["git", "\r\n"],
  ["hg", "\n"],
  ["svn", "\n"],
] as const)(
  "a conflict of %s with %j is merged",
  async ([protocol, newline], { sandbox, tools, repo, workspace }) => {
    const sources = new SourceRepositories(sandbox, tools);
    const [a, b] = [await sources.git("a"), await sources.git("b")];
    for (const name of ["png", "zlib"]) await repo.add(`org:${name}:1.0`, { v: "1.0" });
    const sourceDependencies = { a: a.entry(), b: b.entry() };
    await workspace.declare(
      repo,
      { png: "org:png:1.+", z: "org:zlib:1.+" },
      { sourceDependencies },
    );
    await workspace.ok("fetch", "pin");
    const base = await workspace.read("ws.lock");
    for (const name of ["png", "zlib"]) await repo.add(`org:${name}:1.1`, { v: "1.1" });
    const moved = async (module: string, source: SourceRepository): Promise<string> => {
      await workspace.write("ws.lock", base);
      await workspace.ok("update", module);
      const [before, after] = [source.revision, await source.commit({ v: "pinned" })];
      await source.commit({ v: "later" });
      const lock = (await workspace.read("ws.lock")).replace(before, after);
      // Subversion merges neighbouring lines, but not two additions at one place.
      return `${lock}  gone-${module}: { revision: "1", of: "git" }\n`.replaceAll("\n", newline);
    };
    const [ours, theirs] = [await moved("png", a), await moved("zlib", b)];
    const app = await sources.create(protocol, "app", {
      "sub/ws.yaml": await workspace.read("ws.yaml"),
      "sub/ws.lock": base.replaceAll("\n", newline),
    });
    await conflict(app, "sub/ws.lock", ours, theirs);
    for (const name of ["png", "zlib"]) await repo.add(`org:${name}:1.2`, { v: "1.2" });
    const [user, marked] = [
      workspace.with({ cwd: app.path("sub") }),
      await app.read("sub/ws.lock"),
    ];

    expect((await user.ok("dependencies")).stdout).toMatch(/png.*1\.1[\s\S]*zlib.*1\.1/);
    expect((await user.ok("fetch", "--dry-run")).stdout).toContain("markers of a merge conflict");
    expect((await user.fails("fetch", "--locked")).stderr).toMatch(/merge conflict.*--locked/);
    expect(await app.read("sub/ws.lock")).toBe(marked);

    expect((await user.ok("fetch")).stderr).toContain("merged both sides");
    const got = await Promise.all(["a", "b", "png", "z"].map((it) => app.read(`sub/${it}/v`)));
    expect(got).toEqual(["pinned", "pinned", "1.1", "1.1"]);
    expect(await app.read("sub/ws.lock")).not.toMatch(/<<<|:1\.0:|gone/);
    await user.ok("rebuildLinks", "--locked");
  },
);

test("an entry that both changed is named, and the hint loses nothing", async ({
  sandbox,
  tools,
  workspace,
}) => {
  const sources = new SourceRepositories(sandbox, tools);
  const lib = await sources.git("lib");
  const [r0, r1, r2] = [lib.revision, await lib.commit({ v: "1" }), await lib.commit({ v: "2" })];
  const lock = (a: string, b: string): string =>
    `lockVersion: 1\nsources:\n  a: { revision: "${a}", of: git }\n  b: { revision: "${b}", of: git }\n`;
  const app = await sources.git("app", {
    "ws.yaml": stringify({ sourceDependencies: { a: lib.entry(), b: lib.entry() } }),
    "ws.lock": lock(r0, r0),
  });
  await conflict(app, "ws.lock", lock(r1, r0), lock(r2, r1));
  const [user, marked] = [workspace.with({ cwd: app.dir }), await app.read("ws.lock")];

  const { stderr } = await user.fails("fetch");
  expect(stderr).toMatch(
    new RegExp(`both sides changed.*\n +the pin of a .*${r1}.*${r2}.*\nhint:`),
  );
  expect([await app.read("ws.lock"), await app.exists("a")]).toEqual([marked, false]);

  await app.write("ws.lock", marked.replace(new RegExp(`.*${r2}.*\n`), ""));
  await user.ok("fetch");
  expect([await app.read("a/v"), await app.read("b/v")]).toEqual(["1", "1"]);
});
