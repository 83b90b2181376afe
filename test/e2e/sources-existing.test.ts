import fs from "node:fs/promises";
import { describe, expect } from "vitest";
import { declareSources, project, test } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";

test("a folder with content is left as it is, with no request; an empty one is filled", async ({
  sources,
  workspace,
  serve,
}) => {
  const lib = await sources.git("lib");
  const server = await serve(sources);
  const mine = { "notes.txt": "mine", ...project({ "../lib": lib.entry() }) };
  for (const [file, text] of Object.entries(mine)) await workspace.write(`mine/${file}`, text);
  await fs.mkdir(workspace.path("empty"));
  await declareSources(workspace, { mine: { git: `${server.url}/git/lib` }, empty: lib.entry() });

  await workspace.ok("fetch");

  expect(await workspace.contents("mine")).toEqual(mine);
  expect(await workspace.exists("mine/.git")).toBe(false);
  expect(server.requests).toEqual([]);
  expect(await workspace.read("empty/name.txt")).toBe("lib");
  expect(await workspace.read("lib/name.txt")).toBe("lib");
});

test("a file where a checkout should go is named, and kept", async ({ sources, workspace }) => {
  await workspace.write("src/lib", "mine");
  await declareSources(workspace, { "src/lib": (await sources.git("lib")).entry() });

  const { stderr } = await workspace.fails("fetch");

  expect(stderr).toMatch(/^error: .*src.lib/m);
  expect(await workspace.read("src/lib")).toBe("mine");
});

describe.each(protocols)("%s", (protocol) => {
  test("local work survives a new pin and a new URL, and both are reported", async ({
    sources,
    workspace,
  }) => {
    const lib = await sources.create(protocol, "lib", { "a.c": "one", "b.c": "one" });
    const first = lib.revision;
    const second = await lib.commit({ "a.c": "two", "b.c": "two" });
    await declareSources(workspace, { "src/lib": lib.entry(first) });
    await workspace.ok("fetch");
    await workspace.write("src/lib/a.c", "my work");

    await declareSources(workspace, { "src/lib": lib.entry(second) });
    const newPin = await workspace.ok("fetch");
    await declareSources(workspace, { "src/lib": { [protocol]: `${lib.url}-moved@${first}` } });
    const newUrl = await workspace.ok("fetch");
    const { checkouts } = JSON.parse((await workspace.ok("status", "--json")).stdout);

    expect(newPin.stderr).toMatch(/^warning: .*src.lib/m);
    expect(newPin.stderr).toContain(second.slice(0, 7));
    expect(newUrl.stderr).toMatch(/^warning: .*src.lib/m);
    expect(newUrl.stderr).toContain("lib-moved");
    expect(checkouts).toMatchObject([
      { path: "src/lib", protocol, revision: first, drift: [expect.stringContaining("lib-moved")] },
    ]);
    expect(checkouts[0].localChanges).toBeTruthy();
    expect(await workspace.read("src/lib/a.c")).toBe("my work");
    expect(await workspace.read("src/lib/b.c")).toBe("one");
  });
});

test("a checkout is neither updated nor, once undeclared, deleted", async ({
  sources,
  workspace,
}) => {
  const lib = await sources.git("lib", { "lib.c": "one" });
  await declareSources(workspace, { lib: lib.entry() });
  await workspace.ok("fetch");
  await lib.commit({ "lib.c": "two" });

  await workspace.ok("--refresh-dependencies", "fetch");
  expect(await workspace.read("lib/lib.c")).toBe("one");

  await declareSources(workspace, {});
  await workspace.ok("fetch", "deleteLinks");
  expect(await workspace.read("lib/lib.c")).toBe("one");
});

test("--dry-run and --offline name a missing checkout, and contact nothing", async ({
  sources,
  workspace,
  serve,
}) => {
  const server = await serve(sources);
  await declareSources(workspace, { "src/lib": { git: `${server.url}/git/lib` } });

  const dryRun = await workspace.ok("--dry-run", "fetch");
  const offline = await workspace.fails("--offline", "fetch");

  expect(dryRun.stdout + dryRun.stderr).toMatch(/src.lib/);
  expect(offline.stderr).toMatch(/src.lib/);
  expect(offline.stderr).toMatch(/offline/);
  expect(server.requests).toEqual([]);
  expect(await workspace.tree()).toEqual(["ws.yaml"]);
});

test("a fetch from a git hook leaves the hook's repository alone", async ({
  sources,
  workspace,
}) => {
  const lib = await sources.git("lib", { "lib.c": "one" });
  const first = lib.revision;
  await lib.commit({ "lib.c": "two" });
  const hooked = await sources.git("hooked");
  const before = await hooked.contents(".git");
  await declareSources(workspace, { lib: lib.entry(first) });

  const env = { GIT_DIR: hooked.path(".git"), GIT_INDEX_FILE: hooked.path(".git/index") };
  await workspace.with({ env }).ok("fetch");

  expect(await workspace.read("lib/lib.c")).toBe("one");
  expect(await hooked.contents(".git")).toEqual(before);
});
