import { randomBytes } from "node:crypto";
import fs from "node:fs/promises";
import { expect } from "vitest";
import { test } from "../support/fixtures.ts";
import type { Workspace } from "../support/workspace.ts";

async function trees(workspace: Workspace): Promise<string[]> {
  const { entries } = JSON.parse((await workspace.ok("cache", "list", "--json")).stdout);
  return entries
    .filter(({ kind }) => kind === "tree")
    .map(({ name }) => name.slice(0, -17))
    .sort();
}

test("pruning goes by age or size, and keeps what a workspace uses", async ({
  workspace,
  repo,
  nginx,
}) => {
  const { url } = await nginx(repo);
  for (const version of ["1", "2", "3"]) {
    await repo.add(`org:zlib:${version}`, { "zlib.h": randomBytes(100_000) });
    await workspace.declare(url, { "dep/zlib": `org:zlib:${version}` });
    await workspace.ok("fetch");
  }
  const elsewhere = await workspace.another();
  expect((await elsewhere.ok("cache", "dir")).stdout).toBe(
    `${workspace.path(workspace.home, "cache")}\n`,
  );
  await elsewhere.ok("cache", "prune");
  await elsewhere.ok("cache", "prune", "--max-size", "0", "--dry-run");
  expect(await trees(elsewhere)).toEqual(["zlib-1", "zlib-2", "zlib-3"]);

  const old = new Date(Date.now() - 40 * 86_400_000);
  for (const name of await fs.readdir(workspace.cache.path("trees"))) {
    if (!name.startsWith("zlib-2")) await fs.utimes(workspace.cache.path("trees", name), old, old);
  }
  await workspace.cache.write("tmp/killed/half", "");
  await elsewhere.ok("cache", "prune");
  expect(await trees(elsewhere)).toEqual(["zlib-2", "zlib-3"]);
  expect(await workspace.cache.tree("tmp")).toEqual([]);

  expect((await elsewhere.ok("cache", "prune", "--max-size", "1kB")).stdout).toMatch(
    /1 tree and 2 downloads.*which workspaces use/,
  );
  await workspace.ok("verify", "--offline");
  await workspace.remove(".");
  await elsewhere.ok("cache", "prune", "--older-than", "0d");
  expect([
    ...(await workspace.cache.tree("trees")),
    ...(await workspace.cache.tree("downloads")),
  ]).toEqual([]);
  expect((await elsewhere.run("cache", "prune", "--max-size", "lots")).code).toBe(2);
});

test("pruning waits for a fetch that has unpacked a tree and not yet linked it", async ({
  workspace,
  repo,
  serve,
}) => {
  await repo.add("org:quick:1", { "quick.h": "here" });
  const { zip } = await repo.add("org:slow:1", { "slow.h": "" });
  let proceed = () => {};
  const held = new Promise<void>((resolve) => {
    proceed = resolve;
  });
  const server = await serve(repo, async ({ path, sendFile }) => {
    if (path === zip) await held;
    return sendFile();
  });
  await workspace.declare(server.url, { quick: "org:quick:1", slow: "org:slow:1" });
  const fetching = workspace.spawn("fetch");
  await expect.poll(async () => (await workspace.cache.tree("trees")).join()).toContain("quick.h");

  const pruning = (await workspace.another()).spawn("cache", "prune", "--max-size", "0");
  await expect.poll(() => pruning.output.stderr).toContain("waiting");
  proceed();
  expect([(await fetching.result).code, (await pruning.result).code]).toEqual([0, 0]);
  expect(await workspace.read("quick/quick.h")).toBe("here");
});

test("pruning gets its turn although fetches always overlap", async ({
  workspace,
  repo,
  serve,
}) => {
  // Each download is answered only when the next one is asked for, or its fetch says that it waits.
  const server = await serve(repo);
  const held: (() => unknown)[] = [];
  server.script = ({ path, sendFile }) =>
    path.endsWith(".zip") ? held.push(sendFile) : sendFile();
  const startFetch = async (version: number) => {
    await repo.add(`org:zlib:${version}`, { "zlib.h": `${version}` });
    const next = await workspace.another();
    await next.declare(server.url, { zlib: `org:zlib:${version}` });
    const before = held.length;
    const fetch = next.spawn("fetch");
    await expect.poll(() => held.length > before || /waiting/.test(fetch.output.stderr)).toBe(true);
    return fetch;
  };
  const fetches = [await startFetch(0)];
  let isPruned = false;
  const pruning = workspace.ok("cache", "prune").finally(() => {
    isPruned = true;
  });

  while (!isPruned && fetches.length < 200) {
    const answer = held.splice(0);
    fetches.push(await startFetch(fetches.length));
    for (const send of answer) await send();
  }

  expect(isPruned).toBe(true);
  server.script = undefined;
  for (const send of held) await send();
  await pruning;
  for (const { result } of fetches) expect(await result).toMatchObject({ code: 0 });
});

test("pruning removes old drafts, and not one that a run may be writing", async ({ workspace }) => {
  for (const folder of ["downloads", "index"]) {
    await workspace.cache.write(`${folder}/fresh.1-a.tmp`, "half");
    await workspace.cache.write(`${folder}/old.1-a.tmp`, "half");
    await fs.utimes(workspace.cache.path(`${folder}/old.1-a.tmp`), 0, 0);
  }

  await workspace.ok("cache", "prune", "--max-size", "0");

  expect(await workspace.cache.tree()).toEqual(["downloads/fresh.1-a.tmp", "index/fresh.1-a.tmp"]);
});

test("pruning works on a disk that is full", async ({ workspace, tools }) => {
  tools.needNamespaces();
  const onFullDisk = `mount -t tmpfs -o size=1m tmpfs "$WS_HOME"
    mkdir -p "$WS_HOME/cache/v1/downloads"
    cat /dev/zero > "$WS_HOME/cache/v1/downloads/large"; exec "$@"`;
  const launcher = ["unshare", "-rm", "sh", "-c", onFullDisk, "sh"];

  const { stdout } = await workspace
    .with({ launcher })
    .ok("cache", "prune", "--max-size=0", "--json");

  expect(JSON.parse(stdout)).toMatchObject({ removed: [{ name: "large" }], size: 0 });
});
