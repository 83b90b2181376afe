import fs from "node:fs/promises";
import { describe, expect } from "vitest";
import { freePort } from "../support/loopback.ts";
import { pathWithout } from "../support/search-path.ts";
import { declareSources, test } from "../support/source-fixtures.ts";
import { protocols, type SourceRepositories } from "../support/source-repository.ts";

/** Makes a git repository that a plain file server can serve, and gives its path there. */
async function gitAsFiles(sources: SourceRepositories, name: string): Promise<string> {
  await (await sources.git(name)).run("update-server-info");
  return `git/${name}/.git`;
}

describe.each(protocols)("%s", (protocol) => {
  test("an unreachable host, an unknown revision and a wrong URL each have their message", async ({
    sources,
    workspace,
  }) => {
    const lib = await sources.create(protocol, "lib");
    const host = `127.0.0.1:${await freePort()}`;
    const revision = protocol === "svn" ? "4711" : "0123456789abcdef0123456789abcdef01234567";
    async function errorFor(url: string): Promise<string> {
      await declareSources(workspace, { "src/lib": { [protocol]: url } });
      const { stderr } = await workspace.fails("fetch");
      expect(stderr).toMatch(/src.lib/);
      expect(stderr).not.toMatch(/password|ws login/i);
      expect(await workspace.tree()).toEqual(["ws.yaml"]);
      return stderr;
    }

    const unreachable = await errorFor(`http://${host}/lib`);
    const unknown = await errorFor(`${lib.url}@${revision}`);
    const absent = await errorFor(`${lib.url}-typo`);

    expect(unreachable).toMatch(/^error: .*(reach|connect)/m);
    expect(unreachable).toContain(host);
    expect(unknown).toMatch(/^error: .*revision/m);
    expect(unknown).toContain(revision.slice(0, 7));
    expect(absent).toContain("lib-typo");
    expect(absent).not.toMatch(/^error: .*(reach|connect|revision)/m);
  });
});

test("each missing tool is named", async ({ sandbox, sources, workspace, serve }) => {
  const { url } = await serve(sources);
  await declareSources(workspace, { a: { git: url }, b: { hg: url }, c: { svn: url } });

  const env = await pathWithout(sandbox, [...protocols]);
  const { stderr } = await workspace.with({ env }).fails("fetch");

  for (const tool of protocols) {
    expect(stderr).toMatch(new RegExp(`\\b${tool}\\b.*(not installed|not found|PATH)`));
  }
  expect(stderr).toMatch(/^hint: .*install/im);
  expect(stderr).not.toContain("ENOENT");
});

test("failed clones are all reported, and the others are kept", async ({ sources, workspace }) => {
  const lib = await sources.git("lib");
  await declareSources(workspace, {
    "src/first": { ...lib.entry(), branch: "next" },
    "src/good": lib.entry(),
    "src/last": lib.entry("v2"),
  });

  const { stderr } = await workspace.fails("--max-workers", "1", "fetch");

  expect(stderr).toMatch(/src.first[\s\S]*src.last/);
  expect(stderr).toMatch(/branch.*next/);
  expect(stderr).toMatch(/revision.*v2/);
  expect(await fs.readdir(workspace.path("src"))).toEqual(["good"]);

  await lib.commit({ "name.txt": "newer" });
  await lib.run("branch", "next");
  await lib.run("tag", "v2");
  await workspace.ok("fetch");
  expect(await workspace.contents("src")).toEqual({
    "first/name.txt": "newer",
    "good/name.txt": "lib",
    "last/name.txt": "newer",
  });
});

test("clones run side by side", async ({ sources, workspace, serve }) => {
  const [a, b] = [await gitAsFiles(sources, "a"), await gitAsFiles(sources, "b")];
  const hasBegun = (path: string) => server.requestsFor(`${path}/info/refs`).length > 0;
  const server = await serve(sources, async ({ sendFile }) => {
    await expect.poll(() => hasBegun(a) && hasBegun(b)).toBe(true);
    await sendFile();
  });
  await declareSources(workspace, {
    "src/a": { git: `${server.url}/${a}` },
    "src/b": { git: `${server.url}/${b}` },
  });

  await workspace.ok("--max-workers", "2", "fetch");

  expect(await workspace.contents("src")).toEqual({ "a/name.txt": "a", "b/name.txt": "b" });
});

test("two fetches at once give one whole checkout", async ({ sources, workspace }) => {
  await declareSources(workspace, { "src/lib": (await sources.git("lib")).entry() });

  await Promise.all([workspace.ok("fetch"), workspace.ok("fetch")]);

  expect(await workspace.contents("src")).toEqual({ "lib/name.txt": "lib" });
});

describe.each([
  { signal: "SIGKILL", code: 137 },
  { signal: "SIGINT", code: 130 },
] as const)("$signal during a clone", ({ signal, code }) => {
  test("leaves no checkout, and the next fetch cleans up and finishes", async ({
    sources,
    workspace,
    serve,
  }) => {
    const lib = await gitAsFiles(sources, "lib");
    const server = await serve(sources, ({ path, sendFile, sendHalf }) =>
      path.includes("/objects/") ? sendHalf() : sendFile(),
    );
    await declareSources(workspace, { "src/lib": { git: `${server.url}/${lib}` } });

    const fetch = workspace.spawn("fetch");
    await expect.poll(() => server.requests.at(-1)?.path).toContain("/objects/");
    fetch.kill(signal);

    expect((await fetch.result).code).toBe(code);
    expect(await workspace.exists("src/lib")).toBe(false);

    server.script = undefined;
    await workspace.ok("fetch");

    expect(await workspace.contents("src")).toEqual({ "lib/name.txt": "lib" });
    expect(await fs.readdir(workspace.path("src"))).toEqual(["lib"]);
    expect(await workspace.tree(".ws")).not.toContainEqual(expect.stringContaining("name.txt"));
  });
});
