import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import http from "node:http";
import https from "node:https";
import { vi } from "vitest";
import { issueCertificates } from "./certificates.ts";
import type { Folder } from "./folder.ts";
import { freePort } from "./loopback.ts";
import { startProcess } from "./process.ts";
import type { Sandbox } from "./sandbox.ts";
import type { Tools } from "./tools.ts";

export interface NginxOptions {
  /** Passwords by user name. With any, every request needs basic authentication. */
  users?: Record<string, string>;
  /** Serves HTTPS, with a certificate from a CA of its own. */
  tls?: boolean;
  /** Accepts PUT and DELETE. */
  webdav?: boolean;
  /** More directives for the `location /` block. */
  directives?: string;
}

interface LoggedRequest {
  method: string;
  /** Without the leading slash, so equal to the file's path in the served folder. */
  path: string;
  status: number;
  /** The user name that the request carried, or "". */
  user: string;
}

export interface Nginx {
  url: string;
  port: number;
  /** The PEM file of the CA, with `tls`. */
  caFile: string | undefined;
  /** The requests since the last call. */
  takeRequests(): Promise<LoggedRequest[]>;
  stop(): Promise<void>;
}

/** Serves a folder, with listings, by real nginx on loopback until the test ends. */
export async function startNginx(
  sandbox: Sandbox,
  tools: Tools,
  root: Folder,
  options: NginxOptions = {},
): Promise<Nginx> {
  const program = tools.need("nginx");
  const folder = await sandbox.folder("nginx");
  const tls = options.tls ? await issueCertificates(sandbox, tools) : undefined;
  const users = Object.entries(options.users ?? {});
  await folder.write("users", users.map(passwordLine).join(""));

  const directives = [
    users.length > 0 ? "auth_basic repository; auth_basic_user_file users;" : "",
    options.webdav ? "dav_methods PUT DELETE; create_full_put_path on;" : "",
    options.directives ?? "",
  ];
  const site = (port: number) => `
    listen 127.0.0.1:${port} ${tls ? "ssl" : ""};
    ${tls ? `ssl_certificate "${tls.certificate}"; ssl_certificate_key "${tls.key}";` : ""}
    location / { root "${root.dir}"; autoindex on; ${directives.join(" ")} }`;
  const { port, stop } = await launch(sandbox, program, folder, site);
  const url = `${tls ? "https" : "http"}://127.0.0.1:${port}`;

  let taken = 0;
  async function takeRequests(): Promise<LoggedRequest[]> {
    await awaitAccessLog(url, tls?.ca);
    const lines = (await folder.read("access.log")).split("\n").slice(taken, -1);
    taken += lines.length;
    return lines.map((line) => JSON.parse(line)).map((it) => ({ ...it, path: it.path.slice(1) }));
  }
  return { url, port, caFile: tls?.ca, takeRequests, stop };
}

function passwordLine([user, password]: [string, string]): string {
  return `${user}:{SHA}${createHash("sha1").update(password).digest("base64")}\n`;
}

async function launch(
  sandbox: Sandbox,
  program: string,
  folder: Folder,
  site: (port: number) => string,
) {
  for (;;) {
    const port = await freePort();
    await folder.write("nginx.conf", configuration(site(port)));
    const nginx = startProcess(sandbox, [program, "-p", folder.dir, "-c", "nginx.conf"]);
    let ended = false;
    void nginx.result.then(() => {
      ended = true;
    });
    // nginx writes its process id once it listens.
    await vi.waitUntil(() => ended || folder.exists("nginx.pid"), { timeout: 60_000, interval: 5 });
    const stop = async () => {
      nginx.kill("SIGKILL");
      await nginx.result;
    };
    if (!ended) return { port, stop };
    const { stderr } = nginx.output;
    if (!stderr.includes("already in use")) throw new Error(`nginx did not start:\n${stderr}`);
  }
}

/** One process with every path in its own folder, so that any user can run it. */
function configuration(site: string): string {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  return `
    daemon off;
    master_process off;
    pid nginx.pid;
    error_log stderr;
    events {}
    http {
      ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join(" ")}
      types { application/zip zip; text/xml xml; text/html html; }
      default_type application/octet-stream;
      client_max_body_size 0;
      log_format json escape=json
        '{"method":"$request_method","path":"$uri","status":$status,"user":"$remote_user"}';
      access_log access.log json;
      server {
        ${site}
        location = /.ping { access_log off; return 204; }
      }
    }`;
}

/** nginx logs after it answers. Its one thread has done so by the time it answers again. */
async function awaitAccessLog(url: string, caFile: string | undefined): Promise<void> {
  const ca = caFile === undefined ? undefined : await readFile(caFile);
  const get = ca === undefined ? http.get : https.get;
  const [response] = await once(get(`${url}/.ping`, { ca, agent: false }), "response");
  response.resume();
}
