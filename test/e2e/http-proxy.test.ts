import { expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { allHostsOnLoopback } from "../support/loopback.ts";
import { startProxy, startSocksProxy } from "../support/proxy.ts";

const zlib = { "dep/zlib": "org:zlib:1.0" };
const header = { "include/zlib.h": "one" };

test.beforeEach(async ({ sandbox, repo, workspace }) => {
  await repo.add("org:zlib:1.0", header);
  Object.assign(workspace.env, await allHostsOnLoopback(sandbox));
});

test.for([
  ["HTTPS_PROXY", "https"],
  ["https_proxy", "https"],
  ["HTTP_PROXY", "http"],
  ["ALL_PROXY", "http"],
  ["all_proxy", "https"],
] as const)("%s is used for %s", async ([name, scheme], { sandbox, repo, workspace, nginx }) => {
  const server = await nginx(repo, { tls: scheme === "https" });
  const proxy = await startProxy(sandbox, server.port);
  const host = `repo.corp.test:${server.port}`;
  await workspace.declare(`${scheme}://${host}`, zlib);

  await workspace.with({ env: { [name]: proxy.url, WS_CA_FILE: server.caFile } }).ok("fetch");

  expect(await workspace.contents("dep/zlib")).toEqual(header);
  expect(new Set(proxy.requests.map(({ target }) => target))).toEqual(new Set([host]));
});

test("a proxy gets the password in its URL", async ({ sandbox, repo, workspace, nginx }) => {
  const server = await nginx(repo, { tls: true });
  const proxy = await startProxy(sandbox, server.port);
  await workspace.declare(`https://repo.corp.test:${server.port}`, zlib);
  workspace.env.HTTPS_PROXY = proxy.url.replace("//", "//ada:p%40ss@");
  workspace.env.WS_CA_FILE = server.caFile;

  await workspace.ok("fetch");

  expect(proxy.requests[0]?.authorization).toBe(`Basic ${btoa("ada:p@ss")}`);
});

test("a proxy that is down is named, without its password", async ({ repo, workspace, nginx }) => {
  const server = await nginx(repo);
  const proxy = await nginx(repo);
  await proxy.stop();
  await workspace.declare(server.url, zlib);
  workspace.env.HTTP_PROXY = proxy.url.replace("//", "//ada:s3cret@");

  const { stderr } = await workspace.fails("fetch");

  expect(stderr).toMatch(/proxy/i);
  expect(stderr).toContain(`127.0.0.1:${proxy.port}`);
  expect(stderr).not.toContain("s3cret");
});

test.for([
  [".corp.test", "directly"],
  ["*.corp.test", "directly"],
  ["other.test, repo.corp.test:PORT", "directly"],
  ["*", "directly"],
  ["repo.*.test", "directly"],
  ["repo.corp.test:1", "by proxy"],
  ["orp.test", "by proxy"],
] as const)(
  "with NO_PROXY=%s, repo.corp.test is reached %s",
  async ([noProxy, route], { sandbox, repo, workspace, nginx }) => {
    const server = await nginx(repo, { tls: true });
    const proxy = await startProxy(sandbox, server.port);
    await workspace.declare(`https://repo.corp.test:${server.port}`, zlib);
    workspace.env.HTTPS_PROXY = proxy.url;
    workspace.env.NO_PROXY = noProxy.replace("PORT", String(server.port));
    workspace.env.WS_CA_FILE = server.caFile;

    await workspace.ok("fetch");

    expect(proxy.requests.length > 0 ? "by proxy" : "directly").toBe(route);
  },
);

test.for(["http", "https"])(
  "ALL_PROXY may be a SOCKS proxy for %s, as for curl",
  async (scheme, { sandbox, tools, repo, workspace, nginx }) => {
    const server = await nginx(repo, { tls: scheme === "https" });
    const proxy = await startSocksProxy(sandbox, server.port);
    const host = `repo.corp.test:${server.port}`;
    const env = { ALL_PROXY: proxy.url, WS_CA_FILE: server.caFile, CURL_CA_BUNDLE: server.caFile };
    await tools.run("curl", ["-fsS", `${scheme}://${host}/`], { env });
    const [byCurl] = proxy.requests.splice(0);
    await workspace.declare(`${scheme}://${host}`, zlib);

    await workspace.with({ env }).ok("fetch");

    expect(await workspace.contents("dep/zlib")).toEqual(header);
    expect(proxy.requests[0]).toEqual(byCurl);
  },
);
