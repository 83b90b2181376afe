import fs from "node:fs/promises";
import { expect } from "vitest";
import { stringify } from "yaml";
import type { Folder } from "../support/folder.ts";
import { test } from "../support/maven-fixtures.ts";
import { needs } from "../support/maven-repository.ts";
import type { Workspace } from "../support/workspace.ts";

const rules = (workspace: Workspace, cleanupRepository: object) =>
  workspace.write("ws.yaml", stringify({ cleanupRepository }));
const versionsOf = async (repo: Folder, module: string) =>
  (await fs.readdir(repo.path("org", module))).filter((it) => /^\d/.test(it)).sort();

test.for(["a folder", "nginx"])(
  "%s loses old versions that nothing needs, and only with --yes",
  async (kind, { workspace, repo, nginx }) => {
    for (const version of ["1", "2", "3", "4", "5", "6", "7"]) {
      const { descriptor } = await repo.add(`org:zlib:${version}`, { "zlib.h": version });
      // The others say that they are from 2020. These are as old as their files.
      if (version >= "6")
        await repo.put(descriptor, (await repo.read(descriptor)).replace(/ publication="\d+"/, ""));
    }
    await repo.add("other:png:1", { "png.h": "" }, { dependencies: ["org:zlib:2"] });
    const release = await repo.another("release");
    await release.add("org:app:1", {}, { dependencies: ["org:zlib:[1,4)"] });
    const server = kind === "nginx" ? await nginx(repo, { webdav: true }) : undefined;
    await rules(workspace, {
      repository: server?.url ?? repo.dir,
      modules: "org:*",
      olderThan: "30d",
      keepNewest: 1,
      never: "1",
      usedBy: release.dir,
    });
    const before = await repo.tree();

    const { stdout } = await workspace.ok("cleanupRepository");
    await workspace.ok("cleanupRepository", "--yes", "--dry-run");
    expect(await repo.tree()).toEqual(before);
    for (const line of [
      /keep +org:zlib:7 +among the newest 1/,
      /keep +org:zlib:6 +not old enough/,
      /keep +org:zlib:3 +needed by org:app:1/,
      /keep +org:zlib:2 +needed by other:png:1/,
      /keep +org:zlib:1 +never/,
      /delete +org:zlib:4 +[1-9][\d.]* k?B +older than 30 days/,
    ])
      expect(stdout).toMatch(line);

    await workspace.ok("cleanupRepository", "--yes");
    expect(await versionsOf(repo, "zlib")).toEqual(["1", "2", "3", "6", "7"]);
    expect(await repo.tree()).toEqual(before.filter((it) => !/zlib\/[45]\//.test(it)));
    const [first] =
      (await server?.takeRequests())?.filter(({ method }) => method === "DELETE") ?? [];
    if (server) expect(first?.path).toMatch(/ivy-\d\.xml$/);
  },
);

test("a Maven repository's list of versions follows, and a last version stays", async ({
  workspace,
  maven,
}) => {
  for (const version of ["1", "2", "3"]) await maven.add(`org:zlib:${version}`);
  await maven.add("org:png:1", needs("org:zlib:1"));
  await rules(workspace, { repository: maven.dir, modules: "*", matching: "*" });
  expect((await workspace.ok("cleanupRepository", "--yes")).stdout).toContain("the last version");
  expect(await versionsOf(maven, "zlib")).toEqual(["1", "3"]);
  expect((await maven.read("org/zlib/maven-metadata.xml")).match(/(?<=<version>)\d/g)).toEqual([
    "1",
    "3",
  ]);
});

test("nothing is deleted while a module cannot be read, or a folder cannot be listed", async ({
  workspace,
  repo,
  nginx,
}) => {
  for (const version of ["1", "2"]) await repo.add(`org:zlib:${version}`, { "zlib.h": "" });
  const { descriptor } = await repo.add("secret:png:1", {}, { dependencies: ["org:zlib:1"] });
  const server = await nginx(repo, { webdav: true, directives: "location /secret/ { deny all; }" });
  await rules(workspace, { repository: server.url, modules: "org:*", keepNewest: 1 });
  expect((await workspace.fails("cleanupRepository", "--yes")).stderr).toContain("cannot list");
  await repo.put(descriptor, "<ivy-mod");
  await rules(workspace, { repository: repo.dir, modules: "org:*", keepNewest: 1 });
  expect((await workspace.fails("cleanupRepository", "--yes")).stderr).toContain("secret:png:1");
  expect(await versionsOf(repo, "zlib")).toEqual(["1", "2"]);
});

test.for([
  [{ modules: "*" }, "does not say which versions"],
  [{ modules: "zlib", keepNewest: 1 }, "no pattern for a module"],
  [{ modules: "*", olderThan: "3m" }, "an age such as"],
] as const)("the rule %j is refused", async ([rule, message], { workspace }) => {
  await rules(workspace, { repository: "./repo", ...rule });
  expect(await workspace.run("cleanupRepository")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
