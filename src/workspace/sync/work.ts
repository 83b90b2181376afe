/** What a checkout holds that is the user's, and that the server could not give back. */
import { join, posix } from "node:path";
import type { Source } from "../../model/source.ts";
import { count } from "../../platform/text/wording.ts";
import { isSameUrl } from "../../vcs/checkouts.ts";
import { PART_NAMES, repositoriesIn } from "../../vcs/parts.ts";
import type { CommitScope, Head, Server, Target, Vcs } from "../../vcs/vcs.ts";
import type { CheckoutHistory } from "../state.ts";

/** The files of a checkout and its parts, by their paths in the checkout. */
export interface Files {
  readonly modified: readonly string[];
  /** Those of the modified files that the user has told the tool to overlook. */
  readonly hidden: readonly string[];
  /** Untracked or ignored. A folder stands for all that is in it. */
  readonly loose: readonly string[];
  /** Those of the loose files that are not ignored. */
  readonly untracked: readonly string[];
  /** Such as a merge that has been begun. Each continues a sentence about the checkout. */
  readonly operations: readonly string[];
}

function within({ protocol }: Vcs, path: string): string {
  return path ? ` in its ${PART_NAMES[protocol]} ${path}` : "";
}

export async function filesIn(vcs: Vcs, dir: string): Promise<Files> {
  const files = {
    modified: [] as string[],
    hidden: [] as string[],
    loose: [] as string[],
    untracked: [] as string[],
    operations: [] as string[],
  };
  for (const { path } of await repositoriesIn(vcs, dir)) {
    const {
      modified,
      hidden = [],
      untracked,
      ignored,
      operation,
    } = await vcs.files(join(dir, path));
    const fromTop = (file: string): string => posix.join(path, file);
    files.modified = files.modified.concat(modified.map(fromTop));
    files.hidden = files.hidden.concat(hidden.map(fromTop));
    files.untracked = files.untracked.concat(untracked.map(fromTop));
    files.loose = files.loose.concat([...untracked, ...ignored].map(fromTop));
    if (operation) files.operations.push(`has an unfinished ${operation}${within(vcs, path)}`);
  }
  return files;
}

export function someOf(paths: readonly string[]): string {
  const more = paths.length > 3 ? ` and ${paths.length - 3} more` : "";
  return paths.slice(0, 3).join(", ") + more;
}

export function changesIn({ modified, operations }: Files): string[] {
  return [
    ...operations,
    ...(modified.length > 0 ? [`has uncommitted changes (${someOf(modified)})`] : []),
  ];
}

export function unpushedCommits(commits: number, where = ""): string[] {
  return commits > 0 ? [`has ${count(commits, "unpushed commit")}${where}`] : [];
}

export async function unpushedInParts(vcs: Vcs, dir: string, all = false): Promise<string[]> {
  const found: string[] = [];
  for (const { path } of (await repositoriesIn(vcs, dir)).slice(1))
    found.push(...unpushedCommits(await vcs.unpushed(join(dir, path), { all }), within(vcs, path)));
  return found;
}

export async function unpushedIn(
  vcs: Vcs,
  dir: string,
  scope: CommitScope,
  server?: Server,
): Promise<string[]> {
  const commits = await vcs.unpushed(dir, scope, server);
  return [...unpushedCommits(commits), ...(await unpushedInParts(vcs, dir, scope.all))];
}

/** The branch that the checkout is on, if neither a manifest nor ws chose it. */
export async function ownBranchOf(
  vcs: Vcs,
  dir: string,
  head: Head,
  { cloned, origin }: CheckoutHistory,
  wanted: Source,
  target: Target | undefined,
): Promise<string | undefined> {
  if (vcs.protocol === "svn") {
    const isChosen = [origin?.url ?? head.url, wanted.url].some((url) =>
      isSameUrl(url, head.url ?? ""),
    );
    return isChosen ? undefined : head.url;
  }
  const { branch } = head;
  const chosen = [wanted.branch, wanted.revision, target?.branch, origin?.branch];
  if (!branch || !head.revision || chosen.includes(branch)) return undefined;
  const { all, main } = await vcs.serverBranches(dir);
  // Of a clone by an earlier release, it is not known which of the server's branches it was put on.
  return (cloned && !origin ? all : main).includes(branch) ? undefined : branch;
}
