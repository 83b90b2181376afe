// The team that docs/team.md describes: its servers, its three repositories, and its people.
import { spawn } from "node:child_process";
import fs from "node:fs/promises";
import net from "node:net";
import type { Folder } from "../support/folder.ts";
import { listen } from "../support/loopback.ts";
import { test as base } from "../support/native-fixtures.ts";
import { type Environment, requireExitCode, startProcess } from "../support/process.ts";
import type { Sandbox } from "../support/sandbox.ts";
import { pathWithWs, type Reader, withRealPlaces } from "./follow.ts";
import { blocksIn, checkout, readPage } from "./manual.ts";

export const page = readPage("docs/team.md");

const NOBODY = 65534;

const GIT_SETTINGS = `[user]
name = Test
email = test@example.com
[init]
defaultBranch = main
`;

const MAIN = `#include <core.h>
#include <net.h>
#include <zlib_version.h>
#include <cstdio>
int main() { std::printf("core %d, net %d\\n", core(), net()); }
`;

/** Someone with a home folder and a cache of their own. */
export interface Person extends Reader {
  readonly home: Folder;
  /** Runs a script that must succeed, with the page's names for places. Gives what it printed. */
  run(script: string, options?: { cwd?: string; env?: Environment }): Promise<string>;
}

interface Team {
  /** Made the repositories, and is in a workspace of `app`. */
  readonly colleague: Person;
  /** Is in an empty folder. */
  newcomer(): Promise<Person>;
  /** Is in a fresh clone of `app`, on which ws has not run. */
  member(): Promise<Person>;
  /** The same, as a user who can read that folder but not write to it. */
  guestOf(folder: string): Promise<Person>;
  /** What both servers were asked for since the last call. */
  takeRequests(): string[];
}

/** Serves the repositories in a folder, also for pushing, and notes each one that is asked for. */
async function serveGit(sandbox: Sandbox, root: string, requests: string[]): Promise<string> {
  const options = ["--export-all", "--enable=receive-pack", "--log-destination=none"];
  const server = net.createServer({ allowHalfOpen: true }, (socket) => {
    const daemon = spawn("git", ["daemon", "--inetd", ...options, `--base-path=${root}`]);
    sandbox.defer(() => daemon.kill());
    socket.once("data", (line) => requests.push(/ ([^\0]*)/.exec(String(line))?.[1] ?? ""));
    // git hangs up as soon as it has what it needs.
    for (const stream of [socket, daemon.stdin]) stream.on("error", () => daemon.kill());
    socket.pipe(daemon.stdin);
    daemon.stdout.pipe(socket);
  });
  return `git://127.0.0.1:${await listen(sandbox, server)}`;
}

/** A PATH with copies of ws and Node, since the originals may lie where only root can enter. */
async function pathForNobody(sandbox: Sandbox): Promise<string> {
  const copy = await sandbox.folder("installation");
  for (const part of ["bin", "dist", "package.json"])
    await fs.cp(checkout.path(part), copy.path(part), { recursive: true });
  await fs.copyFile(process.execPath, copy.path("node"));
  return `${copy.dir}:${await pathWithWs(sandbox, copy)}`;
}

export const test = base.extend<{ team: Team }>({
  team: async ({ sandbox, tools, repo, serve, workspace }, use) => {
    tools.need("git");
    await repo.add("org.zlib:zlib:1.3.1", { "include/zlib_version.h": "" });
    const modules = await serve(repo);
    const [store, gitRequests] = [await sandbox.folder("git"), [] as string[]];
    const places = {
      "https://repo.example.com": modules.url,
      "https://git.example.com": await serveGit(sandbox, store.dir, gitRequests),
      ...Object.fromEntries(
        ["/ci/cache", "/opt/ws", "/srv/ws", "/tmp/app"].map((it) => [it, sandbox.path(`.${it}`)]),
      ),
    };
    const PATH = await pathWithWs(sandbox);

    const person = (home: Folder, reader: Reader): Person => ({
      ...reader,
      home,
      async run(script, { cwd = reader.cwd, env } = {}) {
        const command = [...reader.shell, "-ec", withRealPlaces(script, places)];
        const { result } = startProcess(sandbox, command, { cwd, env: { ...reader.env, ...env } });
        return requireExitCode(0, command, await result).stdout;
      },
    });
    const newcomer = async (): Promise<Person> => {
      const home = await sandbox.folder("person");
      await home.write(".gitconfig", GIT_SETTINGS);
      const env = { ...workspace.env, HOME: home.dir, WS_HOME: home.path(".ws-home"), PATH };
      return person(home, { shell: [tools.need("bash")], cwd: home.dir, env, places });
    };
    const member = async (): Promise<Person> => {
      const { home, run, ...reader } = await newcomer();
      await run("git clone -q https://git.example.com/app.git");
      return person(home, { ...reader, cwd: home.path("app") });
    };
    const guestOf = async (folder: string): Promise<Person> => {
      const guest = await member();
      if (process.getuid?.() !== 0) {
        // Only root can become another user.
        await guest.run(`chmod -R a-w ${folder}`);
        return guest;
      }
      await guest.run(`chmod 755 "${sandbox.dir}"; chown -R ${NOBODY}:${NOBODY} "$HOME"`);
      const ids = [`--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"];
      const shell = [tools.need("setpriv"), ...ids, ...guest.shell];
      const env = { ...guest.env, PATH: await pathForNobody(sandbox) };
      return person(guest.home, { ...guest, shell, env });
    };
    const takeRequests = (): string[] => [
      ...gitRequests.splice(0),
      ...modules.requests.splice(0).map(({ path }) => path),
    ];

    const { home, run, ...founder } = await newcomer();
    for (const name of ["core", "net"]) {
      await home.write(`${name}/ws.yaml`, `native: { libraries: { ${name}: {} } }\n`);
      await home.write(`${name}/src/main/public/${name}.h`, `int ${name}();\n`);
      await home.write(`${name}/src/main/cpp/${name}.cpp`, `int ${name}() { return 1; }\n`);
    }
    const [manifest] = blocksIn("yaml", [page]);
    await home.write("app/ws.yaml", withRealPlaces(manifest.text, places));
    await home.write("app/src/main/cpp/main.cpp", MAIN);
    for (const name of ["core", "net", "app"]) {
      await run(
        `git init -q --bare "${store.path(name)}.git"
         cd ${name}; git init -q; git remote add origin https://git.example.com/${name}.git
         ${name === "app" ? "ws sync pin" : ""}
         git add .; git commit -qm Start; git push -qu origin main`,
      );
    }
    const colleague = person(home, { ...founder, cwd: home.path("app") });
    await use({ colleague, newcomer, member, guestOf, takeRequests });
  },
});
