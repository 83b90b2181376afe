import { originOf } from "../model/source.ts";
import { templatePath } from "../platform/bundle-path.ts";
import { loginOf, runTool, toolEnvironment } from "./tool.ts";
import type { Access, ToolContext, Vcs } from "./vcs.ts";

const NO_COMMIT = /^0+$/;

export function hg(context: ToolContext): Vcs {
  const environment = (access?: Access): NodeJS.ProcessEnv => ({
    ...toolEnvironment(context, access),
    HGPLAIN: "1",
    PYTHONDONTWRITEBYTECODE: "1",
  });
  const ask = (cwd: string, ...args: string[]): Promise<string> =>
    runTool("hg", ["--noninteractive", ...args], { cwd, env: environment() });

  return {
    protocol: "hg",

    async clone(source, into, access) {
      const login = loginOf(access);
      const env = {
        ...environment(access),
        WS_PREFIX: login && `${originOf(source.url)}/`,
        WS_USERNAME: login?.username,
        WS_PASSWORD: login?.password,
      };
      const target = source.revision ?? source.branch;
      const args = [
        ...["--noninteractive", "--quiet"],
        ...(login ? ["--config", `extensions.wslogin=${templatePath("hg-login.py")}`] : []),
        ...["clone", ...(target ? [`--updaterev=${target}`] : []), "--", source.url, into],
      ];
      await runTool("hg", args, { env, source });
      return [];
    },

    async head(dir) {
      const template =
        '{node}\\n{ifeq(activebookmark, "", branch, activebookmark)}\\n{get(peerurls, "default")}';
      const output = await ask(dir, "log", "--rev=.", `--template=${template}`);
      const [node = "", branch, url] = output.split(/\r?\n/);
      return { url: url || undefined, revision: NO_COMMIT.test(node) ? undefined : node, branch };
    },

    async isAt(dir, head, revision) {
      if (revision === head.branch) return true;
      const node = await ask(dir, "log", `--rev=${revision}`, "--template={node}").catch(() => "");
      return node === head.revision;
    },

    async changes(dir) {
      const output = await ask(dir, "status", "--no-status", "--print0", "--subrepos", ".");
      return output.split("\0").filter(Boolean);
    },
  };
}
