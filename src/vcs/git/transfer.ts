/** Gets commits from a git server: into a mirror, a new repository, or a checkout. */
import { dirname, join } from "node:path";
import { isCommitId, type Source } from "../../model/source.ts";
import { WsError } from "../../platform/error.ts";
import { isFolder, lstatIfExists, remove } from "../../platform/fs/files.ts";
import { gitFolders, isSameUrl } from "../checkouts.ts";
import { notInMirror, orNothing, unknownRevision } from "../tool.ts";
import type { Server, Target } from "../vcs.ts";
import {
  branchesOf,
  locate,
  NEXT_REFS,
  positionOf,
  type Remote,
  refForRevision,
  refsOf,
  remoteOf,
  type ServerRefs,
} from "./refs.ts";
import { commitOf, type Git, type RunGit, succeeds } from "./run.ts";

const FETCH = ["fetch", "--quiet", "--prune", "--no-recurse-submodules"];

export function followsDefaultBranch({ revision, branch }: Source): boolean {
  return !branch && (!revision || revision === "HEAD");
}

/** Undefined if the server's HEAD names a branch that it does not have. */
async function defaultOf(run: RunGit, from: string): Promise<Target | undefined> {
  const output = await run("ls-remote", "--symref", "--", from, "HEAD");
  const commit = /^(\w+)\tHEAD$/m.exec(output)?.[1];
  const branch = /^ref: refs\/heads\/(.+)\tHEAD$/m.exec(output)?.[1];
  return commit === undefined ? undefined : { commit, branch, isFixed: false };
}

function noDefaultBranch({ url }: Source, branches: Iterable<string>): WsError {
  return new WsError(
    "vcs.revision",
    `${url} has no default branch: its HEAD names one that is gone`,
    {
      hint: `mend HEAD on the server, or set \`branch\` to one of: ${[...branches].join(", ")}`,
    },
  );
}

/** A commit that the mirror already holds needs no request. */
async function updateMirror(git: Git, dir: string, source: Source): Promise<void> {
  const run: RunGit = (...args) => git(dir)("--git-dir=.", ...args);
  const { url, revision = "", branch } = source;
  const hasRevision = async (): Promise<boolean> =>
    isCommitId(revision) && (await commitOf(run, revision)) !== undefined;
  if (!isFolder(dir)) {
    await git(dirname(dir))("clone", "--quiet", "--bare", "--", url, dir);
  } else {
    if ((await hasRevision()) && (!branch || (await commitOf(run, `refs/heads/${branch}`)))) return;
    await run(...FETCH, "--", url, "+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*");
    const tip = await defaultOf(run, url);
    if (tip && !tip.branch) await run("update-ref", "--no-deref", "HEAD", tip.commit);
    else await run("symbolic-ref", "HEAD", `refs/heads/${tip?.branch ?? "(gone)"}`);
  }
  if (isCommitId(revision) && !(await hasRevision()))
    await succeeds(run(...FETCH, "--", url, `+${revision}:${refForRevision(revision)}`));
}

/**
 * Makes a repository at `into` and checks nothing out. It shares no more with the mirror than hard
 * links, so the mirror can be deleted. A shallow clone is made without one.
 */
export async function cloneRepository(git: Git, server: Server, into: string): Promise<void> {
  const { source, mirrors, isOffline } = server;
  const clone = async (from: string, ...options: string[]): Promise<void> => {
    remove(into);
    // A shallow clone must not get every tag.
    const tags = ["-c", `remote.origin.fetch=+refs/tags/*:${refsOf("origin").tags}/*`];
    await git(dirname(into))(
      ...(source.depth ? [] : tags),
      "clone",
      "--quiet",
      "--no-checkout",
      "--origin=origin",
      ...options,
      "--",
      from,
      into,
    );
  };
  if (source.depth) {
    if (isOffline) throw notInMirror(source);
    const branch = source.branch ? [`--branch=${source.branch}`] : [];
    return clone(source.url, `--depth=${source.depth}`, "--no-local", ...branch);
  }
  await mirrors.use(source, async (mirror) => {
    if (!isOffline) await updateMirror(git, mirror, source);
    else if (!isFolder(mirror)) throw notInMirror(source);
    await clone(mirror);
  });
  await git(into)("remote", "set-url", "--", "origin", source.url);
}

