// Serves a folder from real nginx on loopback, and counts the requests that it gets.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { findTool } from "../scripts/tools.js";

const host = "127.0.0.1";

/**
 * The server lives until this process ends.
 * @param {string} root
 * @param {string} scratch Where its configuration and its log go.
 * @param {number} [delay] Seconds for which it holds back every answer.
 * @returns {Promise<{ url: string, requests: () => string[], requestCount: () => number }>}
 */
export async function serve(root, scratch, delay = 0) {
  const prefix = mkdtempSync(path.join(scratch, "nginx-"));
  const port = await freePort();
  writeFileSync(path.join(prefix, "nginx.conf"), configuration(root, port, delay));
  const nginx = spawn(findTool("nginx"), ["-p", prefix, "-c", "nginx.conf", "-e", "stderr"], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  // A gentler signal would make it complain that its folder has been deleted.
  process.on("exit", () => nginx.kill("SIGKILL"));
  nginx.unref();
  while (!(await accepts(port))) {
    if (nginx.exitCode !== null) throw new Error("nginx did not start");
    await sleep(10);
  }
  const requests = () =>
    readFileSync(path.join(prefix, "access.log"), "utf8").match(/(?<="[A-Z]+ )\S+/g) ?? [];
  return { url: `http://${host}:${port}`, requests, requestCount: () => requests().length };
}

/**
 * One process, which stays the user who started it and so can read that user's files.
 * @param {string} root
 * @param {number} port
 * @param {number} delay
 */
function configuration(root, port, delay) {
  const waiting = `location / { echo_sleep ${delay}; echo_exec @file; } location @file {}`;
  const buffers = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  return `${delay > 0 ? `load_module ${findTool("nginx-echo")};` : ""}
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
  access_log access.log;
  sendfile on;
  ${buffers.map((kind) => `${kind}_temp_path buffers;`).join("\n  ")}
  server {
    listen ${host}:${port};
    root "${root}";
    ${delay > 0 ? waiting : ""}
  }
}
`;
}

async function freePort() {
  const server = createServer().listen(0, host);
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** @param {number} port */
async function accepts(port) {
  const socket = connect(port, host);
  try {
    await once(socket, "connect");
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
