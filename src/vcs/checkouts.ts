/** What can be told about a checkout without starting its tool. */
import { join, resolve } from "node:path";
import { PROTOCOLS, type Protocol } from "../model/source.ts";
import { isFolder, lstatIfExists, readIfPresent } from "../platform/fs/files.ts";

/** The system whose checkout has `dir` as its top. A checkout can hold another's folder. */
export function protocolAt(dir: string, expected: Protocol = "git"): Protocol | undefined {
  return [expected, ...PROTOCOLS].find((protocol) => lstatIfExists(join(dir, `.${protocol}`)));
}

/** In a linked worktree or a submodule `.git` is a file that says where the real folder is. */
export function gitFolders(top: string): { readonly own: string; readonly common: string } {
  const dotGit = join(top, ".git");
  const pointer = isFolder(dotGit) ? undefined : readIfPresent(dotGit)?.toString();
  const own = pointer ? resolve(top, pointer.replace(/^gitdir:/, "").trim()) : dotGit;
  const common = readIfPresent(join(own, "commondir"))?.toString().trim() ?? ".";
  return { own, common: resolve(own, common) };
}

/** Files of which one changes whenever the checkout's URL, revision or branch does. */
export function stateFilesOf(dir: string, protocol: Protocol): string[] {
  if (protocol === "svn") return [join(dir, ".svn", "wc.db")];
  if (protocol === "hg") return ["dirstate", "branch", "hgrc"].map((it) => join(dir, ".hg", it));
  const { own, common } = gitFolders(dir);
  const head = join(own, "HEAD");
  const branch = /^ref: (.+)/.exec(readIfPresent(head)?.toString() ?? "")?.[1] ?? "HEAD";
  const shared = ["config", "packed-refs", "reftable/tables.list", branch];
  return [head, ...shared.map((file) => join(common, file))];
}
