import { describe, expect } from "vitest";
import { digest, noise } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import type { Script } from "../support/scripted-server.ts";

const zlib = { "dep/zlib": "org:zlib:1.0" };
const header = { "include/zlib.h": "one" };
const impatient = { env: { WS_HTTP_TIMEOUT: "0.3" } };

const resetInMidBody: Script = ({ sendHalf, hangUp }) => sendHalf().then(hangUp);
const stallInMidBody: Script = ({ sendHalf }) => sendHalf();
const neverAnswer: Script = () => {};

describe("a passing fault", () => {
  test.for<[string, Script]>([
    ["429", ({ reply }) => reply(429)],
    ["503", ({ reply }) => reply(503)],
    ["a reset before the answer", ({ hangUp }) => hangUp()],
    ["a reset in mid-body", resetInMidBody],
  ])("is retried for every kind of file: %s", async ([, fault], { repo, workspace, serve }) => {
    await repo.add("org:zlib:1.0", header);
    const server = await serve(repo, (exchange) =>
      exchange.attempt <= 2 ? fault(exchange) : exchange.sendFile(),
    );
    await workspace.declare(server.url, zlib);

    await workspace.ok("fetch");

    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });

  test("is waited out for as long as Retry-After says", async ({ repo, workspace, serve }) => {
    const { zip } = await repo.add("org:zlib:1.0", header);
    let opensAt: number | undefined;
    const server = await serve(repo, ({ path, sendFile, reply }) => {
      if (path !== zip) return sendFile();
      opensAt ??= performance.now() + 900;
      return performance.now() < opensAt ? reply(429, "", { "retry-after": "1" }) : sendFile();
    });
    await workspace.declare(server.url, zlib);

    await workspace.ok("fetch");

    expect(server.requestsFor(zip)).toHaveLength(2);
  });
});

describe("a lasting fault", () => {
  test("ends the fetch after four attempts, and is not remembered", async ({
    repo,
    workspace,
    serve,
  }) => {
    const { zip } = await repo.add("org:zlib:1.0", header);
    const server = await serve(repo, ({ path, sendFile, reply }) =>
      path === zip ? reply(503) : sendFile(),
    );
    await workspace.declare(server.url, zlib);

    const { stderr } = await workspace.fails("fetch");
    expect(stderr).toMatch(/\b503\b/);
    expect(stderr).toContain(`${server.url}/${zip}`);
    expect(server.requestsFor(zip)).toHaveLength(4);
    expect(await workspace.tree()).toEqual(["ws.yaml"]);

    server.script = undefined;
    await workspace.ok("fetch");
    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });

  test("in an upgrade leaves the old versions in place", async ({ repo, workspace, serve }) => {
    await repo.add("org:zlib:1.0", header);
    await repo.add("org:zlib:2.0", { "include/zlib.h": "two" });
    const { zip } = await repo.add("org:png:1.0", { "png.h": "png" });
    const server = await serve(repo, (exchange) =>
      exchange.path === zip ? exchange.reply(500) : exchange.sendFile(),
    );
    await workspace.declare(server.url, zlib);
    await workspace.ok("fetch");
    await workspace.declare(server.url, { "dep/zlib": "org:zlib:2.0", "dep/png": "org:png:1.0" });
    const before = await workspace.contents();

    await workspace.fails("fetch");

    expect(await workspace.contents()).toEqual(before);
  });
});

describe("a large download", () => {
  const library = noise(4_000_000);

  test.for<[string, Script]>([
    ["a reset", resetInMidBody],
    ["a stall", stallInMidBody],
  ])("resumes after %s", async ([, fault], { repo, workspace, serve }) => {
    const { zip } = await repo.add("org:zlib:1.0", { "libz.a": library });
    const server = await serve(repo, (exchange) =>
      exchange.path === zip && exchange.attempt === 1 ? fault(exchange) : exchange.sendFile(),
    );
    await workspace.declare(server.url, zlib);

    await workspace.with({ env: { WS_HTTP_TIMEOUT: "1" } }).ok("fetch");

    expect(server.requestsFor(zip)[1]?.headers.range).toMatch(/^bytes=[1-9]\d*-/);
    expect(digest("sha1", await workspace.bytes("dep/zlib/libz.a"))).toBe(digest("sha1", library));
  });

  test("starts again when the server ignores ranges", async ({ repo, workspace, serve }) => {
    const { zip } = await repo.add("org:zlib:1.0", { "libz.a": library });
    const server = await serve(repo, async (exchange) => {
      if (exchange.path !== zip) return exchange.sendFile();
      if (exchange.attempt === 1) return resetInMidBody(exchange);
      return exchange.reply(200, await repo.bytes(zip));
    });
    await workspace.declare(server.url, zlib);

    await workspace.ok("fetch");

    expect(digest("sha1", await workspace.bytes("dep/zlib/libz.a"))).toBe(digest("sha1", library));
  });

  test("is never spliced from two versions of a file", async ({ repo, workspace, serve }) => {
    const publish = (content: Buffer) =>
      repo.add("org:zlib:1.0", {}, { artifacts: [{ ext: "a", content }], checksums: [] });
    const replacement = Buffer.from(library).reverse();
    await publish(library);
    const server = await serve(repo, async ({ path, attempt, sendFile, sendHalf, hangUp }) => {
      if (!path.endsWith(".a") || attempt > 1) return sendFile();
      await sendHalf();
      await publish(replacement);
      return hangUp();
    });
    await workspace.declare(server.url, zlib);

    await workspace.ok("fetch");

    const [placed = ""] = await workspace.tree("dep/zlib");
    const bytes = await workspace.bytes(`dep/zlib/${placed}`);
    expect(digest("sha1", bytes)).toBe(digest("sha1", replacement));
  });
});

