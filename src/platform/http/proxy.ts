/** The proxy settings of the environment, read as curl reads them. */
import { WsError } from "../error.ts";
import { isExempt } from "./no-proxy.ts";

const FOR_HTTP = ["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"];
/** Unlike curl, ws takes the proxy for plain HTTP if no other is set. */
const FOR_HTTPS = ["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY", ...FOR_HTTP];

/** The proxy to reach `url` through, if any. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv): URL | undefined {
  const variable = (url.protocol === "https:" ? FOR_HTTPS : FOR_HTTP).find((name) => env[name]);
  const setting = variable && env[variable];
  if (!setting || isExempt(url, env.no_proxy || env.NO_PROXY || "")) return undefined;
  const address = setting.includes("://") ? setting : `http://${setting}`;
  const isKnown = /^(https?|socks(4a?|5h?)?):/i.test(address);
  if (isKnown && URL.canParse(address)) return new URL(address);
  // The value is not shown: it may hold a password.
  throw new WsError("usage.environment", `${variable} is not an http(s) or SOCKS URL`, {
    hint: "write it as http://proxy.example.com:3128 or socks5h://proxy.example.com:1080",
  });
}
