/** Starts Subversion, with the login that a server needs. */
import { pathToFileURL } from "node:url";
import { parseXml, type XmlElement } from "../../formats/xml.ts";
import { isLocalUrl, type Source } from "../../model/source.ts";
import { loginOf, runTool, toolEnvironment } from "../tool.ts";
import type { Server, ToolContext } from "../vcs.ts";

export type RunSvn = (...args: string[]) => Promise<string>;

/** Each password store would offer the server the same password once more. */
const NO_STORES = "--config-option=config:auth:password-stores=";

export function svnIn(context: ToolContext, cwd?: string, server?: Server): RunSvn {
  const login = loginOf(server);
  const options = login
    ? [`--username=${login.username}`, "--password-from-stdin", "--no-auth-cache", NO_STORES]
    : [];
  const call = {
    env: toolEnvironment(context, server),
    input: login?.password,
    source: server?.source,
    cwd,
  };
  return (...args) => runTool("svn", ["--non-interactive", ...options, ...args], call);
}

/** The `@` is always there, or svn would take one in the URL for it. */
export function addressOf({ url, revision }: Source, at = revision ?? ""): string {
  return `${isLocalUrl(url) ? pathToFileURL(url).href : url}@${at}`;
}

/** Runs a command with `--xml`, and gives the elements of one name at any depth. */
export async function elementsOf(
  run: RunSvn,
  name: string,
  [command = "", ...args]: readonly string[],
): Promise<XmlElement[]> {
  const within = (element: XmlElement): XmlElement[] =>
    element.name === name ? [element] : element.children.flatMap(within);
  return within(parseXml(await run(command, "--xml", ...args), `the output of svn ${command}`));
}