describe("the next repository", () => {
  test.for([403, 404])("is tried after a %i", async (status, { repo, workspace, nginx }) => {
    await repo.add("org:zlib:1.0", header);
    const first = await nginx(await repo.another(), { directives: `return ${status};` });
    await workspace.declare([first.url, (await nginx(repo)).url], zlib);

    await workspace.ok("fetch");

    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });

  test("is tried after a 403 to a user who is logged in", async ({ repo, workspace, serve }) => {
    const first = await repo.another();
    await first.add("org:png:1.0", { "png.h": "png" }, { dependencies: ["org:jpeg:1.0"] });
    await first.add("org:jpeg:1.0", { "jpeg.h": "jpeg" });
    await repo.add("org:zlib:1.0", header);
    const server = await serve(first, async ({ path, sendFile, reply }) =>
      (await first.exists(path)) ? sendFile() : reply(403),
    );
    await workspace.declare([{ ivy: server.url, credentials: "Corp" }, repo], {
      ...zlib,
      "dep/png": "org:png:1.0",
    });

    await workspace.with({ env: { WS_CREDENTIALS_CORP_TOKEN: "t0ken" } }).ok("fetch");

    expect(await workspace.tree("dep")).toEqual([
      "jpeg/jpeg.h",
      "png/png.h",
      "zlib/include/zlib.h",
    ]);
  });

  test("lacks the module too: the error recalls the 403", async ({ repo, workspace, nginx }) => {
    const first = await nginx(repo, { directives: "return 403;" });
    await workspace.declare([first.url, repo], zlib);

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toContain("org:zlib:1.0");
    expect(stderr).toMatch(/\b403\b/);
  });

  test.for<[string, Script, RegExp]>([
    ["a 500", ({ reply }) => reply(500), /\b500\b/],
    ["a time-out", neverAnswer, /WS_HTTP_TIMEOUT/],
  ])("does not hide %s", async ([, fault, cause], { repo, workspace, serve }) => {
    await repo.add("org:zlib:1.0", header);
    const first = await serve(repo, fault);
    await workspace.declare([first.url, repo], zlib);

    const { stderr } = await workspace.with(impatient).fails("fetch");

    expect(stderr).toContain(first.url);
    expect(stderr).toMatch(cause);
    expect(await workspace.exists("dep/zlib")).toBe(false);
  });

  test("does not hide a server that is down", async ({ repo, workspace, nginx }) => {
    await repo.add("org:zlib:1.0", header);
    const first = await nginx(repo);
    await workspace.declare([first.url, repo], zlib);
    await first.stop();

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toContain(first.url);
    expect(stderr).toMatch(/refused/i);
  });
});

describe("a VPN's login page with status 200", () => {
  const page =
    "<!DOCTYPE html>\n<html><head><title>Portal</title></head><body><form></body></html>";

  test.for([
    ["zlib-1.0.zip", "with"],
    ["zlib-1.0.zip", "without"],
    ["ivy-1.0.xml", "with"],
    ["ivy-1.0.xml", "without"],
    ["zlib-1.0.zip.sha1", "with"],
  ] as const)(
    "in place of %s, %s checksums, is named as such and not cached",
    async ([file, checksums], { repo, workspace, serve }) => {
      await repo.add("org:zlib:1.0", header, { checksums: checksums === "with" ? ["sha1"] : [] });
      const server = await serve(repo, ({ path, sendFile, reply }) =>
        path.endsWith(file) ? reply(200, page, { "content-type": "text/html" }) : sendFile(),
      );
      await workspace.declare(server.url, zlib);

      const { stderr } = await workspace.fails("fetch");
      expect(stderr).toContain(file);
      expect(stderr).toMatch(/log ?in|sign[- ]in/i);
      expect(Object.values(await workspace.cache.contents())).not.toContain(page);

      server.script = undefined;
      await workspace.ok("fetch");
      expect(await workspace.contents("dep/zlib")).toEqual(header);
    },
  );

  test("is not confused with an artifact that is a web page", async ({
    repo,
    workspace,
    nginx,
  }) => {
    await repo.add("org:manual:1.0", {}, { artifacts: [{ ext: "html", content: page }] });
    await workspace.declare((await nginx(repo)).url, { "dep/manual": "org:manual:1.0" });

    await workspace.ok("fetch");

    expect(Object.values(await workspace.contents("dep/manual"))).toEqual([page]);
  });
});

test("a 409, as from a repository that takes only snapshots, means that it is not there", async ({
  repo,
  workspace,
  serve,
  nginx,
}) => {
  await repo.put("org/png/1.0/png-1.0.jar", "classes");
  const snapshots = await serve(repo, ({ reply }) => reply(409));
  await workspace.declare([snapshots.url, (await nginx(repo)).url], { png: "org:png:1.+" });

  await workspace.ok("fetch");

  expect(await workspace.contents("png")).toEqual({ "png.jar": "classes" });
});
