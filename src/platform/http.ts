/** One HTTP exchange: pooled connections, proxies, extra certificate authorities, redirects. */
import { readFileSync } from "node:fs";
import type { Readable } from "node:stream";
import type { Dispatcher } from "undici";
import { lazy } from "./collections.ts";
import { messageOf, WsError } from "./error.ts";

export interface HttpRequest {
  readonly method: "GET" | "HEAD" | "PUT" | "DELETE";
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
  readonly body: AsyncIterable<Buffer>;
  header(name: string): string | undefined;
  /** Frees the connection of a response whose body is not wanted. */
  discard(): Promise<void>;
}

/** Requests in flight to one origin: enough to hide a slow link's round trips. */
export const CONNECTIONS = 16;
const MOST_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

export class HttpClient {
  readonly #env: NodeJS.ProcessEnv;
  readonly #dispatcher = lazy(() => this.#connect());
  #connected: Dispatcher | undefined;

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

  /** The host and port of the proxy that is set for such a URL. */
  proxyFor(url: string): string | undefined {
    const { httpProxy, httpsProxy } = proxiesOf(this.#env);
    const proxy = (url.startsWith("https:") && httpsProxy) || httpProxy;
    return proxy ? new URL(proxy).host : undefined;
  }

  async send(request: HttpRequest): Promise<HttpResponse> {
    const dispatcher = await this.#dispatcher();
    const first = new URL(request.url);
    for (let url = first, hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const { authorization } = request;
      const { statusCode, headers, body } = await dispatcher.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method: request.method,
        body: request.body?.(),
        headers: {
          "user-agent": "ws",
          "accept-encoding": "identity",
          ...request.headers,
          ...(authorization && url.origin === first.origin ? { authorization } : {}),
        },
        headersTimeout: this.timeout,
        bodyTimeout: this.timeout,
        highWaterMark: 1 << 18,
      });
      const header = (name: string): string | undefined => [headers[name]].flat()[0];
      const discard = async (): Promise<void> => void (await body.dump().catch(() => {}));
      const location = REDIRECTS.has(statusCode) ? header("location") : undefined;
      if (!location) return { status: statusCode, url, body, header, discard };
      await discard();
      url = redirectTarget(url, location);
    }
    throw new WsError("http.redirect", `${request.url} redirects without end`, {
      hint: "check the repository's URL; a login portal may be in the way",
    });
  }

  dispose(): void {
    void this.#connected?.destroy().catch(() => {});
  }

  async #connect(): Promise<Dispatcher> {
    // Once bundled, a CommonJS library has only a default export.
    const undici = (await import("undici")).default as unknown as typeof import("undici");
    const { Agent, EnvHttpProxyAgent } = undici;
    const env = this.#env;
    const tls = { timeout: this.timeout, ...(await this.#authorities()) };
    const { httpProxy, httpsProxy } = proxiesOf(env);
    const options = { connections: CONNECTIONS, connect: tls };
    this.#connected =
      httpProxy || httpsProxy
        ? new EnvHttpProxyAgent({
            ...options,
            httpProxy,
            httpsProxy,
            noProxy: env.no_proxy ?? env.NO_PROXY ?? "",
            requestTls: tls,
            proxyTls: tls,
            // Company proxies allow tunnels to port 443 alone, so plain HTTP is relayed.
            proxyTunnel: false,
          })
        : new Agent(options);
    return this.#connected;
  }

  async #authorities(): Promise<{ ca?: string[] }> {
    const { WS_CA_FILE, NODE_EXTRA_CA_CERTS } = this.#env;
    if (!WS_CA_FILE) return {};
    const { rootCertificates } = await import("node:tls");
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

function proxiesOf(env: NodeJS.ProcessEnv): { httpProxy: string; httpsProxy: string } {
  return {
    httpProxy: proxyUrl(env.http_proxy || env.HTTP_PROXY),
    httpsProxy: proxyUrl(env.https_proxy || env.HTTPS_PROXY),
  };
}

function proxyUrl(setting: string | undefined): string {
  if (!setting) return "";
  const url = setting.includes("://") ? setting : `http://${setting}`;
  if (URL.canParse(url)) return url;
  // The value is not shown: it may hold a password.
  throw new WsError("usage.environment", "HTTP_PROXY or HTTPS_PROXY is not a URL", {
    hint: "write it as http://proxy.example.com:3128",
  });
}

function redirectTarget(from: URL, location: string): URL {
  const target = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (target?.protocol === "https:" || target?.protocol === from.protocol) return target;
  const where = from.origin + from.pathname;
  throw new WsError("http.redirect", `${where} redirects to an address that is not secure`, {
    hint: "ws follows a redirect from https to https only, and from http to http or https",
  });
}
