import { pathToFileURL } from "node:url";
import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { Folder } from "../support/folder.ts";

const zlib = { "dep/zlib": "org:zlib:1.0" };
const header = { "include/zlib.h": "one" };
const password = "pässword:with-colon";
const ada = {
  env: { WS_CREDENTIALS_CORP_USERNAME: "ada", WS_CREDENTIALS_CORP_PASSWORD: password },
};
const encoded = Buffer.from(`ada:${password}`).toString("base64");
const basic = `Basic ${encoded}`;

test("credentials are sent unasked, for Artifactory never challenges", async ({
  repo,
  workspace,
  serve,
}) => {
  await repo.add("org:zlib:1.0", header);
  const server = await serve(repo, ({ headers, sendFile, reply }) =>
    headers.authorization === basic ? sendFile() : reply(404),
  );
  await workspace.declare({ ivy: server.url, credentials: "Corp" }, zlib);

  await workspace.with(ada).ok("fetch");

  expect(await workspace.contents("dep/zlib")).toEqual(header);
  expect(server.requests.filter(({ headers }) => headers.authorization !== basic)).toEqual([]);
});

test("a token is sent as a bearer token", async ({ repo, workspace, serve }) => {
  await repo.add("org:zlib:1.0", header);
  const server = await serve(repo, ({ headers, sendFile, reply }) =>
    headers.authorization === "Bearer t0ken" ? sendFile() : reply(404),
  );
  await workspace.declare({ ivy: server.url, credentials: "Team-A store" }, zlib);

  await workspace.with({ env: { WS_CREDENTIALS_TEAM_A_STORE_TOKEN: "t0ken" } }).ok("fetch");

  expect(await workspace.contents("dep/zlib")).toEqual(header);
});

test("a stale password is tried once, not once for each of 20 dependencies", async ({
  repo,
  workspace,
  nginx,
}) => {
  const dependencies: Record<string, string> = {};
  for (let number = 1; number <= 20; number++) {
    dependencies[`dep/lib${number}`] = `org:lib${number}:1.0`;
    await repo.add(`org:lib${number}:1.0`, header);
  }
  const server = await nginx(repo, { users: { ada: "changed last week" } });
  await workspace.declare({ ivy: server.url, credentials: "Corp" }, dependencies);

  const { stderr } = await workspace.with(ada).fails("fetch");

  expect((await server.takeRequests()).filter(({ user }) => user === "ada")).toHaveLength(1);
  expect(stderr).toContain(server.url);
  expect(stderr).toMatch(/^hint: .*(WS_CREDENTIALS_CORP|ws login)/m);
  expect(stderr.match(/^error: /gm)).toHaveLength(1);
});

test("credentials that are named and not set are asked for by variable", async ({
  repo,
  workspace,
  nginx,
}) => {
  const server = await nginx(repo, { users: { ada: password } });
  await workspace.declare({ ivy: server.url, credentials: "Corp" }, zlib);

  const { stderr } = await workspace.fails("fetch");

  expect(stderr).toContain("WS_CREDENTIALS_CORP_USERNAME");
});

test("a server that wants a password where none is named points to `credentials`", async ({
  repo,
  workspace,
  nginx,
}) => {
  const server = await nginx(repo, { users: { ada: password } });
  await workspace.declare(server.url, zlib);

  const { stderr } = await workspace.with(ada).fails("fetch");

  expect(stderr).toMatch(/^hint: .*credentials/m);
  expect((await server.takeRequests()).filter(({ user }) => user !== "")).toEqual([]);
});

test("one repository's password does not go to the next", async ({ repo, workspace, nginx }) => {
  await repo.add("org:zlib:1.0", header);
  const corporate = await nginx(await repo.another(), { users: { ada: password } });
  const open = await nginx(repo);
  await workspace.declare([{ ivy: corporate.url, credentials: "Corp" }, open.url], zlib);

  await workspace.with(ada).ok("fetch");

  expect(new Set((await open.takeRequests()).map(({ user }) => user))).toEqual(new Set([""]));
});

