/** svn offers its one login to any server that it is led to, so ws looks where it would be led. */
import { originOf, type Source } from "../../model/source.ts";
import { WsError } from "../../platform/error.ts";
import { runProcess } from "../../platform/process/run.ts";
import { toolEnvironment } from "../tool.ts";
import type { ToolContext } from "../vcs.ts";
import { wordsOf } from "./queries.ts";
import type { RunSvn } from "./run.ts";

/** The URLs in one line of `svn:externals`, which the folder `owner` has. */
function urlsIn(definition: string, owner: string, root: string): string[] {
  return wordsOf(definition)
    .filter((word) => /^(\^\/|\.\.\/|\/|[a-z][\w+.-]*:\/\/)/i.test(word))
    .map((word) => (word.startsWith("^") ? [`.${word.slice(1)}`, root] : [word, owner]))
    .map(([url = "", base]) =>
      URL.canParse(url, `${base}/`) ? new URL(url, `${base}/`).href : url,
    );
}

/** Whether an external, at any depth, is on another server. */
export async function reachesOtherServers(run: RunSvn, url: string): Promise<boolean> {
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
export async function refuseRedirect(
  context: ToolContext,
  source: Source,
  target: string,
  scratch: string,
): Promise<void> {
  const checkout = ["checkout", "--depth=empty", "--", target, scratch];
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