/** The target in a repository that has just been cloned. Undefined if that has no commits. */
export async function targetOfClone(
  git: Git,
  server: Server,
  dir: string,
): Promise<Target | undefined> {
  const { source, isOffline } = server;
  const run = git(dir);
  if (!followsDefaultBranch(source)) {
    const target = await locate(run, dir, source, refsOf("origin"), true);
    if (!target && isOffline) throw notInMirror(source);
    return target ?? pull(git, server, dir, await remoteOf(run));
  }
  const { revision, branch } = await positionOf(run);
  if (revision) return { commit: revision, branch, isFixed: false };
  const branches = await branchesOf(run, refsOf("origin"));
  if (branches.size > 0) throw noDefaultBranch(source, branches.keys());
  return undefined;
}

function isShallowClone(dir: string): boolean {
  return lstatIfExists(join(gitFolders(dir).common, "shallow")) !== undefined;
}

async function pullFrom(
  run: RunGit,
  dir: string,
  from: string,
  source: Source,
  refs: ServerRefs,
): Promise<Target | undefined> {
  const fetch = refs === NEXT_REFS ? [...FETCH, "--no-tags"] : FETCH;
  const { revision, branch, depth } = source;
  const isShallow = isShallowClone(dir);
  const deepen = isShallow ? [depth ? `--depth=${depth}` : "--unshallow"] : [];
  const tip = followsDefaultBranch(source) ? await defaultOf(run, from) : undefined;
  // A pattern, unlike a name, is no error if the server has nothing that matches it.
  const names = [revision, branch, tip?.branch].filter((it) => it && !/[~^:?*[\\ ]/.test(it));
  const patterns = isShallow && depth ? names.map((name) => `${name}*`) : ["*"];
  const refspecs = [...new Set(patterns)].flatMap((it) => [
    `+refs/heads/${it}:${refs.branches}/${it}`,
    `+refs/tags/${it}:${refs.tags}/${it}`,
  ]);
  // A shallow fetch that finds nothing to take fails without a word.
  await orNothing(run(...fetch, ...deepen, "--", from, ...refspecs));
  const fetchByName = (name: string): Promise<boolean> =>
    succeeds(
      run(...fetch, ...(depth ? deepen : []), "--", from, `+${name}:${refForRevision(name)}`),
    );
  if (followsDefaultBranch(source)) {
    if (!tip) throw noDefaultBranch(source, (await branchesOf(run, refs)).keys());
    if (!tip.branch) return (await fetchByName("HEAD")) ? tip : undefined;
    await run("symbolic-ref", `${refs.branches}/HEAD`, `${refs.branches}/${tip.branch}`);
  }
  const find = (): Promise<Target | undefined> => locate(run, dir, source, refs, true);
  const found = await find();
  if (!revision || found?.isFixed || found?.branch === revision) return found;
  // What is on no branch, or beyond a shallow clone, has to be asked for.
  if ((await fetchByName(revision)) || found) return find();
  const whole = isShallow && depth ? ["--unshallow"] : [];
  await run(...fetch, ...whole, "--", from, "+refs/*:refs/remotes/all/*");
  return find();
}

export async function expandUrl(run: RunGit, url: string): Promise<string> {
  return (await run("ls-remote", "--get-url", "--", url)).trim();
}

async function requireOnNextServer(
  run: RunGit,
  dir: string,
  source: Source,
  commit: string,
): Promise<void> {
  const isThere = async (): Promise<boolean> =>
    (await run("rev-list", "--max-count=1", commit, "--not", "--glob=refs/ws/next/*", "--")) === "";
  if (await isThere()) return;
  const whole = isShallowClone(dir) ? ["--unshallow"] : [];
  await run(
    ...FETCH,
    "--no-tags",
    ...whole,
    "--",
    source.url,
    `+refs/*:${NEXT_REFS.branches}/refs/*`,
  );
  if (!(await isThere())) throw unknownRevision(source);
}

/** Offline, the mirror stands in for the server, if the checkout lacks its target. */
export async function pull(
  git: Git,
  server: Server,
  dir: string,
  { name, url }: Remote,
): Promise<Target> {
  const { source, mirrors, isOffline } = server;
  const run = git(dir);
  const isOwn =
    isSameUrl(url, source.url, dir) ||
    isSameUrl(url && (await expandUrl(run, url)), await expandUrl(run, source.url), dir);
  const refs = isOwn ? refsOf(name) : NEXT_REFS;
  if (!isOwn) await dropNextRefs(run);
  // git does not ask for a commit that it has, so it would not notice that a new server lacks it.
  const brought = !isOwn && source.revision ? await commitOf(run, source.revision) : undefined;
  if (!isOffline) {
    // Under its name, the user's own settings for the remote apply.
    const target = await pullFrom(run, dir, isOwn ? name : source.url, source, refs);
    if (!target) throw unknownRevision(source);
    if (target.commit === brought) await requireOnNextServer(run, dir, source, brought);
    return target;
  }
  const target = await mirrors.use(source, async (mirror) => {
    if (!isFolder(mirror)) return undefined;
    // The mirror may be older than the checkout, so nothing is taken back.
    const refspecs = [`refs/heads/*:${refs.branches}/*`, `refs/tags/*:${refs.tags}/*`];
    const options = ["--quiet", "--no-recurse-submodules", ...(isOwn ? [] : ["--no-tags"])];
    await succeeds(run("fetch", ...options, "--", mirror, ...refspecs));
    return locate(run, dir, source, refs);
  });
  if (!target) throw notInMirror(source);
  return target;
}

/** A fetch that finds nothing prunes them all in one go. */
async function dropNextRefs(run: RunGit): Promise<void> {
  await succeeds(run("symbolic-ref", "--delete", `${NEXT_REFS.branches}/HEAD`));
  const refspecs = Object.values(NEXT_REFS).map((prefix) => `refs/ws/none/*:${prefix}/*`);
  await orNothing(run(...FETCH, "--no-tags", "--", ".", ...refspecs));
}

/** Once a checkout has a new URL, its remote's branches and tags become those of that server. */
export async function adoptServer(git: Git, server: Server, dir: string): Promise<void> {
  await pull(git, server, dir, await remoteOf(git(dir)));
  await dropNextRefs(git(dir));
}

/** What is on no branch has to be asked for by name. */
export async function pullCommit(run: RunGit, commit: string): Promise<void> {
  for (const names of [[], [commit]]) {
    if (await commitOf(run, commit)) return;
    await run(
      "fetch",
      "--quiet",
      "--no-recurse-submodules",
      "--",
      (await remoteOf(run)).name,
      ...names,
    );
  }
}

/** What the checkout has just pulled is what the server holds, so the server is not asked again. */
export async function refreshMirror(
  git: Git,
  server: Server,
  dir: string,
  remote: Remote,
): Promise<void> {
  const { source, mirrors, isOffline } = server;
  if (isOffline || source.depth) return;
  await mirrors.refresh(source, async (mirror) => {
    const { branches, tags } = refsOf(remote.name);
    const refspecs = [`+${branches}/*:refs/heads/*`, `^${branches}/HEAD`, `+${tags}/*:refs/tags/*`];
    await git(mirror)(
      "--git-dir=.",
      "fetch",
      "--quiet",
      "--no-tags",
      "--no-auto-gc",
      "--",
      dir,
      ...refspecs,
    );
  });
}

export async function tipOnServer(run: RunGit, source: Source): Promise<string | undefined> {
  const name = source.revision ?? source.branch;
  const ref = followsDefaultBranch(source) ? "HEAD" : `refs/heads/${name}`;
  return /^\w+/.exec(await run("ls-remote", "--", source.url, ref))?.[0];
}
