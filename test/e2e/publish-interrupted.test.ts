// What a fault leaves of a publication, and how the same command finishes it.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { digest } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import { declareGreet, expectWholeGreet, greet } from "../support/release.ts";
import { artifactory, uploadsTo } from "../support/repository-managers.ts";

test("a login page in answer to an upload is no success", async ({ workspace, repo, serve }) => {
  const server = await serve(repo, (exchange) =>
    exchange.method === "PUT" && exchange.path === greet.headers
      ? exchange.reply(200, "<html>Log in</html>", { "content-type": "text/html" })
      : artifactory(repo)(exchange),
  );
  await declareGreet(workspace, server.url);

  expect((await workspace.fails("publish")).stderr).toContain("web page");
  expect(await repo.exists(greet.descriptor)).toBe(false);

  server.script = artifactory(repo);
  await workspace.ok("publish");
  await expectWholeGreet(repo);
});

test("a server that stores the file may answer with a page", async ({ workspace, repo, serve }) => {
  const server = await serve(repo, async ({ method, path, body, reply, sendFile }) => {
    if (method !== "PUT") return sendFile();
    await repo.write(path, body);
    reply(200, "<html>Stored</html>", { "content-type": "text/html" });
  });
  await declareGreet(workspace, server.url);

  await workspace.ok("publish");

  await expectWholeGreet(repo);
});

test("stale checksums of Maven's list of versions are mended", async ({
  workspace,
  repo,
  serve,
}) => {
  const list = "com/example/greet/maven-metadata.xml";
  const server = await serve(repo, artifactory(repo));
  await declareGreet(workspace, { maven: server.url });
  await workspace.ok("publish", "-Pversion=0.9");
  server.script = (exchange) =>
    exchange.method === "PUT" && exchange.path === `${list}.sha1`
      ? exchange.reply(503)
      : artifactory(repo)(exchange);
  await workspace.fails("publish");
  server.script = artifactory(repo);
  server.requests.length = 0;

  await workspace.ok("publish");

  expect(uploadsTo(server)).toEqual([`${list}.sha1`, `${list}.sha256`, `${list}.md5`]);
  expect(await repo.read(`${list}.sha1`)).toBe(digest("sha1", await repo.bytes(list)));
});

test("a killed run's draft and lock are cleared from a folder", async ({ workspace, repo }) => {
  const leaveLock = async () => {
    await repo.write("com.example/greet/.greet.lock", "");
    await fs.utimes(repo.path("com.example/greet/.greet.lock"), 0, 0);
  };
  await declareGreet(workspace, repo);
  await repo.write(`${greet.headers}.1k-a1b2c3d4.tmp`, "half");
  await leaveLock();
  await workspace.ok("publish");
  await expectWholeGreet(repo);

  await leaveLock();
  await workspace.ok("publish");
  await expectWholeGreet(repo);
});

test.skipIf(process.platform === "win32")(
  "after Ctrl-C in an upload, the same command finishes",
  async ({ workspace, repo, serve }) => {
    const server = await serve(repo, (exchange) =>
      exchange.method === "PUT" && exchange.path === greet.headers
        ? publish.kill("SIGINT")
        : artifactory(repo)(exchange),
    );
    await declareGreet(workspace, server.url);
    const publish = workspace.spawn("publish");
    expect((await publish.result).code).toBe(130);
    expect(await repo.exists(greet.descriptor)).toBe(false);

    server.script = artifactory(repo);
    await workspace.ok("publish");

    await expectWholeGreet(repo);
  },
);
