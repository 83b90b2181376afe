// Apache httpd in front of git-http-backend, `hg serve` and mod_dav_svn, as a company would run them.
import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs/promises";
import http from "node:http";
import path from "node:path";
import { vi } from "vitest";
import type { Folder } from "./folder.ts";
import { freePort } from "./loopback.ts";
import { startProcess } from "./process.ts";
import type { Sandbox } from "./sandbox.ts";
import type { SourceRepository } from "./source-repository.ts";
import type { Tools } from "./tools.ts";

interface LoggedRequest {
  path: string;
  status: number;
  /** The user name that the request carried, or "". Only a server with users records it. */
  user: string;
}

export interface Apache {
  origin: string;
  urlOf(repository: SourceRepository): string;
  /** The repository's entry in `sourceDependencies`, on this server. */
  entry(repository: SourceRepository): Record<string, string>;
  /** The requests since the last call. */
  takeRequests(): Promise<LoggedRequest[]>;
}

const modules = `mpm_prefork alias auth_basic authn_core authn_file authz_core authz_user
  cgi dav dav_svn env proxy proxy_http`.split(/\s+/);
const patience = { timeout: 60_000, interval: 5 };

/**
 * Serves the repositories in `git/`, `hg/` and `svn/` on loopback until the test ends.
 * Those of Mercurial must exist by now.
 */
export async function startApache(
  sandbox: Sandbox,
  tools: Tools,
  root: Folder,
  users: Record<string, string> = {},
): Promise<Apache> {
  const program = tools.need("apache");
  const moduleFolder = path.dirname(tools.need("apache-svn"));
  const folder = await sandbox.folder("apache");
  // Apache will not serve as root, so the user that it becomes must be let in.
  await fs.chmod(sandbox.dir, 0o711);
  await folder.write("users", Object.entries(users).map(passwordLine).join(""));
  await folder.write(".gitconfig", "[safe]\ndirectory = *\n");
  const gitPrograms = (await tools.run("git", ["--exec-path"])).stdout.trim();

  const guard = `AuthType Basic
    AuthName sources
    AuthUserFile users
    Require valid-user`;
  const loads = modules.map((name) => `LoadModule ${name}_module "${moduleFolder}/mod_${name}.so"`);
  const site = `
    ${loads.join("\n")}
    ${await proxyToHg(sandbox, tools, root, folder)}
    ScriptAlias /git/ "${gitPrograms}/git-http-backend/"
    SetEnv GIT_PROJECT_ROOT "${root.path("git")}"
    SetEnv GIT_HTTP_EXPORT_ALL 1
    SetEnv HOME "${folder.dir}"
    <Location /svn>
      DAV svn
      SVNParentPath "${root.path("svn")}"
      SVNAllowBulkUpdates Prefer
    </Location>
    <Location />
      ${Object.keys(users).length > 0 ? guard : ""}
    </Location>`;
  const origin = await launch(sandbox, program, folder, site);

  let taken = 0;
  async function takeRequests(): Promise<LoggedRequest[]> {
    // Apache logs after it answers. Its one process has done so by the time it answers again.
    const [response] = await once(http.get(`${origin}/.ping`, { agent: false }), "response");
    response.resume();
    const lines = (await folder.read("access.log")).split("\n").slice(taken, -1);
    taken += lines.length;
    return lines.map(parseLogLine).filter((request) => request.path !== "/.ping");
  }
  const urlOf = ({ protocol, name }: SourceRepository) => `${origin}/${protocol}/${name}`;
  const entry = (repository: SourceRepository) => ({ [repository.protocol]: urlOf(repository) });
  return { origin, urlOf, entry, takeRequests };
}

function passwordLine([user, password]: [string, string]): string {
  return `${user}:{SHA}${createHash("sha1").update(password).digest("base64")}\n`;
}

function parseLogLine(line: string): LoggedRequest {
  const [status, user = "", path = ""] = line.split("\t");
  return { path, status: Number(status), user: user === "-" || user === '""' ? "" : user };
}

/** Starts `hg serve`, if it has anything to serve, and gives the directive to reach it. */
async function proxyToHg(sandbox: Sandbox, tools: Tools, root: Folder, folder: Folder) {
  if (!(await root.exists("hg"))) return "";
  await folder.write("hgweb.conf", `[paths]\n/ = ${root.path("hg")}/*\n`);
  const options = ["--address=127.0.0.1", "--port=0", "--print-url", "--web-conf=hgweb.conf"];
  const hg = startProcess(sandbox, [tools.need("hg"), "serve", ...options], { cwd: folder.dir });
  const [, port] = await vi.waitUntil(() => /:(\d+)\//.exec(hg.output.stdout), patience);
  return `ProxyPass /hg/ http://127.0.0.1:${port}/ disablereuse=On`;
}

/** Starts one process with every path in its own folder, and gives its origin. */
async function launch(sandbox: Sandbox, program: string, folder: Folder, site: string) {
  for (;;) {
    const address = `127.0.0.1:${await freePort()}`;
    await folder.write(
      "httpd.conf",
      `ServerName ${address}
       Listen ${address}
       ${process.getuid?.() === 0 ? "User #65534\nGroup #65534" : ""}
       DocumentRoot "${folder.dir}"
       DefaultRuntimeDir .
       PidFile httpd.pid
       ErrorLog error.log
       CustomLog access.log "%>s\\t%u\\t%U"
       KeepAlive Off
       ${site}\n`,
    );
    const apache = startProcess(sandbox, [program, "-X", "-d", folder.dir, "-f", "httpd.conf"]);
    let ended = false;
    void apache.result.then(() => {
      ended = true;
    });
    // Apache writes its process id once it listens.
    await vi.waitUntil(() => ended || folder.exists("httpd.pid"), patience);
    if (!ended) return `http://${address}`;
    const { stderr } = apache.output;
    if (!stderr.includes("already in use")) throw new Error(`Apache did not start:\n${stderr}`);
  }
}
