import { describe, expect } from "vitest";
import { onTerminal, withInput } from "../support/launchers.ts";
import { declareSources, test } from "../support/source-fixtures.ts";

const password = "k7Secret9q with spaces";
const loginAsAda = ["login", "Corp", "--username", "ada", "--password-stdin"];

describe("with a key chain", () => {
  test("one login serves repositories and clones, until logout", async ({
    sandbox,
    sources,
    repo,
    workspace,
    apache,
    nginx,
    keyChain,
  }) => {
    await repo.add("org:zlib:1.0", { "zlib.h": "zlib" });
    const artifacts = await nginx(repo, { users: { ada: password } });
    const server = await apache({ ada: password });
    const lib = { ...server.entry(await sources.git("lib")), credentialBasis: "Corp" };
    const blocks = {
      repositories: { ivy: artifacts.url, credentials: "Corp" },
      packedDependencies: { zlib: "org:zlib:1.0" },
    };
    await declareSources(workspace, { lib }, blocks);

    const login = await withInput(workspace, `${password}\n`).ok(...loginAsAda);
    const fetch = await workspace.ok("--info", "fetch");

    expect(await keyChain.dump()).toContain(password);
    expect(await workspace.read("lib/name.txt")).toBe("lib");
    expect(await workspace.read("zlib/zlib.h")).toBe("zlib");
    const files = [await sandbox.contents("home"), await sandbox.contents("user")];
    expect(JSON.stringify([login, fetch, files])).not.toContain(password);

    await workspace.ok("logout", "Corp");
    await workspace.remove("lib");
    expect(await keyChain.dump()).not.toContain(password);
    expect((await workspace.fails("fetch")).stderr).toMatch(/^hint: .*ws login/m);
  });

  test("a token in it comes before .netrc, and after the environment", async ({
    sandbox,
    repo,
    workspace,
    serve,
    keyChain,
  }) => {
    await repo.add("org:zlib:1.0", { "zlib.h": "zlib" });
    const server = await serve(repo);
    await workspace.declare({ ivy: server.url, credentials: "Corp" }, { zlib: "org:zlib:1.0" });
    await sandbox.write("user/.netrc", "machine 127.0.0.1 login bob password from-netrc\n");
    await withInput(workspace, "stored\n").ok("login", "Corp", "--password-stdin");
    const sent = () => new Set(server.requests.splice(0).map((it) => it.headers.authorization));

    await workspace.ok("fetch");
    expect(await keyChain.dump()).toContain("stored");
    expect(sent()).toEqual(new Set(["Bearer stored"]));

    workspace.env.WS_CREDENTIALS_CORP_TOKEN = "exported";
    await workspace.ok("--refresh-dependencies", "fetch");
    expect(sent()).toEqual(new Set(["Bearer exported"]));
  });

  test("login asks on a terminal without showing the password, and never asks a pipe", async ({
    sandbox,
    workspace,
    tools,
    keyChain,
  }) => {
    const piped = await workspace.run("login", "Corp");
    expect(piped.code).toBeOneOf([1, 2]);
    expect(piped.stderr).toContain("--password-stdin");

    const terminal = await onTerminal(sandbox, tools, workspace, ["login", "Corp"]);
    await terminal.answer(/user ?name/i, "ada\r");
    await terminal.answer(/password/i, `${password}\r`);
    const { code, stdout } = await terminal.result;

    expect(code).toBe(0);
    expect(stdout).not.toContain(password);
    expect(await keyChain.dump()).toContain(password);
  });
});

describe("without a key chain", () => {
  test("login says what to use instead, and stores nothing", async ({ sandbox, workspace }) => {
    const { stderr } = await withInput(workspace, password).fails(...loginAsAda);

    expect(stderr).toMatch(/^error: .*key ?chain/m);
    expect(stderr).toMatch(/^hint: .*WS_CREDENTIALS_CORP/m);
    expect(JSON.stringify([stderr, await sandbox.contents()])).not.toContain(password);
  });

  test("a fetch on a terminal asks once for all its clones, and Ctrl-C there ends it", async ({
    sandbox,
    sources,
    workspace,
    apache,
    tools,
  }) => {
    const lib = (await apache({ ada: password })).entry(await sources.git("lib"));
    await declareSources(workspace, { "src/a": lib, "src/b": lib });

    const abandoned = await onTerminal(sandbox, tools, workspace, ["fetch"]);
    await abandoned.answer(/user ?name/i, "\x03");
    expect((await abandoned.result).code).toBe(130);

    const terminal = await onTerminal(sandbox, tools, workspace, ["fetch"]);
    await terminal.answer(/user ?name/i, "ada\r");
    await terminal.answer(/password/i, `${password}\r`);
    const { code, stdout } = await terminal.result;

    expect(code).toBe(0);
    expect(stdout).not.toContain(password);
    expect(await workspace.contents("src")).toEqual({ "a/name.txt": "lib", "b/name.txt": "lib" });
  });
});
