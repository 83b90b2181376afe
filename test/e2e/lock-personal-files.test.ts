// ws.lock holds what the committed manifests give, whatever the user's own files say.
import fs from "node:fs/promises";
import { describe, expect } from "vitest";
import { stringify } from "yaml";
import { test } from "../support/fixtures.ts";
import type { IvyRepository } from "../support/ivy-repository.ts";
import { SourceRepositories } from "../support/source-repository.ts";
import type { Workspace } from "../support/workspace.ts";

const json = { json: "org:json:1.+" };
const LEFT_ALONE = "ws.lock is left as it is";

async function publish(repo: IvyRepository, ...ids: string[]): Promise<void> {
  for (const id of ids) await repo.add(`org:${id}`, { id });
}

/** The ws.lock of a colleague who has the manifest and no files of their own. */
async function teamLock(workspace: Workspace, manifest = "ws.yaml"): Promise<string> {
  const colleague = await workspace.another({ home: "colleague-home" });
  await colleague.write(manifest, await workspace.read(manifest));
  await colleague.with({ env: { GRADLE_USER_HOME: undefined } }).ok("fetch");
  return colleague.read("ws.lock");
}

test.beforeEach(({ repo }) => publish(repo, "json:1.0", "json:2.0", "png:1.0", "extra:1.0"));

test.for([
  ["a version", { packedDependencies: { json: "org:json:2.0" } }, "json:2.0"],
  ["a property", { properties: { major: "2" } }, "json:2.0"],
  ["a force", { dependenciesSettings: { force: ["org:json:2.0"] } }, "json:2.0"],
  ["a dependency", { packedDependencies: { extra: "org:extra:1.+" } }, "json:1.0"],
  ["an override", { sourceOverrides: { j: { dependency: "org:json:1.0", from: "own" } } }, "own"],
] as const)("%s in ws.user.yaml leaves no trace", async ([, own, id], { repo, workspace }) => {
  const [declared, blocks] = [{ json: "org:json:${major}.+" }, { properties: { major: "1" } }];
  await workspace.declare(repo, declared, blocks);
  await workspace.write("own/ws.yaml", "configurations: { default: }");
  await workspace.write("own/id", "own");
  await workspace.write("ws.user.yaml", stringify(own));
  await workspace.ok("fetch");
  expect(await workspace.read("json/id")).toBe(id);
  expect(await workspace.read("ws.lock")).toBe(await teamLock(workspace));
  await workspace.ok("rebuildLinks", "--locked");

  await workspace.declare(repo, { ...declared, png: "org:png:1.+" }, blocks);
  expect((await workspace.fails("fetch", "--locked")).stderr).toContain("+ org:png:1.0");
  const wanted = await teamLock(workspace);
  await publish(repo, "json:1.1");
  await workspace.ok("fetch");
  expect(await workspace.read("ws.lock")).toBe(wanted);
});

test("nor does a newer version in the user's repository, even on update", async ({
  repo,
  workspace,
}) => {
  const own = await repo.another();
  await publish(own, "json:1.5");
  await workspace.write(`${workspace.home}/config.yaml`, `repositories: [ivy: ${own.dir}]`);
  await workspace.declare(repo, json);
  await workspace.ok("fetch");
  expect(await workspace.read("json/id")).toBe("json:1.0");
  await publish(repo, "json:1.1");
  await workspace.ok("update");
  expect(await workspace.read("json/id")).toBe("json:1.1");
  expect(await workspace.read("ws.lock")).toBe(await teamLock(workspace));
});

test.for([
  ["gradle-home/gradle.properties", "jsonVersion=2.0"],
  [
    "user.gradle",
    "packedDependencies { extra { dependency 'org:extra:1.0'; configuration 'c->default' } }",
  ],
] as const)("nor does %s", async ([file, text], { repo, workspace }) => {
  await workspace.write(
    "build.gradle",
    `repositories { ivy { url '${repo.dir}' } }
     def wanted = project.hasProperty('jsonVersion') ? jsonVersion : '1.0'
     configurations { c }
     packedDependencies { json { dependency "org:json:$wanted"; configuration 'c->default' } }`,
  );
  await workspace.write(file, text);
  await workspace.with({ env: { GRADLE_USER_HOME: workspace.path("gradle-home") } }).ok("fetch");
  const fetched = { ...(await workspace.contents("json")), ...(await workspace.contents("extra")) };
  expect(fetched.id).toMatch(/json:2\.0|extra/);
  expect(await workspace.read("ws.lock")).toBe(await teamLock(workspace, "build.gradle"));
});

