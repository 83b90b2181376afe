import fc from "fast-check";
import { expect } from "vitest";
import { proxyFor } from "../../src/platform/http/proxy.ts";
import { test } from "../support/fixtures.ts";
import { startProxy } from "../support/proxy.ts";
import { holds } from "../support/seeded.ts";

const isDirect = (host: string, NO_PROXY: string): boolean =>
  proxyFor(new URL(`http://${host}/`), { ALL_PROXY: "proxy.test:1", NO_PROXY }) === undefined;

test("NO_PROXY exempts the hosts that it does for curl", async ({
  sandbox,
  tools,
  repo,
  serve,
}) => {
  const { port } = await serve(repo);
  const proxy = await startProxy(sandbox, port);
  const octet = fc.constantFrom(0, 1, 127, 128);
  const address = fc.tuple(octet, octet).map(([a, b]) => `127.0.${a}.${b}`);
  const name = fc.constantFrom("corp.test", "a.corp.test", "A.Corp.test.", "acorp.test");
  const range = fc
    .tuple(address, fc.constantFrom(8, 17, 24, 25, 31, 32, 33))
    .map((it) => it.join("/"));
  const entry = fc.oneof(
    address,
    range,
    name,
    name.map((it) => `.${it}`),
    fc.constant("0.1"),
  );
  const list = fc.tuple(fc.array(entry, { maxLength: 3 }), fc.constantFrom(",", ", "));
  await holds(
    fc.asyncProperty(fc.oneof(address, name), list, async (host, [entries, separator]) => {
      const env = { ALL_PROXY: proxy.url, no_proxy: "", NO_PROXY: entries.join(separator) };
      // Whatever the host, curl connects to the test's own server.
      await tools.run("curl", ["-s", "--connect-to", `::127.0.0.1:${port}`, `http://${host}/`], {
        env,
      });
      const isDirectForCurl = proxy.requests.splice(0).length === 0;
      expect(proxyFor(new URL(`http://${host}/`), env) === undefined).toBe(isDirectForCurl);
    }),
    80,
  );
});

test.for([
  ["[::1]", "0:0:0:0:0:0:0:1", true],
  ["[::1]:8", "[::1]:8", true],
  ["[fd00::5]", "fd00::/8", true],
  ["[fe00::5]", "fd00::/8", false],
  ["10.1.2.3", "10.*", true],
  ["192.168.10.3", "10.*", false],
  ["10.1.2.3", "10.*.2.*:80", true],
  ["repo7.corp.test", "repo*.corp.test", true],
  ["corp.test", "*.corp.test", true],
  ["corp.test.org", "*corp.test", false],
  ["corp.test", ".", false],
] as const)("%s with NO_PROXY=%s is direct: %s", ([host, noProxy, expected]) => {
  expect(isDirect(host, noProxy)).toBe(expected);
});

test.for([
  ["https", { HTTPS_PROXY: "a", ALL_PROXY: "b", HTTP_PROXY: "c" }, "a"],
  ["https", { ALL_PROXY: "b", HTTP_PROXY: "c" }, "b"],
  ["https", { HTTP_PROXY: "c" }, "c"],
  ["http", { HTTPS_PROXY: "a", ALL_PROXY: "b", HTTP_PROXY: "c" }, "c"],
  ["http", { HTTPS_PROXY: "a" }, undefined],
] as const)("%s with %j goes through %s", ([scheme, env, expected]) => {
  expect(proxyFor(new URL(`${scheme}://corp.test`), env)?.host).toBe(expected);
});
