import type { Agent, AgentOptions } from "node:http";
import { HttpProxyAgent } from "http-proxy-agent";
import { HttpsProxyAgent } from "https-proxy-agent";

/** Company proxies allow tunnels to port 443 alone, so plain HTTP is relayed instead. */
export function proxyAgent(url: URL, proxy: URL, options: AgentOptions): Agent {
  return url.protocol === "https:"
    ? new HttpsProxyAgent(proxy, options)
    : new HttpProxyAgent(proxy, { ...options, keepAlive: false });
}
