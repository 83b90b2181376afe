// A secret goes only to origins that the root project or the user tied to its name.
import { expect } from "vitest";
import type { Apache } from "../support/apache.ts";
import { Folder } from "../support/folder.ts";
import { declareSources, project, test } from "../support/source-fixtures.ts";

const users = { ada: "open sesame" };
const corp = { WS_CREDENTIALS_CORP_USERNAME: "ada", WS_CREDENTIALS_CORP_PASSWORD: users.ada };
const withCorp = (entry: object) => ({ ...entry, credentialBasis: "Corp" });

/** Every user name that the server has seen since the last call. "" is a request without one. */
async function usersSeenBy(server: { takeRequests(): Promise<{ user: string }[]> }) {
  return [...new Set((await server.takeRequests()).map(({ user }) => user))];
}

const allow = (server: Apache) => `credentialOrigins: { Corp: ["${server.origin}"] }\n`;

test("a fetched manifest gets the credential for another origin only if the user says so", async ({
  sources,
  workspace,
  apache,
}) => {
  const [ours, elsewhere] = [await apache(users), await apache(users)];
  const inner = await sources.git("inner");
  const entries = {
    "../near": withCorp(ours.entry(inner)),
    "../far": withCorp(elsewhere.entry(inner)),
  };
  const selfMade = { credentialOrigins: { Corp: [elsewhere.origin] } };
  const lib = await sources.git("lib", {
    ...project(entries, selfMade),
    "ws.user.yaml": allow(elsewhere),
  });
  await declareSources(workspace, { lib: withCorp(ours.entry(lib)) });
  Object.assign(workspace.env, corp);

  const { stderr } = await workspace.fails("fetch");

  expect(await workspace.read("near/name.txt")).toBe("inner");
  expect(await usersSeenBy(elsewhere)).toEqual([""]);
  expect(stderr).toContain(elsewhere.origin);
  expect(stderr).toMatch(/^hint: .*credentialOrigins/m);

  await new Folder(workspace.home).write("config.yaml", allow(elsewhere));
  await workspace.ok("fetch");
  expect(await workspace.read("far/name.txt")).toBe("inner");
});

test("the same holds for a fetched manifest's repositories", async ({
  sources,
  repo,
  workspace,
  nginx,
}) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "zlib" });
  const elsewhere = await nginx(repo, { users });
  const blocks = {
    repositories: { ivy: elsewhere.url, credentials: "Corp" },
    packedDependencies: { zlib: "org:zlib:1.0" },
  };
  const lib = await sources.git("lib", project({}, blocks));
  await declareSources(workspace, { lib: lib.entry() });
  Object.assign(workspace.env, corp);

  const { stderr } = await workspace.fails("fetch");

  expect(await usersSeenBy(elsewhere)).not.toContain("ada");
  expect(stderr).toMatch(/^hint: .*credentialOrigins/m);

  const credentialOrigins = { Corp: elsewhere.url };
  await declareSources(workspace, { lib: lib.entry() }, { credentialOrigins });
  await workspace.ok("fetch");
  expect(await workspace.read("lib/zlib/zlib.h")).toBe("zlib");
});

test("a git submodule on another origin does not get the credential", async ({
  sources,
  workspace,
  apache,
}) => {
  const [ours, elsewhere] = [await apache(users), await apache(users)];
  const inner = await sources.git("inner");
  const lib = await sources.git("lib");
  await lib.run("-c", "protocol.file.allow=always", "submodule", "add", "../inner", "inner");
  await lib.run("config", "--file=.gitmodules", "submodule.inner.url", elsewhere.urlOf(inner));
  await lib.commit({});
  await declareSources(workspace, { lib: withCorp(ours.entry(lib)) });

  const { stderr } = await workspace.with({ env: corp }).fails("fetch");

  expect(await usersSeenBy(elsewhere)).toEqual([""]);
  expect(stderr).toContain(elsewhere.origin);
  expect(await workspace.exists("lib")).toBe(false);
});

test("nor does a Subversion external", async ({ sources, workspace, apache }) => {
  const [ours, elsewhere] = [await apache(users), await apache(users)];
  const inner = await sources.create("svn", "inner");
  const lib = await sources.create("svn", "lib");
  await lib.run("update");
  await lib.run("propset", "svn:externals", `${elsewhere.urlOf(inner)} inner`, ".");
  await lib.commit({});
  await declareSources(workspace, { lib: withCorp(ours.entry(lib)) });

  const { stderr } = await workspace.with({ env: corp }).run("fetch");

  expect(await usersSeenBy(ours)).toContain("ada");
  expect(await usersSeenBy(elsewhere)).not.toContain("ada");
  expect(stderr).toMatch(/external/i);
});

test("nor does a server that git, hg or svn is redirected to", async ({
  sources,
  workspace,
  apache,
  serve,
}) => {
  const elsewhere = await apache(users);
  const front = await serve(sources, ({ path, query, reply }) =>
    reply(301, "", { location: `${elsewhere.origin}/${path}${query}` }),
  );
  await declareSources(workspace, {
    a: withCorp({ git: `${front.url}/git/lib` }),
    b: withCorp({ hg: `${front.url}/hg/lib` }),
    c: withCorp({ svn: `${front.url}/svn/lib` }),
  });

  await workspace.with({ env: corp }).fails("fetch");

  const requests = await elsewhere.takeRequests();
  expect(requests).not.toEqual([]);
  expect(requests.filter(({ user }) => user === "ada")).toEqual([]);
});

test("a .netrc entry goes to its own host only", async ({
  sandbox,
  sources,
  repo,
  workspace,
  nginx,
}) => {
  const server = await nginx(repo, { users });
  await sandbox.write("user/.netrc", "machine other.invalid login ada password other\n");
  const blocks = {
    repositories: { ivy: server.url, credentials: "other.invalid" },
    packedDependencies: { zlib: "org:zlib:1.0" },
  };
  await declareSources(workspace, { lib: (await sources.git("lib", project({}, blocks))).entry() });

  await workspace.fails("fetch");

  expect(await usersSeenBy(server)).toEqual([""]);
});
