/** Starts Mercurial, with the login that a server needs. */
import { originOf } from "../../model/source.ts";
import { templatePath } from "../../platform/bundle-path.ts";
import { loginOf, runTool, toolEnvironment } from "../tool.ts";
import type { Server, ToolContext } from "../vcs.ts";

export type RunHg = (...args: string[]) => Promise<string>;

/** Gives the function that runs hg in a folder. */
export type Hg = (dir: string) => RunHg;

export function hgWith(context: ToolContext, server?: Server): Hg {
  const login = loginOf(server);
  const env = {
    ...toolEnvironment(context, server),
    HGPLAIN: "1",
    PYTHONDONTWRITEBYTECODE: "1",
    WS_PREFIX: server && login && `${originOf(server.source.url)}/`,
    WS_USERNAME: login?.username,
    WS_PASSWORD: login?.password,
  };
  const options = [
    ...["--noninteractive", "--config", "ui.slash=true"],
    ...(login ? ["--config", `extensions.wslogin=${templatePath("hg-login.py")}`] : []),
  ];
  return (cwd) =>
    (...args) =>
      runTool("hg", [...options, ...args], { cwd, env, source: server?.source });
}

/** A name as part of a revision set. */
export function quoted(name: string): string {
  return `'${name.replace(/['\\]/g, "\\$&")}'`;
}

export async function nodesOf(run: RunHg, revisions: string): Promise<string[]> {
  return (await run("log", `--rev=${revisions}`, "--template={node}\\n")).match(/\w+/g) ?? [];
}
