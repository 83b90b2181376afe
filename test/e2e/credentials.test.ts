import { describe, expect } from "vitest";
import { Folder } from "../support/folder.ts";
import { traced } from "../support/launchers.ts";
import { pathWithLocalSsh } from "../support/search-path.ts";
import { declareSources, test } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";

/** The part of the password that no quoting or escaping changes. */
const core = "k7Secret9q";
const password = `${core} "$x' %41:@/#\\ä`;

function domainCredentials(secret: string) {
  const prefix = "WS_CREDENTIALS_DOMAIN_CREDENTIALS";
  return { env: { [`${prefix}_USERNAME`]: "ada", [`${prefix}_PASSWORD`]: secret } };
}

describe.each(protocols)("%s", (protocol) => {
  test("the password opens the server, and reaches no output, argument or file", async ({
    sandbox,
    sources,
    workspace,
    apache,
    tools,
  }) => {
    const lib = await sources.create(protocol, "lib");
    const server = await apache({ ada: password });
    // Settings with which the tools would keep a password that they are given.
    await sandbox.write("user/.gitconfig", "[credential]\nhelper = store\n");
    await sandbox.write("user/.subversion/servers", "[global]\nstore-plaintext-passwords = yes\n");
    await declareSources(workspace, {
      lib: server.entry(lib),
      broken: { ...server.entry(lib), revision: "4711" },
    });
    const trace = await traced(sandbox, tools, workspace.with(domainCredentials(password)));

    const output = await trace.workspace.fails("--info", "--stacktrace", "fetch");

    expect(await workspace.read("lib/name.txt")).toBe("lib");
    expect(output.stderr).toMatch(/^error: .*4711/m);
    const commands = await trace.commands();
    expect(commands).toContainEqual(expect.stringContaining(server.urlOf(lib)));
    const places = {
      output,
      commands,
      workspace: await workspace.contents(),
      state: await workspace.contents(".ws"),
      metadata: await workspace.contents(`lib/.${protocol}`),
      wsHome: await new Folder(workspace.home).contents(),
      userHome: await sandbox.contents("user"),
    };
    const encoded = Buffer.from(`ada:${core}`).toString("base64").slice(0, 16);
    const leaks = Object.entries(places).filter(([, content]) =>
      [core, encoded].some((secret) => JSON.stringify(content).includes(secret)),
    );
    expect(leaks).toEqual([]);
  });

  test("no password and a wrong one have their messages, and a wrong one is tried once", async ({
    sources,
    workspace,
    apache,
  }) => {
    const lib = await sources.create(protocol, "lib");
    const server = await apache({ ada: "changed last week" });
    const entry = server.entry(lib);
    await declareSources(workspace, { a: entry });
    const none = await workspace.fails("fetch");

    await declareSources(workspace, { a: entry, b: entry, c: entry });
    const wrong = await workspace.with(domainCredentials(password)).fails("fetch");

    expect(none.stderr).toContain(server.origin);
    expect(none.stderr).toContain("WS_CREDENTIALS_DOMAIN_CREDENTIALS_USERNAME");
    expect(wrong.stderr).toContain(server.origin);
    expect(wrong.stderr).toMatch(/^error: .*(refused|rejected|wrong)/m);
    expect(wrong.stderr).toMatch(/^hint: .*(WS_CREDENTIALS_DOMAIN_CREDENTIALS|ws login)/m);
    expect(wrong.stderr).not.toContain(core);
    expect((await server.takeRequests()).filter(({ user }) => user === "ada")).toHaveLength(1);
    expect(await workspace.tree()).toEqual(["ws.yaml"]);
  });
});

test("credentialBasis gives each server its own, a token too, and submodules share it", async ({
  sources,
  workspace,
  apache,
}) => {
  await sources.git("inner");
  const lib = await sources.git("lib");
  await lib.run("-c", "protocol.file.allow=always", "submodule", "add", "../inner", "inner");
  await lib.commit({});
  const [ours, partner] = [await apache({ ada: password }), await apache({ bot: "t0ken" })];
  await declareSources(workspace, {
    ours: ours.entry(lib),
    theirs: { ...partner.entry(lib), credentialBasis: "Partner" },
  });
  workspace.env.WS_CREDENTIALS_PARTNER_USERNAME = "bot";
  workspace.env.WS_CREDENTIALS_PARTNER_TOKEN = "t0ken";

  await workspace.with(domainCredentials(password)).ok("fetch");

  expect(await workspace.read("ours/inner/name.txt")).toBe("inner");
  expect(await workspace.read("theirs/inner/name.txt")).toBe("inner");
  expect((await ours.takeRequests()).map(({ user }) => user)).not.toContain("bot");
  expect((await partner.takeRequests()).map(({ user }) => user)).not.toContain("ada");
});

