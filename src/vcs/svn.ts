import { pathToFileURL } from "node:url";
import { isLocalUrl, originOf, type Source } from "../model/source.ts";
import { WsError } from "../platform/error.ts";
import { runProcess } from "../platform/process/run.ts";
import { loginOf, runTool, toolEnvironment } from "./tool.ts";
import type { Access, ToolContext, Vcs } from "./vcs.ts";

type RunSvn = (...args: string[]) => Promise<string>;

/** Each password store would offer the server the same password once more. */
const NO_STORES = "--config-option=config:auth:password-stores=";

/** Of the seven columns of `svn status`: the content, the properties, a tree conflict. */
const CHANGED = /^(?:[ACDMR?!~].{6}|.[CM].{5}|.{6}C) /;

function runner(context: ToolContext, access: Access, source?: Source, cwd?: string): RunSvn {
  const login = loginOf(access);
  const options = login
    ? [`--username=${login.username}`, "--password-from-stdin", "--no-auth-cache", NO_STORES]
    : [];
  const call = { env: toolEnvironment(context, access), input: login?.password, source, cwd };
  return (...args) => runTool("svn", ["--non-interactive", ...options, ...args], call);
}

/** The URLs in one line of `svn:externals`, which the folder `owner` has. */
function urlsIn(definition: string, owner: string, root: string): string[] {
  const words = definition.match(/"[^"]*"|'[^']*'|(?:\\.|\S)+/g) ?? [];
  return words
    .map((word) => word.replace(/^["']|["']$|\\/g, ""))
    .filter((word) => /^(\^\/|\.\.\/|\/|[a-z][\w+.-]*:\/\/)/i.test(word))
    .map((word) => (word.startsWith("^") ? [`.${word.slice(1)}`, root] : [word, owner]))
    .map(([url = "", base]) =>
      URL.canParse(url, `${base}/`) ? new URL(url, `${base}/`).href : url,
    );
}

/** svn gives its one login to every server that an external names, so these are looked up first. */
async function reachesOtherServers(run: RunSvn, url: string): Promise<boolean> {
  const targets = new Set([url]);
  for (const target of targets) {
    if (originOf(target) !== originOf(url)) return true;
    const properties = await run("propget", "--recursive", "svn:externals", "--", target);
    if (properties.trim() === "") continue;
    const root = (await run("info", "--show-item=repos-root-url", "--", target)).trim();
    let owner = target;
    for (const line of properties.split(/\r?\n/)) {
      const [, folder = owner, definition = line] = /^(\S+:\/\/\S+) - (.*)/.exec(line) ?? [];
      owner = folder;
      if (definition.trimStart().startsWith("#")) continue;
      for (const external of urlsIn(definition, owner, root)) targets.add(external);
    }
  }
  return false;
}

/** svn also takes its login along when it is redirected, so that is tried without one first. */
async function refuseRedirect(
  context: ToolContext,
  source: Source,
  target: string,
  into: string,
): Promise<void> {
  const checkout = ["checkout", "--depth=empty", "--", target, `${into}-trial`];
  const command = ["svn", "--non-interactive", ...checkout];
  const { stdout } = await runProcess({ command, env: toolEnvironment(context) });
  const redirects = [...stdout.matchAll(/^Redirecting to URL '(.*)'/gm)].map(([, url = ""]) => url);
  const foreign = redirects.find((url) => originOf(url) !== originOf(source.url));
  if (foreign === undefined) return;
  const message = `${source.url} has moved to ${foreign}, which must not get its password`;
  throw new WsError("vcs.redirect", message, {
    hint: "if you trust that server, put the new URL into the manifest",
  });
}

export function svn(context: ToolContext): Vcs {
  return {
    protocol: "svn",

    async clone(source, into, access) {
      const address = isLocalUrl(source.url) ? pathToFileURL(source.url).href : source.url;
      // The `@` is always there, or svn would take one in the URL for it.
      const target = `${address}@${source.revision ?? ""}`;
      if (access.secret) await refuseRedirect(context, source, target, into);
      const run = runner(context, access, source);
      const apart = access.secret !== undefined && (await reachesOtherServers(run, target));
      await run(
        "checkout",
        "--quiet",
        ...(apart ? ["--ignore-externals"] : []),
        "--",
        target,
        into,
      );
      if (!apart) return [];
      const message =
        "its externals were left out: one is on a server that must not get the password";
      const hint = "run `svn update` in the checkout, or let svn store the login itself";
      return [{ message, hint }];
    },

    async head(dir) {
      const run = runner(context, {}, undefined, dir);
      const item = async (name: string): Promise<string> =>
        (await run("info", `--show-item=${name}`)).trim();
      const [url, revision] = await Promise.all([item("url"), item("revision")]);
      return { url, revision, branch: undefined };
    },

    async isAt(_, head, revision) {
      // HEAD and dates mean whatever the server says.
      return !/^r?\d+$/.test(revision) || revision.replace("r", "") === head.revision;
    },

    async changes(dir) {
      const output = await runner(context, {}, undefined, dir)("status", "--ignore-externals");
      const lines = output.split(/\r?\n/).filter((line) => CHANGED.test(line));
      return lines.map((line) => line.slice(8).replaceAll("\\", "/"));
    },
  };
}
