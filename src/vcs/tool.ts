/** What the three tools have in common: their environment, and the meaning of their failures. */
import { type Protocol, type Source, shortRevision, withoutPasswords } from "../model/source.ts";
import { getOrCreate } from "../platform/collections.ts";
import { asWsError, WsError } from "../platform/error.ts";
import { withoutHookVariables } from "../platform/process/hook-variables.ts";
import { runSync } from "../platform/process/programs.ts";
import { runProcess } from "../platform/process/run.ts";
import type { Server, ToolContext } from "./vcs.ts";

const PRODUCTS = { git: "git", hg: "Mercurial", svn: "Subversion" } as const;

/** HGPLAINEXCEPT would bring the user's aliases and language back into hg's answers. */
const WITHHELD = /^(WS_CREDENTIALS_.*|HGPLAINEXCEPT)$/i;

const DENIED =
  /authentication failed|could not read (username|password)|authori[sz]ation (required|failed)|permission denied \(|permission denied, please|host key verification|\b(error:?|status:?) 40[13]\b|E170001|E215004|E175013/i;
const UNREACHABLE =
  /could not resolve|failed to connect|unable to connect to [^a]|connection (refused|reset|timed out)|name or service not known|name resolution|no route to host|network is unreachable|E00011[013]|E67000\d/i;
const UNKNOWN_REVISION =
  /remote branch .* not found|unknown (revision|branch)|did not contain \w{40}|E160006|E195012|E205000: Syntax error/i;
const NO_REPOSITORY =
  /not found|does not (exist|appear to be)|doesn't exist|E180001|E170000|E160013|\b404\b/i;

const FAILED_EXTERNAL = /W205011: .* for '(.*)'/;
const REASON = /^(fatal|error|abort|svn: E\d+): /;

const installedLocales = new Map<string, boolean>();

/** Containers and ssh sessions often name a locale that the machine does not have. */
function isInstalled(locale: string, env: NodeJS.ProcessEnv): boolean {
  if (process.platform === "win32" || locale === "C.UTF-8") return true;
  return getOrCreate(installedLocales, locale, () => {
    const { ok, stderr } = runSync(["locale", "charmap"], {
      PATH: env.PATH,
      LOCPATH: env.LOCPATH,
      LC_ALL: locale,
    });
    return ok && stderr === "";
  });
}

/** Messages in English, to be recognised; file names in the user's encoding; and no questions. */
export function toolEnvironment({ env }: ToolContext, server?: Server): NodeJS.ProcessEnv {
  const silent = { SSH_ASKPASS: env.SSH_ASKPASS ?? "false", SSH_ASKPASS_REQUIRE: "force" };
  const usable = [env.LC_ALL, env.LC_CTYPE, env.LANG].find(
    (it) => it && !/^(C|POSIX)$/.test(it) && isInstalled(it, env),
  );
  const isPassedOn = (name: string): boolean =>
    !WITHHELD.test(name) && !/^(LC_.*|LANG)$/.test(name);
  return {
    ...Object.fromEntries(
      Object.entries(withoutHookVariables(env)).filter(([name]) => isPassedOn(name)),
    ),
    LC_CTYPE: usable ?? (process.platform === "darwin" ? "UTF-8" : "C.UTF-8"),
    LC_MESSAGES: "C",
    LANGUAGE: "C",
    ...(server?.interactive ? {} : { ...silent, GCM_INTERACTIVE: "never" }),
  };
}

export function missingTool(protocol: Protocol): WsError {
  return new WsError("vcs.missingTool", `${protocol} is not installed, or not on PATH`, {
    hint: `install ${PRODUCTS[protocol]}, and run this again`,
  });
}

export function unknownRevision({ url, revision, branch }: Source): WsError {
  const what = revision ? `revision "${revision}"` : `branch "${branch}"`;
  return new WsError("vcs.revision", `${url} has no ${what}`, {
    hint: "check it in the manifest, or under `sources` in ws.lock, and that it has been pushed",
  });
}

export function notInMirror({ url, revision, branch }: Source): WsError {
  const what = revision ?? branch;
  const message = `${what ? `${shortRevision(what)} of ` : ""}${url} has not been checked out yet`;
  return new WsError("offline.missing", message, { hint: "run it once without --offline" });
}

/** Explains what a tool said. `source` is what it was fetching, if anything. */
export function toolFailure(protocol: Protocol, output: string, source?: Source): WsError {
  const lines = withoutPasswords(output).split(/\r?\n/);
  const details = lines.filter((line) => line.trim() && !/^Cloning into/.test(line)).slice(-6);
  const error = (code: string, message: string, hint: string): WsError =>
    new WsError(`vcs.${code}`, message, { details, hint });
  const reason = lines.find((line) => REASON.test(line)) ?? details.at(-1) ?? "it gave no reason";
  const because = reason.replace(REASON, "").trim();
  const other = error(
    "failed",
    `${protocol} failed: ${because}`,
    `${protocol}'s own words are above`,
  );
  if (/dubious ownership/.test(output)) {
    const hint = "if you trust its owner, add it to git's `safe.directory`, as git says above";
    return error("failed", `git refuses a repository that another user owns: ${because}`, hint);
  }
  if (!source) return other;
  const external = FAILED_EXTERNAL.exec(output)?.[1]?.split(/[/\\]/).at(-1);
  if (external) {
    return other.with({
      code: DENIED.test(output) ? "vcs.denied" : other.code,
      message: `svn could not fetch the external ${external} of ${source.url}`,
    });
  }
  const { url } = source;
  if (DENIED.test(output)) {
    return error("denied", `${url} refused access`, `check that ${protocol} itself can reach it`);
  }
  if (UNREACHABLE.test(output)) {
    const hint = "check the URL, the server and your network";
    return error("unreachable", `cannot reach ${url}`, hint);
  }
  if (UNKNOWN_REVISION.test(output)) return unknownRevision(source).with({ details });
  if (
    /E170000: URL .* (doesn't exist|non-existent in revision)|E160013/.test(output) &&
    source.revision
  ) {
    const message = `${url} does not exist in revision ${source.revision}`;
    return error("revision", message, "check the URL, and that it was there in that revision");
  }
  if (NO_REPOSITORY.test(output)) {
    return error("notFound", `there is no ${protocol} repository at ${url}`, "check the URL");
  }
  return other.with({ message: `${protocol} could not fetch ${url}: ${because}` });
}

/** For commands such as `hg outgoing`, which exit with 1 and no word when they find nothing. */
export function orNothing(command: Promise<string>): Promise<string> {
  return command.catch((error: { details?: readonly unknown[] }) => {
    if (error.details?.length === 0) return "";
    throw error;
  });
}

export interface ToolCall {
  readonly cwd?: string;
  readonly env: NodeJS.ProcessEnv;
  readonly input?: string;
  readonly source?: Source;
  /** As for `runProcess`. */
  readonly raw?: boolean;
}

/** Runs a tool, and returns its output. */
export async function runTool(
  protocol: Protocol,
  args: readonly string[],
  { source, ...call }: ToolCall,
): Promise<string> {
  const result = await runProcess({ command: [protocol, ...args], ...call }).catch((error) => {
    throw asWsError(error).code === "process.missing" ? missingTool(protocol) : error;
  });
  if (result.code !== 0) throw toolFailure(protocol, result.stderr, source);
  return result.stdout;
}

/** A token is sent as the password, under any name if the user gave none. */
export function loginOf(server?: Server): { username: string; password: string } | undefined {
  const secret = server?.secret;
  if (secret?.token === undefined) return secret;
  return { username: secret.username ?? "token", password: secret.token };
}
