/** What a git checkout knows of itself and of its server. Nothing here asks the server. */
import { join } from "node:path";
import { isCommitId, type Source } from "../../model/source.ts";
import { keyOf } from "../../platform/digest.ts";
import { readIfPresent } from "../../platform/fs/files.ts";
import { gitFolders } from "../checkouts.ts";
import type { CommitScope, Distance, Head, Target } from "../vcs.ts";
import { commitOf, type Git, linesOf, type RunGit, settingsIn } from "./run.ts";

/** The prefixes under which a checkout keeps a server's branches and tags. */
export interface ServerRefs {
  readonly branches: string;
  readonly tags: string;
}

/** The server's tags are kept apart, since `refs/tags` also holds the user's own. */
export function refsOf(remote: string): ServerRefs {
  return { branches: `refs/remotes/${remote}`, tags: "refs/ws/tags" };
}

/** For a URL that the checkout does not have yet, and may never get. */
export const NEXT_REFS: ServerRefs = { branches: "refs/ws/next/heads", tags: "refs/ws/next/tags" };

/** Where a revision is kept that is no branch or tag, and so had to be asked for by name. */
export function refForRevision(revision: string): string {
  return `refs/ws/revisions/${keyOf(revision)}`;
}

export interface Remote {
  readonly name: string;
  readonly url: string | undefined;
}

/** `origin`, or else the first. */
export async function remoteOf(run: RunGit): Promise<Remote> {
  const urls = await settingsIn(run, "^remote\\..*\\.url$");
  const key = urls.has("remote.origin.url") ? "remote.origin.url" : [...urls.keys()][0];
  return {
    name: key?.slice("remote.".length, -".url".length) ?? "origin",
    url: urls.get(key ?? ""),
  };
}

/** `remoteOf` for a checkout, which asks git again only if its settings have changed. */
export function rememberingRemotes(git: Git): (dir: string) => Promise<Remote> {
  const known = new Map<string, Remote>();
  return async (dir) => {
    const { own, common } = gitFolders(dir);
    const files = [join(common, "config"), join(own, "config.worktree")];
    const key = keyOf([dir, files.map((file) => readIfPresent(file)?.toString())]);
    const remote = known.get(key) ?? (await remoteOf(git(dir)));
    known.set(key, remote);
    return remote;
  };
}

export async function positionOf(run: RunGit): Promise<Omit<Head, "url">> {
  const output = await run("rev-parse", "HEAD", "--symbolic-full-name", "HEAD", "--").catch(
    async (error: unknown) => {
      if (await commitOf(run, "HEAD")) throw error;
      return "";
    },
  );
  const [revision, ref = ""] = linesOf(output);
  if (revision) return { revision, branch: /^refs\/heads\/(.+)/.exec(ref)?.[1] };
  return { revision: undefined, branch: (await run("branch", "--show-current")).trim() };
}

/** By name, the branches of a remote. The value of `HEAD` is the branch that it stands for. */
export async function branchesOf(run: RunGit, refs: ServerRefs): Promise<Map<string, string>> {
  const prefix = `${refs.branches}/`;
  const output = await run("for-each-ref", "--format=%(refname) %(objectname) %(symref)", prefix);
  const entries = linesOf(output).map((line) => {
    const [ref = "", commit = "", symbolic] = line.split(" ");
    return [ref.slice(prefix.length), symbolic?.slice(prefix.length) || commit] as const;
  });
  return new Map(entries);
}

function tipOf(branches: ReadonlyMap<string, string>, branch = ""): Target | undefined {
  const commit = branches.get(branch);
  return commit === undefined ? undefined : { commit, branch, isFixed: false };
}

/**
 * For `revision` a tag comes first, as in git. Then comes a branch, so that one named `deadbeef` is
 * found. `isFresh` says that the server's tags have just been fetched, so that no other counts.
 */
export async function locate(
  run: RunGit,
  dir: string,
  { revision, branch }: Source,
  refs: ServerRefs,
  isFresh = false,
): Promise<Target | undefined> {
  const tagged = async (name: string): Promise<Target | undefined> => {
    const commit = await commitOf(run, `${refs.tags}/${name}`);
    if (commit || isFresh) return fixed(commit);
    const own = fixed(await commitOf(run, `refs/tags/${name}`));
    return own && { ...own, isUnconfirmed: true };
  };
  const fixed = (commit: string | undefined): Target | undefined =>
    commit === undefined ? undefined : { commit, isFixed: true };
  if (revision && isCommitId(revision) && !branch) return fixed(await commitOf(run, revision));
  const branches = await branchesOf(run, refs);
  if (!revision || revision === "HEAD") {
    if (!branch) return tipOf(branches, branches.get("HEAD"));
    return tipOf(branches, branch) ?? tagged(branch);
  }
  // A branch that the server no longer has must not keep an old commit from being checked out.
  const on = branch && branches.has(branch) ? { branch } : {};
  const tag = isCommitId(revision) ? undefined : await tagged(revision);
  if (tag) return { ...tag, isAmbiguous: branches.has(revision), ...on };
  if (branches.has(revision)) return tipOf(branches, revision);
  const isHash = /^[0-9a-f]{4,}$/i.test(revision);
  const isOtherRef = !isHash && (await commitOf(run, refForRevision(revision)));
  if (isOtherRef) return { commit: isOtherRef, isFixed: false, ...on };
  // The shallow clones of earlier releases know what they were asked for by this note alone.
  const wasFetched = readIfPresent(join(gitFolders(dir).own, "FETCH_HEAD"))
    ?.toString()
    .match(/^\w+(?=\t\t.*'(.*)')/);
  const isExpression = isHash || /^refs\/|[~^]|-g[0-9a-f]+$/.test(revision);
  const name = isExpression ? revision : `refs/remotes/${revision}`;
  const commit =
    (await commitOf(run, name)) ??
    (!isFresh && wasFetched?.[1] === revision ? await commitOf(run, wasFetched[0]) : undefined);
  return commit === undefined ? undefined : { commit, isFixed: isExpression, ...on };
}

export async function distanceTo(run: RunGit, commit: string): Promise<Distance | undefined> {
  const range = `HEAD...${commit}`;
  const output = await run("rev-list", "--left-right", "--count", range, "--").catch(() => "");
  const [ahead, behind] = output.match(/\d+/g)?.map(Number) ?? [];
  return ahead === undefined || behind === undefined ? undefined : { ahead, behind };
}

export async function countUnpushed(
  run: RunGit,
  remote: Remote,
  scope: CommitScope,
): Promise<number> {
  const { known = [], commit = "HEAD", branch, all } = scope;
  const local = all
    ? ["--exclude=refs/remotes/*", "--exclude=refs/stash", "--all"]
    : [branch ? `refs/heads/${branch}` : commit];
  const remotes = [remote.name, "all"].map((name) => `--remotes=${name}`);
  const pushed = [...remotes, "--glob=refs/ws/*", ...known];
  return Number(
    await run("rev-list", "--count", "--ignore-missing", ...local, "--not", ...pushed, "--"),
  );
}
