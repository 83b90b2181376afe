// Serves git repositories on loopback with git's own HTTP backend, and counts the traffic.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

/** @typedef {{ requests: number, bytes: number }} Traffic The bytes go both ways, with headers. */

/**
 * The server lives until this process ends.
 * @param {string} root The folder that holds the repositories.
 * @returns {Promise<{ url: string, takeTraffic: () => Traffic }>} `takeTraffic` gives what the
 *   server has seen since the last call.
 */
export async function serveGit(root) {
  let requests = 0;
  let sockets = [];
  const server = createServer((request, response) => {
    requests++;
    return answer(root, request, response);
  });
  server.on("connection", (socket) => sockets.push(socket));
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const takeTraffic = () => {
    const bytes = sockets.reduce((sum, it) => sum + it.bytesRead + it.bytesWritten, 0);
    const traffic = { requests, bytes };
    [requests, sockets] = [0, []];
    return traffic;
  };
  return { url: `http://127.0.0.1:${server.address().port}`, takeTraffic };
}

/**
 * Runs `git http-backend` as a CGI program.
 * @param {string} root
 * @param {import("node:http").IncomingMessage} request
 * @param {import("node:http").ServerResponse} response
 */
async function answer(root, request, response) {
  const [path, query = ""] = request.url.split("?");
  const env = {
    PATH: process.env.PATH,
    GIT_PROJECT_ROOT: root,
    GIT_HTTP_EXPORT_ALL: "1",
    GIT_PROTOCOL: request.headers["git-protocol"],
    REQUEST_METHOD: request.method,
    PATH_INFO: path,
    QUERY_STRING: query,
    CONTENT_TYPE: request.headers["content-type"],
    HTTP_CONTENT_ENCODING: request.headers["content-encoding"],
  };
  const backend = spawn("git", ["http-backend"], { env, stdio: ["pipe", "pipe", "inherit"] });
  request.pipe(backend.stdin);
  const output = await buffer(backend.stdout);
  const end = output.indexOf("\r\n\r\n");
  const lines = output.toString("latin1", 0, end).split("\r\n");
  const { Status = "200", ...headers } = Object.fromEntries(lines.map((it) => it.split(": ")));
  response.writeHead(Number.parseInt(Status, 10), headers).end(output.subarray(end + 4));
}
