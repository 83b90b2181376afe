import { once } from "node:events";
import net from "node:net";
import type { Environment } from "./process.ts";
import type { Sandbox } from "./sandbox.ts";

/** Starts a server on a free loopback port, until the test ends, and returns the port. */
export async function listen(sandbox: Sandbox, server: net.Server): Promise<number> {
  const sockets = new Set<net.Socket>();
  server.on("connection", (socket) => sockets.add(socket));
  sandbox.defer(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as net.AddressInfo).port;
}

/** A port that was free a moment ago, for a program that cannot choose one itself. */
export async function freePort(): Promise<number> {
  const server = net.createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as net.AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Variables that make Node find every host name at 127.0.0.1, without asking DNS. */
export async function allHostsOnLoopback(sandbox: Sandbox): Promise<Environment> {
  const preload = sandbox.path("loopback-hosts.cjs");
  await sandbox.write(
    preload,
    `const dns = require("node:dns");
     const { lookup } = dns;
     dns.lookup = (host, ...rest) => lookup("127.0.0.1", ...rest);`,
  );
  return { NODE_OPTIONS: `--require ${JSON.stringify(preload)}` };
}
