import { expect } from "vitest";
import { test } from "../support/maven-fixtures.ts";
import type { Workspace } from "../support/workspace.ts";

async function outdated(workspace: Workspace): Promise<unknown[]> {
  return JSON.parse((await workspace.ok("outdated", "--json")).stdout).modules;
}

test("shows the locked, the newest matching and the newest version, and changes nothing", async ({
  repo,
  maven,
  workspace,
  nginx,
}) => {
  await repo.add("org:zlib:1.2", { version: "1.2" });
  await maven.add("org:json:3.0");
  await workspace.declare([(await nginx(repo)).url, { maven: (await nginx(maven)).url }], {
    zlib: "org:zlib:1.+",
    json: "org:json:3.0",
  });
  await workspace.ok("fetch");
  for (const version of ["1.9", "1.10", "2.0"]) await repo.add(`org:zlib:${version}`, { version });
  await maven.add("org:json:3.1");
  const before = await workspace.contents();

  const modules = await outdated(workspace);
  const { stdout } = await workspace.ok("outdated");

  expect(modules).toMatchObject([
    { module: "org:zlib", requested: "1.+", locked: "1.2", matching: "1.10", newest: "2.0" },
    { module: "org:json", requested: "3.0", locked: "3.0", matching: "3.0", newest: "3.1" },
  ]);
  expect(stdout).toMatch(/org:zlib .*1\.2 .*1\.10 .*2\.0/);
  expect(stdout).toMatch(/org:json .*3\.0 .*3\.1/);
  expect(await workspace.contents()).toEqual(before);

  await workspace.ok("update");
  expect(await outdated(workspace)).toContainEqual(
    expect.objectContaining({ module: "org:zlib", locked: "1.10", matching: "1.10" }),
  );
});

test("looks for the newest version in every repository", async ({ repo, maven, workspace }) => {
  await repo.add("org:zlib:1.2", { version: "1.2" });
  await workspace.declare([repo, maven.entry], { zlib: "org:zlib:[1.0,2.0)" });
  await workspace.ok("fetch");
  await maven.add("org:zlib:1.3");
  await repo.add("org:zlib:2.0");
  expect(await outdated(workspace)).toMatchObject([
    { locked: "1.2", matching: "1.3", newest: "2.0" },
  ]);
});

test("matches latest.release by status", async ({ repo, workspace }) => {
  await repo.add("org:zlib:1.2", { version: "1.2" });
  await workspace.declare(repo, { zlib: "org:zlib:latest.release" });
  await workspace.ok("fetch");
  await repo.add("org:zlib:1.3");
  await repo.add("org:zlib:1.4", {}, { status: "integration" });
  expect(await outdated(workspace)).toMatchObject([
    { locked: "1.2", matching: "1.3", newest: "1.4" },
  ]);
});

test("works before the first fetch, and writes no lock", async ({ repo, workspace }) => {
  for (const version of ["1.2", "2.0"]) await repo.add(`org:zlib:${version}`, { version });
  await workspace.declare(repo, { zlib: "org:zlib:1.+" });
  expect(await outdated(workspace)).toMatchObject([{ matching: "1.2", newest: "2.0" }]);
  expect(await workspace.tree()).toEqual(["ws.yaml"]);
});

test("a folder without a module is no version", async ({ repo, workspace }) => {
  for (const version of ["1.2", "1.3"]) await repo.add(`org:zlib:${version}`, { version });
  await repo.write("org/zlib/2.0/README", "soon");
  await workspace.declare(repo, { zlib: "org:zlib:1.2" });
  expect(await outdated(workspace)).toMatchObject([{ newest: "1.3" }]);
});

test("offline, the last list of versions counts", async ({ repo, workspace, nginx }) => {
  for (const version of ["1.2", "2.0"]) await repo.add(`org:zlib:${version}`, { version });
  await workspace.declare((await nginx(repo)).url, { zlib: "org:zlib:1.+" });
  await workspace.ok("fetch");
  const { stdout } = await workspace.ok("outdated", "--json", "--offline");
  expect(JSON.parse(stdout).modules).toMatchObject([{ newest: "2.0" }]);
});
