/** Starts git, with the settings that a server needs. */
import { type SimpleGit, simpleGit } from "simple-git";
import { isOnThisMachine, originOf, type Source } from "../../model/source.ts";
import { lazy } from "../../platform/collections.ts";
import { asWsError, messageOf } from "../../platform/error.ts";
import { loginOf, missingTool, toolEnvironment, toolFailure } from "../tool.ts";
import type { Server, ToolContext } from "../vcs.ts";

/** Answers git from the environment, so that the secret is in no argument and no file. */
const HELPER =
  '!f() { test "$1" = get && ' +
  'printf "username=%s\\npassword=%s\\n" "$WS_USERNAME" "$WS_PASSWORD"; }; f';

/** What git may say when it has looked and found nothing. */
const ABSENT = /^(warning|hint): |trace: |unable to resolve config blob|expected commit type/;

export type RunGit = (...args: string[]) => Promise<string>;

/** Gives the function that runs git in a folder. */
export type Git = (dir: string) => RunGit;

function settingsFor(server: Server | undefined): string[] {
  if (!server) return [];
  const { source, secret, isOffline } = server;
  const origin = secret && originOf(source.url);
  return [
    "protocol.ext.allow=never",
    // Nothing may go on in the background once ws has let go of a folder.
    "gc.autoDetach=false",
    "submodule.recurse=false",
    ...(isOffline ? ["protocol.allow=never", "protocol.file.allow=user", "lfs.url=offline:"] : []),
    // git keeps a repository from a server from naming local submodules. One on this disk may.
    ...(isOnThisMachine(source.url) ? ["protocol.file.allow=always"] : []),
    // The empty helper drops the user's own for this origin, which would store the secret.
    ...(origin ? ["", HELPER].map((helper) => `credential.${origin}.helper=${helper}`) : []),
  ];
}

/**
 * simple-git waits 50 ms for late output after a command that printed nothing, even though its
 * streams have closed. An empty chunk counts as output.
 */
function skipWaitForOutput(_: string, stdout: NodeJS.ReadableStream): void {
  stdout.once("end", () => stdout.emit("data", Buffer.alloc(0)));
}

/** Only exit code 1 without a word means that git found nothing, so any other gets a reason. */
function failureOf(
  error: Buffer | Error | undefined,
  exitCode: number | null,
  stderr: Buffer,
): Buffer | Error | undefined {
  if (error || exitCode === 0) return error;
  if (exitCode === 1 || stderr.length > 0) return stderr;
  return Buffer.from(`fatal: ${exitCode ? `it exited with ${exitCode}` : "it was killed"}`);
}

function clientIn(context: ToolContext, dir: string, server?: Server): SimpleGit {
  const login = loginOf(server);
  const env = {
    ...toolEnvironment(context, server),
    GIT_TERMINAL_PROMPT: "0",
    GIT_OPTIONAL_LOCKS: "0",
    ...(login ? { WS_USERNAME: login.username, WS_PASSWORD: login.password } : {}),
  };
  return simpleGit({
    baseDir: dir,
    abort: context.signal,
    config: settingsFor(server),
    completion: { onClose: true, onExit: false },
    // The environment is the user's own, so whatever it sets up for git is meant.
    allowEnvironment: Object.keys(env),
    allowConfig: ["*"],
    unsafe: {
      allowUnsafeConfigEnvCount: true,
      allowAbbreviatedOptions: true,
      // For `--git-dir`, without which git would take the repository around a damaged mirror.
      allowUnsafeConfigPaths: true,
    },
    // simple-git takes a silent failure for a success.
    errors: (error, { exitCode, stdErr }) => failureOf(error, exitCode, Buffer.concat(stdErr)),
  })
    .env(env)
    .outputHandler(skipWaitForOutput);
}

/**
 * `culprit` is the source that a failure is about, if any. A submodule has its parent's `server`.
 */
export function gitWith(
  context: ToolContext,
  server?: Server,
  culprit: Source | null = server?.source ?? null,
): Git {
  return (dir) => {
    const client = lazy(() => clientIn(context, dir, server));
    return (...args) =>
      client()
        .raw(args)
        .catch((error: unknown) => {
          const message = messageOf(error);
          throw /spawn git ENOENT/.test(message)
            ? missingTool("git")
            : toolFailure("git", message, culprit ?? undefined);
        });
  };
}

export function succeeds(command: Promise<unknown>): Promise<boolean> {
  return command.then(() => true).catch(() => false);
}

/** The items of an output that was asked for with `-z`. */
export function itemsOf(output: string): string[] {
  return output.split("\0").filter(Boolean);
}

export function linesOf(output: string): string[] {
  return output.split("\n").filter(Boolean);
}

/** For a look-up: empty if what it asks for is not there. Any other failure is passed on. */
function unlessAbsent(lookUp: Promise<string>): Promise<string> {
  return lookUp.catch((error: unknown) => {
    const { code, details } = asWsError(error);
    if (code !== "vcs.missingTool" && details.every((it) => ABSENT.test(String(it)))) return "";
    throw error;
  });
}

export async function commitOf(run: RunGit, name: string): Promise<string | undefined> {
  const output = await unlessAbsent(run("rev-parse", "--verify", "--quiet", `${name}^{commit}`));
  return output.trim() || undefined;
}

/** The settings whose names match, such as `remote.origin.url`. */
export async function settingsIn(
  run: RunGit,
  pattern: string,
  ...from: string[]
): Promise<Map<string, string>> {
  const output = await unlessAbsent(run("config", ...from, "-z", "--get-regexp", pattern));
  return new Map(itemsOf(output).map((item) => item.split("\n") as [string, string]));
}
