import { describe, expect } from "vitest";
import { digest } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import { declareGreet, expectWholeGreet, greet, withChecksums } from "../support/release.ts";
import { artifactory, nexus, uploadsTo } from "../support/repository-managers.ts";

test("one publish fills a server and a folder alike, and a second uploads nothing", async ({
  repo,
  workspace,
  nginx,
}) => {
  const mirror = await repo.another();
  const server = await nginx(repo, { users: { ada: "s3cret" }, webdav: true });
  await declareGreet(workspace, [{ ivy: server.url, credentials: "Corp" }, mirror]);
  workspace.env.WS_CREDENTIALS_CORP_USERNAME = "ada";
  workspace.env.WS_CREDENTIALS_CORP_PASSWORD = "s3cret";
  const takeUploads = async () =>
    (await server.takeRequests()).filter(({ method }) => method === "PUT").map(({ path }) => path);

  const { stdout, stderr } = await workspace.ok("publish", "--info");

  await expectWholeGreet(repo);
  expect(await mirror.contents()).toEqual(await repo.contents());
  expect(stdout + stderr).not.toContain("s3cret");
  const uploads = await takeUploads();
  expect(uploads.slice(6)).toEqual(withChecksums(greet.descriptor));
  for (const zip of [greet.headers, greet.buildScript]) {
    expect(uploads.filter((path) => path.startsWith(zip))).toEqual(withChecksums(zip));
  }

  await mirror.remove("com.example");
  await workspace.ok("publish");

  expect(await takeUploads()).toEqual([]);
  await expectWholeGreet(mirror);
});

describe("Artifactory", () => {
  test("gets checksums in the headers, and is never asked to overwrite a release", async ({
    repo,
    workspace,
    serve,
  }) => {
    const server = await serve(repo, artifactory(repo));
    await declareGreet(workspace, server.url);

    await workspace.ok("publish");

    for (const file of [greet.headers, greet.buildScript, greet.descriptor]) {
      const upload = server.requestsFor(file).find(({ method }) => method === "PUT");
      expect(upload?.headers).toMatchObject({
        "x-checksum-sha1": digest("sha1", await repo.bytes(file)),
        "x-checksum-sha256": digest("sha256", await repo.bytes(file)),
      });
    }

    // Another tool's release may have no checksum files to compare with.
    for (const file of await repo.tree()) if (/\.sha\d+$/.test(file)) await repo.remove(file);
    const uploads = uploadsTo(server);
    await workspace.write("include/greet.h", "void greet(int times);");
    const { stderr } = await workspace.fails("publish");

    expect(stderr).toContain(greet.id);
    expect(uploadsTo(server)).toEqual(uploads);
  });

  test("that cannot say whether the release exists gets no upload", async ({
    repo,
    workspace,
    serve,
  }) => {
    const server = await serve(repo, ({ method, reply }) => reply(method === "PUT" ? 201 : 503));
    await declareGreet(workspace, server.url);

    const { stderr } = await workspace.fails("publish");

    expect(stderr).toContain("503");
    expect(uploadsTo(server)).toEqual([]);
  });
});

describe("Nexus, which refuses overwrites", () => {
  test("a publish whose second zip failed is finished by the next", async ({
    repo,
    workspace,
    serve,
  }) => {
    const server = await serve(repo);
    const zips = () => [...new Set(uploadsTo(server).filter((path) => path.endsWith(".zip")))];
    server.script = (exchange) =>
      exchange.method === "PUT" && exchange.path === zips()[1]
        ? exchange.reply(507, "The blob store is full")
        : nexus(repo)(exchange);
    await declareGreet(workspace, server.url);
    const consumer = await workspace.another();
    await consumer.declare(server.url, { greet: greet.id });

    const { stderr } = await workspace.fails("publish");

    expect(stderr).toContain("507");
    expect(stderr).toContain(zips()[1]?.split("/").at(-1));
    await consumer.fails("dependencies");

    server.script = nexus(repo);
    await workspace.ok("publish");

    await expectWholeGreet(repo);
    await consumer.ok("fetch");
    expect(await consumer.read("greet/include/greet.h")).toBe("void greet();");
  });

  test("a 503 is tried again, and an upload whose answer was lost counts", async ({
    repo,
    workspace,
    serve,
  }) => {
    const server = await serve(repo);
    server.script = (exchange) => {
      const tries = uploadsTo(server).filter((path) => path === exchange.path).length;
      if (exchange.method !== "PUT" || tries > 1) return nexus(repo)(exchange);
      if (exchange.path === greet.headers) return exchange.reply(503);
      const isLost = exchange.path === greet.buildScript;
      return nexus(repo)(isLost ? { ...exchange, reply: exchange.hangUp } : exchange);
    };
    await declareGreet(workspace, server.url);

    await workspace.ok("publish");

    await expectWholeGreet(repo);
  });

  // Two zips and a descriptor, each with two checksums.
  test.for([1, 2, 3, 4, 5, 6, 7, 8, 9])(
    "a publish killed at upload %i leaves all of the module or none, and the next finishes it",
    async (fatal, { repo, workspace, serve }) => {
      const server = await serve(repo);
      await declareGreet(workspace, server.url);
      const consumer = await workspace.another({ home: "consumer-home" });
      await consumer.declare(server.url, { greet: greet.id });

      const publish = workspace.spawn("publish");
      server.script = (exchange) => {
        const count = exchange.method === "PUT" ? uploadsTo(server).length : 0;
        if (count > fatal) return;
        const reply = count === fatal ? () => publish.kill("SIGKILL") : exchange.reply;
        return nexus(repo)({ ...exchange, reply });
      };
      expect((await publish.result).code).toBe(137);
      server.script = nexus(repo);

      // Resolving reads descriptors only, while a fetch needs every zip as well.
      await (fatal < 7 ? consumer.fails("dependencies") : consumer.ok("fetch"));
      await workspace.ok("publish");
      await expectWholeGreet(repo);
    },
  );
});