test("a mirror alters nothing, even if only the mirror can be reached", async ({
  repo,
  workspace,
}) => {
  const mirror = await repo.another();
  await fs.cp(repo.dir, mirror.dir, { recursive: true });
  await workspace.write("ws.user.yaml", `repositories: [ivy: ${mirror.dir}]`);
  await workspace.declare(repo, json);
  await workspace.ok("fetch");
  expect(await workspace.read("ws.lock")).toBe(await teamLock(workspace));

  await workspace.declare(repo, { ...json, png: "org:png:1.0" });
  const wanted = await teamLock(workspace);
  await repo.remove(".");
  await workspace.fails("fetch", "--locked");
  expect((await workspace.ok("fetch", "rebuildLinks")).stderr).not.toContain("warning");
  expect(await workspace.read("ws.lock")).toBe(wanted);

  await workspace.declare(repo, { ...json, png: "org:png:1.+" });
  expect((await workspace.ok("fetch")).stderr).toContain(LEFT_ALONE);
  expect(await workspace.read("ws.lock")).toBe(wanted);
});

describe("where the manifest leaves it to each user, ws.lock is written with their", () => {
  const own = { packedDependencies: { json: "org:json:2.0" } };

  test("repositories", async ({ repo, workspace }) => {
    await workspace.declare([], json);
    await workspace.write("ws.user.yaml", stringify({ ...own, repositories: [{ ivy: repo.dir }] }));
    await workspace.ok("fetch");
    expect(await workspace.read("ws.lock")).toMatch(/1\.\+: "1\.0"\nmodules:\n {2}org:json:1\.0:/);
  });

  test("server, and none of their other properties", async ({ repo, workspace, serve }) => {
    const { url } = await serve(repo);
    await workspace.declare("${server}", { json: "org:json:${wanted:-1.0}" });
    const properties = { server: url, wanted: "2.0" };
    await workspace.write(`${workspace.home}/config.yaml`, stringify({ properties }));
    await workspace.ok("fetch");
    expect(await workspace.read("json/id")).toBe("json:2.0");
    expect(await workspace.read("ws.lock")).toMatch(/modules:\n {2}org:json:1\.0:\n.*\n$/);
  });

  test("server, in a script", async ({ repo, workspace }) => {
    await workspace.write(
      "build.gradle",
      `repositories { ivy { url "$server" } }
       configurations { c }
       packedDependencies { json { dependency 'org:json:1.0'; configuration 'c->default' } }`,
    );
    await workspace.write("gradle-home/gradle.properties", `other=1\nserver=${repo.dir}`);
    await workspace.with({ env: { GRADLE_USER_HOME: workspace.path("gradle-home") } }).ok("fetch");
    expect(await workspace.read("ws.lock")).toContain("org:json:1.0");
  });
});

describe("ws.lock is left alone, with a warning,", () => {
  test("if only the user's file gives a version", async ({ repo, workspace }) => {
    await workspace.declare(repo, { json: "org:json:${wanted}" });
    await workspace.write("ws.user.yaml", "properties: { wanted: '2.0' }");
    expect((await workspace.ok("fetch")).stderr).toMatch(/left as it is.*\n.*"wanted"/);
    expect(await workspace.exists("ws.lock")).toBe(false);
  });

  test("until the team's repository has the module too", async ({ repo, workspace }) => {
    const own = await repo.another();
    await publish(own, "json:3.0");
    await workspace.write(`${workspace.home}/config.yaml`, `repositories: [ivy: ${own.dir}]`);
    await workspace.declare(repo, { json: "org:json:3.0" });
    expect((await workspace.ok("fetch")).stderr).toMatch(/left as it is.*\n.*3\.0 was not found/);
    expect(await workspace.exists("ws.lock")).toBe(false);
    await publish(repo, "json:3.0");
    await workspace.ok("fetch");
    expect(await workspace.read("ws.lock")).toBe(await teamLock(workspace));
  });

  test("if a source is on the user's branch", async ({ sandbox, tools, workspace }) => {
    const lib = await new SourceRepositories(sandbox, tools).git("lib");
    await lib.run("branch", "topic");
    await workspace.manifest(stringify({ sourceDependencies: { lib: lib.entry() } }));
    await workspace.ok("fetch", "pin");
    const pinned = await workspace.read("ws.lock");
    await workspace.write("ws.user.yaml", "sourceDependencies: { lib: { branch: topic } }");
    expect((await workspace.ok("fetch")).stderr).toContain(LEFT_ALONE);
    expect(await workspace.read("ws.lock")).toBe(pinned);
  });
});
