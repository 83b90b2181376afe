/** One HTTP exchange: pooled connections, proxies, extra certificate authorities, redirects. */

import { readFileSync } from "node:fs";
import type { Agent, IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
import { getOrCreate, lazy } from "../collections.ts";
import { messageOf, WsError } from "../error.ts";
import { proxyFor } from "./proxy.ts";

export interface HttpRequest {
  readonly method: "GET" | "HEAD" | "PUT" | "MKCOL" | "DELETE";
  readonly url: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** Sent to the origin of `url` alone, never to one that a redirect names. */
  readonly authorization?: string;
  /** Called again for each redirect. */
  readonly body?: () => Readable | Buffer;
}

export interface HttpResponse {
  readonly status: number;
  /** Where the answer came from, after redirects. */
  readonly url: URL;
  /** The compressions that Content-Encoding names, in the order in which they were applied. */
  readonly codings: readonly string[];
  /** As it was sent. `read` is the quicker way to take it. */
  readonly body: Readable;
  /** Passes the body on as it arrives. What `consume` throws ends the transfer. */
  read(consume: (chunk: Buffer) => void): Promise<void>;
  header(name: string): string | undefined;
  /** Frees the connection of a response whose body is not wanted. */
  discard(): void;
}

/** Requests in flight to one origin: enough to hide a slow link's round trips. */
export const CONNECTIONS = 16;
const MOST_REDIRECTS = 10;
const LARGEST_DISCARDED = 1 << 16;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const COMPRESSIONS = new Set(["gzip", "deflate", "br", "zstd", "compress"]);

export class HttpClient {
  readonly #env: NodeJS.ProcessEnv;
  readonly #agents = new Map<string, Promise<Agent>>();
  readonly #tls = lazy(() => this.#authorities());

  constructor(env: NodeJS.ProcessEnv) {
    this.#env = env;
  }

  /** How long a server may stay silent, in milliseconds. */
  get timeout(): number {
    return this.#milliseconds("WS_HTTP_TIMEOUT", 30);
  }

  /** The pause before the first retry, in milliseconds. */
  get retryDelay(): number {
    return this.#milliseconds("WS_HTTP_RETRY_DELAY", 0.25);
  }

  /** The host and port of the proxy that a URL is reached through. */
  proxyOf(url: string): string | undefined {
    return proxyFor(new URL(url), this.#env)?.host;
  }

  async send(request: HttpRequest): Promise<HttpResponse> {
    const first = new URL(request.url);
    for (let url = first, hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const authorization = url.origin === first.origin ? request.authorization : undefined;
      const body = await this.#exchange(url, { ...request, authorization });
      const status = body.statusCode ?? 0;
      const header = (name: string): string | undefined => [body.headers[name]].flat()[0];
      const discard = (): void => {
        // Reading a short body to its end keeps the connection for the next request.
        if (Number(header("content-length") ?? 0) > LARGEST_DISCARDED) body.destroy();
        else body.resume();
      };
      const location = REDIRECTS.has(status) ? header("location") : undefined;
      if (!location) {
        const codings = codingsIn(header("content-encoding") ?? "");
        return { status, url, codings, body, header, discard, read: (to) => readBody(body, to) };
      }
      discard();
      url = redirectTarget(url, location);
    }
    throw new WsError("http.redirect", `${request.url} redirects without end`, {
      hint: "check the repository's URL; a login portal may be in the way",
    });
  }

  dispose(): void {
    for (const agent of this.#agents.values()) agent.then((it) => it.destroy()).catch(() => {});
  }

  async #exchange(url: URL, request: HttpRequest): Promise<IncomingMessage> {
    const { method, authorization } = request;
    const agent = await getOrCreate(this.#agents, url.origin, () => this.#agentFor(url));
    const headers = {
      "user-agent": "ws",
      "accept-encoding": "identity",
      ...request.headers,
      ...(authorization ? { authorization } : {}),
    };
    const options = { method, headers, agent, timeout: this.timeout, ...this.#tlsFor(url) };
    return new Promise((resolve, reject) => {
      let response: IncomingMessage | undefined;
      const outgoing = clientFor(url).request(url, options, (incoming) => {
        // A fault reaches whoever reads the body. One in a discarded body concerns nobody.
        response = incoming.on("error", () => {});
        resolve(response);
      });
      outgoing.on("error", reject).on("timeout", () => {
        const silence = Object.assign(new Error("timed out"), { code: "ETIMEDOUT" });
        (response ?? outgoing).destroy(silence);
      });
      const body = request.body?.();
      if (body === undefined || Buffer.isBuffer(body)) outgoing.end(body);
      else body.on("error", (error) => outgoing.destroy(error)).pipe(outgoing);
    });
  }

  async #agentFor(url: URL): Promise<Agent> {
    const pooling = { keepAlive: true, maxSockets: CONNECTIONS };
    const proxy = proxyFor(url, this.#env);
    if (!proxy) return new (clientFor(url).Agent)(pooling);
    if (proxy.protocol.startsWith("socks")) {
      const { SocksProxyAgent } = await import("socks-proxy-agent");
      return new SocksProxyAgent(proxy, { ...pooling, timeout: this.timeout });
    }
    const { proxyAgent } = await import("./proxy-agent.ts");
    return proxyAgent(url, proxy, { ...pooling, ...this.#tlsFor(proxy) });
  }

  #tlsFor(url: URL): { ca?: string[] } {
    return url.protocol === "https:" ? this.#tls() : {};
  }

  #authorities(): { ca?: string[] } {
    const { WS_CA_FILE, NODE_EXTRA_CA_CERTS } = this.#env;
    if (!WS_CA_FILE) return {};
    const { rootCertificates } = process.getBuiltinModule("node:tls");
    // Naming any authority replaces all that Node would trust, so they are named again.
    const files = NODE_EXTRA_CA_CERTS ? [WS_CA_FILE, NODE_EXTRA_CA_CERTS] : [WS_CA_FILE];
    try {
      return { ca: [...rootCertificates, ...files.map((file) => readFileSync(file, "utf8"))] };
    } catch (error) {
      throw new WsError("http.certificate", `cannot read certificates: ${messageOf(error)}`, {
        hint: "WS_CA_FILE must name a PEM file",
      });
    }
  }

  #milliseconds(variable: string, fallback: number): number {
    const seconds = Number(this.#env[variable] || fallback);
    if (seconds >= 0) return Math.ceil(seconds * 1000);
    throw new WsError("usage.environment", `${variable} is not a number of seconds`, {
      hint: `write it as ${variable}=${fallback}`,
    });
  }
}

/** Uploaders put other words into the header too, such as `UTF-8`, which change no byte. */
function codingsIn(header: string): string[] {
  const names = header.split(",").map((it) => it.trim().toLowerCase().replace(/^x-/, ""));
  return names.filter((name) => COMPRESSIONS.has(name));
}

/** Events cost less than iterating, which joins the chunks into new buffers. */
function readBody(body: IncomingMessage, consume: (chunk: Buffer) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    if (body.errored) return reject(body.errored);
    body.on("error", reject).on("end", resolve);
    body.on("data", (chunk: Buffer) => {
      try {
        if (!body.destroyed) consume(chunk);
      } catch (error) {
        reject(error);
        body.destroy();
      }
    });
  });
}

/** Loaded on first use, which most runs never come to. */
function clientFor(url: URL): Pick<typeof import("node:http"), "Agent" | "request"> {
  return url.protocol === "https:"
    ? process.getBuiltinModule("node:https")
    : process.getBuiltinModule("node:http");
}

function redirectTarget(from: URL, location: string): URL {
  const target = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (target?.protocol === "https:" || target?.protocol === from.protocol) return target;
  const where = from.origin + from.pathname;
  throw new WsError("http.redirect", `${where} redirects to an address that is not secure`, {
    hint: "ws follows a redirect from https to https only, and from http to http or https",
  });
}
