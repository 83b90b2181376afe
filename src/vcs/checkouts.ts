/** What can be told about a checkout without starting its tool. */
import { join, resolve } from "node:path";
import { isOnThisMachine, PROTOCOLS, type Protocol, plainUrl, urlKey } from "../model/source.ts";
import { isFolder, lstatIfExists, readIfPresent } from "../platform/fs/files.ts";
import { pathKey, realPath } from "../platform/fs/paths.ts";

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

/**
 * Equal for two spellings of one repository. On this machine links are followed, and `lib` means
 * `lib.git` only if there is no `lib`. A relative path starts at `base`.
 */
export function placeOf(url: string, base = ""): string {
  if (!isOnThisMachine(url)) return urlKey(url);
  const path = resolve(base, plainUrl(url)).replace(/[/\\]\.git$/, "");
  return pathKey(realPath([path, `${path}.git`].find(isFolder) ?? path));
}

export function isSameUrl(a: string | undefined, b: string, base?: string): boolean {
  return a !== undefined && placeOf(a, base) === placeOf(b, base);
}

/** Files of which one changes whenever the checkout's URL, revision or branch does. */
export function stateFilesOf(dir: string, protocol: Protocol): string[] {
  if (protocol === "svn") return [join(dir, ".svn", "wc.db")];
  if (protocol === "hg") return ["dirstate", "branch", "hgrc"].map((it) => join(dir, ".hg", it));
  const { own, common } = gitFolders(dir);
  const head = join(own, "HEAD");
  const branch = /^ref: (.+)/.exec(readIfPresent(head)?.toString() ?? "")?.[1] ?? "HEAD";
  const shared = ["config", "packed-refs", "reftable/tables.list", branch];
  const sparse = ["config.worktree", "info/sparse-checkout"].map((file) => join(own, file));
  return [head, ...sparse, ...shared.map((file) => join(common, file))];
}