test(".netrc serves repositories and all three tools", async ({
  sandbox,
  sources,
  repo,
  workspace,
  apache,
  nginx,
}) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "zlib" });
  const artifacts = await nginx(repo, { users: { ada: core } });
  const libs = await Promise.all(protocols.map((protocol) => sources.create(protocol, "lib")));
  const server = await apache({ ada: core });
  const entries = Object.fromEntries(libs.map((lib) => [lib.protocol, server.entry(lib)]));
  await declareSources(workspace, entries, {
    repositories: { ivy: artifacts.url, credentials: "Corp" },
    packedDependencies: { zlib: "org:zlib:1.0" },
  });
  await sandbox.write(
    "user/.netrc",
    `machine other.invalid login bob password other
     machine 127.0.0.1\n  login ada\n  password ${core}\n`,
  );

  await workspace.ok("fetch");

  for (const protocol of protocols)
    expect(await workspace.read(`${protocol}/name.txt`)).toBe("lib");
  expect(await workspace.read("zlib/zlib.h")).toBe("zlib");
});

test("the user's own credential helper, hg settings and SSH command come first", async ({
  sandbox,
  sources,
  workspace,
  apache,
}) => {
  const git = await sources.git("lib");
  const hg = await sources.create("hg", "lib");
  const server = await apache({ bob: core });
  await sandbox.write(
    "user/.git-credentials",
    `${server.origin.replace("//", `//bob:${core}@`)}\n`,
  );
  await sandbox.write(
    "user/.gitconfig",
    "[credential]\nhelper = store\n[core]\nsshCommand = ssh -i my-key\n",
  );
  await sandbox.write(
    "user/.hgrc",
    `[auth]\nwork.prefix = ${server.origin}\nwork.username = bob\nwork.password = ${core}\n`,
  );
  await declareSources(workspace, {
    git: server.entry(git),
    hg: server.entry(hg),
    ssh: { git: "git@host.invalid:lib" },
  });
  Object.assign(workspace.env, await pathWithLocalSsh(sandbox, sources.path("git")));

  await workspace.with(domainCredentials("not needed")).ok("fetch");

  for (const path of ["git", "hg", "ssh"])
    expect(await workspace.read(`${path}/name.txt`)).toBe("lib");
  expect((await server.takeRequests()).map(({ user }) => user)).not.toContain("ada");
  expect(await sandbox.read("ssh.log")).toContain("-i my-key");

  await workspace.remove("ssh");
  await workspace.with({ env: { GIT_SSH_COMMAND: "ssh -i ci-key" } }).ok("fetch");
  expect(await sandbox.read("ssh.log")).toContain("-i ci-key");
});

test("a password written into a URL is not shown", async ({ sources, workspace, apache }) => {
  const lib = await sources.git("lib");
  const server = await apache({ ada: "another" });
  await declareSources(workspace, {
    lib: { git: server.urlOf(lib).replace("//", `//ada:${core}@`) },
  });

  const { code, stdout, stderr } = await workspace.run("--info", "fetch");

  expect(code).toBeOneOf([1, 2]);
  expect(stderr).toMatch(/^error: /m);
  expect(stdout + stderr).not.toContain(core);
});

test("a .netrc as PowerShell saves it is read", async ({ sandbox, workspace, repo, nginx }) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "one" });
  const { url } = await nginx(repo, { users: { ada: "secret" } });
  const text = "\uFEFFmachine 127.0.0.1\r\nlogin ada\r\npassword secret\r\n";
  await sandbox.write("user/.netrc", Buffer.from(text, "utf16le"));
  await workspace.declare(url, { zlib: "org:zlib:1.0" });

  await workspace.ok("fetch");

  expect(await workspace.read("zlib/zlib.h")).toBe("one");
});
