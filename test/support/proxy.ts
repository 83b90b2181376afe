import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { listen } from "./loopback.ts";
import type { Sandbox } from "./sandbox.ts";

interface Proxy {
  url: string;
  /** `target` is the `host:port` that was asked for. */
  requests: { target: string; authorization: string | undefined }[];
}

/** A forward proxy that takes every request, for any host, to one port on loopback. */
export async function startProxy(sandbox: Sandbox, port: number): Promise<Proxy> {
  const requests: Proxy["requests"] = [];
  const host = "127.0.0.1";

  const server = http.createServer((request, response) => {
    const { method, headers } = request;
    const url = new URL(request.url ?? "");
    requests.push({ target: url.host, authorization: headers["proxy-authorization"] });
    const path = url.pathname + url.search;
    const upstream = http.request({ host, port, method, path, headers, agent: false }, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    request.pipe(upstream).on("error", () => response.destroy());
  });

  server.on("connect", ({ url = "", headers }, client) => {
    requests.push({ target: url, authorization: headers["proxy-authorization"] });
    const upstream = net.connect(port, host, () => {
      client.write("HTTP/1.1 200 Connection established\r\n\r\n");
      client.pipe(upstream).pipe(client);
    });
    upstream.on("error", () => client.destroy());
    client.on("error", () => upstream.destroy()).on("close", () => upstream.destroy());
  });

  return { url: `http://${host}:${await listen(sandbox, server)}`, requests };
}

/** The same as a SOCKS 5 proxy without a login, for clients that leave the name to it. */
export async function startSocksProxy(sandbox: Sandbox, port: number): Promise<Proxy> {
  const requests: Proxy["requests"] = [];
  const server = net.createServer(async (client) => {
    client.on("error", () => {});
    await once(client, "data");
    client.write(Buffer.from([5, 0]));
    const [request] = (await once(client, "data")) as [Buffer];
    const host = request.toString("latin1", 5, request.length - 2);
    const target = `${host}:${request.readUInt16BE(request.length - 2)}`;
    requests.push({ target, authorization: undefined });
    const upstream = net.connect(port, "127.0.0.1", () => {
      client.write(Buffer.from([5, 0, 0, 1, 127, 0, 0, 1, 0, 0]));
      client.pipe(upstream).pipe(client);
    });
    upstream.on("error", () => client.destroy());
    client.on("close", () => upstream.destroy());
  });
  return { url: `socks5h://127.0.0.1:${await listen(sandbox, server)}`, requests };
}