test("the password reaches no output and no file", async ({ repo, workspace, nginx }) => {
  await repo.add("org:zlib:1.0", header);
  const server = await nginx(repo, { users: { ada: password } });
  const repository = { ivy: server.url, credentials: "Corp" };

  await workspace.declare(repository, zlib);
  const success = await workspace.with(ada).ok("--info", "fetch");
  await workspace.declare(repository, { "dep/png": "org:png:1.0" });
  const failure = await workspace.with(ada).fails("--info", "--stacktrace", "fetch");

  const everything = JSON.stringify([
    success,
    failure,
    await workspace.contents(),
    await workspace.contents(".ws"),
    await new Folder(workspace.home).contents(),
  ]);
  expect(everything).not.toContain(password);
  expect(everything).not.toContain(encoded);
});

describe("a redirect", () => {
  test("to signed storage is followed without credentials", async ({ repo, workspace, serve }) => {
    const { zip } = await repo.add("org:zlib:1.0", header);
    const storage = await serve(repo);
    const front = await serve(repo, ({ path, sendFile, reply }) =>
      path === zip ? reply(302, "", { location: `${storage.url}/${zip}?sig=a%2Fb` }) : sendFile(),
    );
    await workspace.declare({ ivy: front.url, credentials: "Corp" }, zlib);

    await workspace.with(ada).ok("fetch");

    expect(await workspace.contents("dep/zlib")).toEqual(header);
    expect(storage.requests.map(({ query, headers }) => [query, headers.authorization])).toEqual([
      ["?sig=a%2Fb", undefined],
    ]);
  });

  test("is asked for again on a retry, as signatures expire", async ({
    repo,
    workspace,
    serve,
  }) => {
    const { zip } = await repo.add("org:zlib:1.0", header);
    const storage = await serve(repo, ({ query, sendFile, reply }) =>
      query === "?sig=1" ? reply(503) : sendFile(),
    );
    const front = await serve(repo, ({ path, attempt, sendFile, reply }) => {
      const location = `${storage.url}/${zip}?sig=${attempt}`;
      return path === zip ? reply(302, "", { location }) : sendFile();
    });
    await workspace.declare({ ivy: front.url, credentials: "Corp" }, zlib);

    await workspace.with(ada).ok("fetch");

    expect(storage.requests.map(({ query }) => query)).toEqual(["?sig=1", "?sig=2"]);
    expect(front.requestsFor(zip).map(({ headers }) => headers.authorization)).toEqual([
      basic,
      basic,
    ]);
  });

  test("within the origin keeps the credentials", async ({ repo, workspace, nginx }) => {
    await repo.add("org:zlib:1.0", header);
    const server = await nginx(repo, {
      users: { ada: password },
      directives: "absolute_redirect off; rewrite ^/old/(.*) /$1 permanent;",
    });
    await workspace.declare({ ivy: `${server.url}/old`, credentials: "Corp" }, zlib);

    await workspace.with(ada).ok("fetch");

    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });

  test("that goes round in a circle is an error", async ({ repo, workspace, serve }) => {
    const server = await serve(repo, ({ path, reply }) => reply(302, "", { location: `/${path}` }));
    await workspace.declare(server.url, zlib);

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toMatch(/redirect/i);
  });

  test("to a local file is not followed", async ({ repo, workspace, serve }) => {
    const { zip } = await repo.add("org:zlib:1.0", header);
    const server = await serve(repo, ({ path, sendFile, reply }) =>
      path === zip ? reply(302, "", { location: pathToFileURL(repo.path(zip)).href }) : sendFile(),
    );
    await workspace.declare(server.url, zlib);

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toMatch(/redirect/i);
    expect(await workspace.exists("dep/zlib")).toBe(false);
  });
});
