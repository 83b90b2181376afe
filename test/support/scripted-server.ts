// An HTTP server for what nginx will not do on request: fail, or act like another product.
import http from "node:http";
import { digest } from "./bytes.ts";
import type { Content, Folder } from "./folder.ts";
import { listen } from "./loopback.ts";
import type { Sandbox } from "./sandbox.ts";

interface Request {
  method: string;
  /** Decoded and without the leading slash, so equal to the file's path in the served folder. */
  path: string;
  /** With its "?", or "". */
  query: string;
  headers: http.IncomingHttpHeaders;
  body: Buffer;
  /** 1 for the first request for this path, 2 for the next, and so on. */
  attempt: number;
}

/** A request and the ways to answer it. Using none of them leaves the client waiting. */
export interface Exchange extends Request {
  reply(status: number, body?: Content, headers?: http.OutgoingHttpHeaders): void;
  /** Answers as a sound server would, with ranges: the file asked for or the one named, or 404. */
  sendFile(path?: string): Promise<void>;
  /** Starts like `sendFile`, and goes silent after half of the body. */
  sendHalf(path?: string): Promise<void>;
  /** Drops the connection, after whatever has been sent. */
  hangUp(): void;
}

export type Script = (exchange: Exchange) => unknown;

export interface ScriptedServer {
  url: string;
  port: number;
  /** Assign to it to change the server's behaviour. Without one, it serves the folder. */
  script: Script | undefined;
  requests: Request[];
  requestsFor(path: string): Request[];
}

export async function startScriptedServer(
  sandbox: Sandbox,
  root: Folder,
  script?: Script,
): Promise<ScriptedServer> {
  const listener = http.createServer(async (incoming, response) => {
    const chunks = await incoming.toArray().catch(() => undefined);
    if (chunks === undefined) return;
    const { pathname, search: query } = new URL(`${server.url}${incoming.url}`);
    const path = decodeURIComponent(pathname.slice(1));
    const { method = "GET", headers } = incoming;
    const attempt = server.requestsFor(path).length + 1;
    const request = { method, path, query, headers, body: Buffer.concat(chunks), attempt };
    server.requests.push(request);
    const exchange = createExchange(root, request, response);
    await (server.script ? server.script(exchange) : exchange.sendFile());
  });
  // On a busy machine, closing idle connections would race with the next request on them.
  listener.keepAliveTimeout = 0;
  const port = await listen(sandbox, listener);
  const server: ScriptedServer = {
    url: `http://127.0.0.1:${port}`,
    port,
    script,
    requests: [],
    requestsFor: (path) => server.requests.filter((request) => request.path === path),
  };
  return server;
}

function createExchange(root: Folder, request: Request, response: http.ServerResponse): Exchange {
  async function startFile(path: string): Promise<Buffer> {
    const { status, headers, body } = await readFile(root, path, request.headers);
    response.writeHead(status, { ...headers, "content-length": body.length });
    return body;
  }
  return {
    ...request,
    reply(status, body = "", headers = {}) {
      response.writeHead(status, { "content-length": Buffer.byteLength(body), ...headers });
      response.end(body);
    },
    async sendFile(path = request.path) {
      response.end(await startFile(path));
    },
    async sendHalf(path = request.path) {
      const body = await startFile(path);
      await new Promise((resolve) => response.write(body.subarray(0, body.length >> 1), resolve));
    },
    hangUp: () => response.socket?.destroy(),
  };
}

async function readFile(root: Folder, path: string, asked: http.IncomingHttpHeaders) {
  const isInside = root.path(path).startsWith(root.dir);
  const file = isInside ? await root.bytes(path).catch(() => undefined) : undefined;
  if (file === undefined) return { status: 404, headers: {}, body: Buffer.from("Not found") };

  const etag = `"${digest("sha1", file)}"`;
  const headers = { etag, "accept-ranges": "bytes", "content-type": "application/octet-stream" };
  const start = Number(/^bytes=(\d+)-$/.exec(asked.range ?? "")?.[1]);
  if (Number.isNaN(start) || (asked["if-range"] ?? etag) !== etag) {
    return { status: 200, headers, body: file };
  }
  if (start >= file.length) return { status: 416, headers, body: Buffer.alloc(0) };
  const range = { "content-range": `bytes ${start}-${file.length - 1}/${file.length}` };
  return { status: 206, headers: { ...headers, ...range }, body: file.subarray(start) };
}
