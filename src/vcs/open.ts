import type { Protocol } from "../model/source.ts";
import type { ToolContext, Vcs } from "./vcs.ts";

export async function openVcs(protocol: Protocol, context: ToolContext): Promise<Vcs> {
  if (protocol === "git") return (await import("./git/git.ts")).git(context);
  if (protocol === "hg") return (await import("./hg/hg.ts")).hg(context);
  return (await import("./svn/svn.ts")).svn(context);
}
