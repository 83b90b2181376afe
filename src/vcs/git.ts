import { join } from "node:path";
import { type SimpleGit, simpleGit } from "simple-git";
import { isLocalUrl, originOf, type Source } from "../model/source.ts";
import { lazy } from "../platform/collections.ts";
import { messageOf } from "../platform/error.ts";
import { lstatIfExists, readIfPresent } from "../platform/fs/files.ts";
import { gitFolders } from "./checkouts.ts";
import { loginOf, missingTool, toolEnvironment, toolFailure, unknownRevision } from "./tool.ts";
import type { Access, ToolContext, Vcs } from "./vcs.ts";

/** Answers git from the environment, so that the secret is in no argument and no file. */
const HELPER =
  '!f() { test "$1" = get && printf "username=%s\\npassword=%s\\n" "$WS_USERNAME" "$WS_PASSWORD"; }; f';

type RunGit = (...args: string[]) => Promise<string>;

function settingsFor(source: Source | undefined, access: Access): string[] {
  if (!source) return [];
  const origin = access.secret && originOf(source.url);
  const isLocal = isLocalUrl(source.url) || source.url.startsWith("file:");
  return [
    "protocol.ext.allow=never",
    // git keeps a repository from a server from naming local submodules. One on this disk may.
    ...(isLocal ? ["protocol.file.allow=always"] : []),
    // The empty helper drops the user's own for this origin, which would store the secret.
    ...(origin ? ["", HELPER].map((helper) => `credential.${origin}.helper=${helper}`) : []),
  ];
}

function clientIn(
  context: ToolContext,
  dir: string,
  source?: Source,
  access: Access = {},
): SimpleGit {
  const login = loginOf(access);
  const env = {
    ...toolEnvironment(context, access),
    GIT_TERMINAL_PROMPT: "0",
    GIT_OPTIONAL_LOCKS: "0",
    ...(login ? { WS_USERNAME: login.username, WS_PASSWORD: login.password } : {}),
  };
  return simpleGit({
    baseDir: dir,
    abort: context.signal,
    config: settingsFor(source, access),
    completion: { onClose: true, onExit: false },
    // The environment is the user's own, so whatever it sets up for git is meant.
    allowEnvironment: Object.keys(env),
    allowConfig: ["*"],
    unsafe: { allowUnsafeConfigEnvCount: true, allowAbbreviatedOptions: true },
    // simple-git takes a silent failure for a success.
    errors: (error, { exitCode, stdErr }) =>
      error ?? (exitCode === 0 ? undefined : new Error(Buffer.concat(stdErr).toString())),
  }).env(env);
}

function runner(context: ToolContext, dir: string, source?: Source, access?: Access): RunGit {
  const client = lazy(() => clientIn(context, dir, source, access));
  return (...args) =>
    client()
      .raw(args)
      .catch((error: unknown) => {
        const message = messageOf(error);
        throw /spawn git ENOENT/.test(message)
          ? missingTool("git")
          : toolFailure("git", message, source);
      });
}

function succeeds(command: Promise<string>): Promise<boolean> {
  return command.then(() => true).catch(() => false);
}

async function commitOf(run: RunGit, name: string): Promise<string | undefined> {
  const output = await run("rev-parse", "--verify", "--quiet", `${name}^{commit}`).catch(() => "");
  return output.trim() || undefined;
}

/** A branch comes before a commit, so that one named `deadbeef` is found. */
async function checkOut(run: RunGit, source: Source, revision: string): Promise<void> {
  if (revision !== "HEAD" && (await commitOf(run, `refs/remotes/origin/${revision}`))) {
    await run("checkout", "--quiet", "--track", "-B", revision, `refs/remotes/origin/${revision}`);
    return;
  }
  let commit = await commitOf(run, revision);
  // What is on no branch, or beyond a shallow clone, has to be asked for.
  const depth = source.depth ? [`--depth=${source.depth}`] : [];
  if (!commit && (await succeeds(run("fetch", "--quiet", ...depth, "origin", revision)))) {
    commit = await commitOf(run, "FETCH_HEAD");
  }
  if (!commit) {
    const whole = source.depth ? ["--unshallow"] : [];
    await run("fetch", "--quiet", ...whole, "origin", "+refs/*:refs/remotes/all/*");
    commit = await commitOf(run, revision);
  }
  if (!commit) throw unknownRevision(source);
  await run("checkout", "--quiet", "--detach", commit);
}

async function lacksLargeFiles(run: RunGit, dir: string): Promise<boolean> {
  if (!readIfPresent(join(dir, ".git", "index"))?.includes(".gitattributes")) return false;
  if ((await run("ls-files", ":(attr:filter=lfs)")) === "") return false;
  return !(await succeeds(run("config", "--get", "filter.lfs.smudge")));
}

export function git(context: ToolContext): Vcs {
  return {
    protocol: "git",

    async clone(source, into, access) {
      const { url, revision, branch, depth } = source;
      await runner(context, join(into, ".."), source, access)(
        ...["clone", "--quiet", "--origin=origin"],
        ...(revision ? ["--no-checkout"] : []),
        ...(branch ? [`--branch=${branch}`] : []),
        ...(depth ? [`--depth=${depth}`, "--no-local"] : []),
        ...["--", url, into],
      );
      const run = runner(context, into, source, access);
      if (revision) await checkOut(run, source, revision);
      if (lstatIfExists(join(into, ".gitmodules")))
        await run("submodule", "update", "--init", "--recursive");
      if (!(await lacksLargeFiles(run, into))) return [];
      const message = "it keeps files in Git LFS, and without git-lfs only pointers to them came";
      const hint = "install git-lfs, then run `git lfs install` and `git lfs pull` in the checkout";
      return [{ message, hint }];
    },

    async head(dir) {
      const run = runner(context, dir);
      const [remotes, revision, branch] = await Promise.all([
        run("config", "--get-regexp", "^remote\\..*\\.url$").catch(() => ""),
        commitOf(run, "HEAD"),
        run("branch", "--show-current"),
      ]);
      const remote = /^remote\.origin\.url (.*)/m.exec(remotes) ?? /^\S+ (.*)/.exec(remotes);
      return { url: remote?.[1], revision, branch: branch.trim() || undefined };
    },

    async isAt(dir, head, revision) {
      if (revision === head.branch || head.revision?.startsWith(revision)) return true;
      // A shallow clone knows a tag or branch that it was asked for by this note alone.
      const fetchHead = readIfPresent(join(gitFolders(dir).own, "FETCH_HEAD"));
      const fetched = fetchHead?.includes(`'${revision}'`);
      const run = runner(context, dir);
      const commit =
        (await commitOf(run, revision)) ?? (fetched && (await commitOf(run, "FETCH_HEAD")));
      return commit === head.revision;
    },

    ignores: (dir) => runner(context, dir)("check-ignore", ".").then(Boolean, () => false),

    async changes(dir) {
      const run = runner(context, dir);
      const prefix = (await run("rev-parse", "--show-prefix")).trim();
      const options = ["--porcelain", "-z", "--no-renames", "--untracked-files=all"];
      const status = await run("status", ...options, ".");
      return status.split("\0").flatMap((line) => line.slice(3 + prefix.length) || []);
    },
  };
}
