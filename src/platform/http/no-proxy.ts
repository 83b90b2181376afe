/** NO_PROXY as curl reads it, and also with ports and wildcards, as other tools allow. */

const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]/, "$1");

/** `range` is one address, or a range in CIDR notation. */
function isInRange(address: string, range: string): boolean {
  const { BlockList, isIP } = process.getBuiltinModule("node:net");
  const version = isIP(address);
  const [family, length] = version === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  const [, network = "", bits = length] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(network) !== version || Number(bits) > length) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(address, family);
}

function matchesHost(entry: string, host: string): boolean {
  const isAddress = process.getBuiltinModule("node:net").isIP(host) !== 0;
  if (isAddress && !entry.includes("*")) return isInRange(host, entry);
  const domain = entry.replace(/^\*?\.|\.$/g, "");
  const pattern = domain.replace(/[^\w*]/g, "\\$&").replace(/\*+/g, ".*");
  // A domain stands for all that is below it. 10.* must not take in 192.168.10.1 that way.
  const below = isAddress || domain.endsWith("*") ? "" : "(.*\\.)?";
  return domain !== "" && new RegExp(`^${below}${pattern}$`).test(host);
}

export function isExempt(url: URL, noProxy: string): boolean {
  const port = url.port || (url.protocol === "https:" ? "443" : "80");
  const host = withoutBrackets(url.hostname).replace(/\.$/, "");
  return (noProxy.toLowerCase().match(/[^,\s]+/g) ?? []).some((entry) => {
    const [, name = entry, onlyPort = port] = /^([^:]+|\[.*\]):(\d+)$/.exec(entry) ?? [];
    return onlyPort === port && matchesHost(withoutBrackets(name), host);
  });
}
