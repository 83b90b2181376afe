/** What the three tools have in common: their environment, and the meaning of their failures. */
import { type Protocol, type Source, withoutPasswords } from "../model/source.ts";
import { asWsError, WsError } from "../platform/error.ts";
import { runProcess } from "../platform/process/run.ts";
import type { Access, ToolContext } from "./vcs.ts";

const PRODUCTS = { git: "git", hg: "Mercurial", svn: "Subversion" } as const;

/** Set while a git hook runs, these would turn every command to the hook's repository. */
const OF_A_HOOK =
  "DIR|COMMON_DIR|(IMPLICIT_)?WORK_TREE|(INDEX|GRAFT|SHALLOW)_FILE|PREFIX|" +
  "OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH";
/** HGPLAINEXCEPT would bring the user's aliases and language back into hg's answers. */
const WITHHELD = new RegExp(`^(WS_CREDENTIALS_.*|HGPLAINEXCEPT|GIT_(${OF_A_HOOK}))$`, "i");

const DENIED =
  /authentication failed|could not read (username|password)|authori[sz]ation (required|failed)|permission denied \(|permission denied, please|host key verification|\b(error:?|status:?) 40[13]\b|E170001|E215004|E175013/i;
const UNREACHABLE =
  /could not resolve|failed to connect|unable to connect to [^a]|connection (refused|reset|timed out)|name or service not known|name resolution|no route to host|network is unreachable|E00011[013]|E67000\d/i;
const UNKNOWN_REVISION =
  /remote branch .* not found|unknown (revision|branch)|E160006|E195012|E205000: Syntax error/i;
const NO_REPOSITORY =
  /not found|does not (exist|appear to be)|doesn't exist|E180001|E170000|E160013|\b404\b/i;

/** Messages in English, to be recognised; file names in the user's encoding; and no questions. */
export function toolEnvironment({ env }: ToolContext, access: Access = {}): NodeJS.ProcessEnv {
  const { LC_ALL, ...rest } = env;
  const silent = { SSH_ASKPASS: env.SSH_ASKPASS ?? "false", SSH_ASKPASS_REQUIRE: "force" };
  const usable = [LC_ALL, env.LC_CTYPE, env.LANG].find((it) => it && !/^(C|POSIX)$/.test(it));
  return {
    ...Object.fromEntries(Object.entries(rest).filter(([name]) => !WITHHELD.test(name))),
    LC_CTYPE: usable ?? (process.platform === "darwin" ? "UTF-8" : "C.UTF-8"),
    LC_MESSAGES: "C",
    LANGUAGE: "C",
    ...(access.interactive ? {} : { ...silent, GCM_INTERACTIVE: "never" }),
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

/** Explains what a tool said. `source` is what it was fetching, if anything. */
export function toolFailure(protocol: Protocol, output: string, source?: Source): WsError {
  const lines = withoutPasswords(output).split(/\r?\n/);
  const details = lines.filter((line) => line.trim() && !/^Cloning into/.test(line)).slice(-6);
  const error = (code: string, message: string, hint: string): WsError =>
    new WsError(`vcs.${code}`, message, { details, hint });
  const other = error("failed", `${protocol} failed`, `${protocol}'s own words are above`);
  if (!source) return other;
  const { url } = source;
  if (DENIED.test(output)) {
    return error("denied", `${url} refused access`, `check that ${protocol} itself can reach it`);
  }
  if (UNREACHABLE.test(output)) {
    const hint = "check the URL, the server and your network";
    return error("unreachable", `cannot reach ${url}`, hint);
  }
  if (UNKNOWN_REVISION.test(output)) return unknownRevision(source).with({ details });
  if (NO_REPOSITORY.test(output)) {
    return error("notFound", `there is no ${protocol} repository at ${url}`, "check the URL");
  }
  return other.with({ message: `${protocol} could not fetch ${url}` });
}

export interface ToolCall {
  readonly cwd?: string;
  readonly env: NodeJS.ProcessEnv;
  readonly input?: string;
  readonly source?: Source;
}

/** Runs hg or svn, and returns its output. */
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
export function loginOf({ secret }: Access): { username: string; password: string } | undefined {
  if (secret?.token === undefined) return secret;
  return { username: secret.username ?? "token", password: secret.token };
}
