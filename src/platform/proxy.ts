/** The proxy settings of the environment, read as curl reads them. */
import { WsError } from "./error.ts";

function isExempt(url: URL, exemptions: string): boolean {
  const port = url.port || (url.protocol === "https:" ? "443" : "80");
  return exemptions
    .toLowerCase()
    .split(/[,\s]+/)
    .some((entry) => {
      const [, host = entry, onlyPort = port] = /^([^:]+|\[.*\]):(\d+)$/.exec(entry) ?? [];
      const domain = host.replace(/^\*?\./, "");
      const names = [domain, `[${domain}]`].includes(url.hostname);
      const matches = entry === "*" || names || url.hostname.endsWith(`.${domain}`);
      return entry !== "" && matches && onlyPort === port;
    });
}

/** The proxy to reach `url` through, if any. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv): URL | undefined {
  const forHttps = url.protocol === "https:" && (env.https_proxy || env.HTTPS_PROXY);
  const setting = forHttps || env.http_proxy || env.HTTP_PROXY;
  if (!setting || isExempt(url, env.no_proxy ?? env.NO_PROXY ?? "")) return undefined;
  const address = setting.includes("://") ? setting : `http://${setting}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  // The value is not shown: it may hold a password.
  throw new WsError("usage.environment", "HTTP_PROXY or HTTPS_PROXY is not an http(s) URL", {
    hint: "write it as http://proxy.example.com:3128",
  });
}
