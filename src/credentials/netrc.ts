import type { Secret } from "../model/secret.ts";
import { readIfPresent } from "../platform/fs/files.ts";
import { expandHome } from "../platform/fs/home.ts";
import { decodeText } from "../platform/text/encoding.ts";

/** The login of one machine. `default` is not used: it would give a password to any server. */
export function findInNetrc(text: string, host: string): Secret | undefined {
  const body = text.replace(/^[ \t]*#.*$/gm, "").replace(/\bmacdef\b.*?(\n\s*\n|$)/gs, "");
  const words = (body.match(/"(?:\\.|[^"\\])*"|\S+/g) ?? []).map((word) =>
    /^".*"$/s.test(word) ? word.slice(1, -1).replace(/\\(.)/g, "$1") : word,
  );
  const entries: Map<string, string>[] = [];
  for (let index = 0; index < words.length; index++) {
    const key = words[index] ?? "";
    if (key === "machine" || key === "default") entries.push(new Map());
    if (key !== "default") entries.at(-1)?.set(key, words[++index] ?? "");
  }
  const entry = entries.find((each) => each.get("machine")?.toLowerCase() === host);
  const [username, password] = [entry?.get("login"), entry?.get("password")];
  return username && password ? { username, password } : undefined;
}

export async function secretFromNetrc(
  origin: string,
  env: NodeJS.ProcessEnv,
): Promise<Secret | undefined> {
  const files = (env.NETRC ? [env.NETRC] : ["~/.netrc", "~/_netrc"]).map((it) => expandHome(it));
  const bytes = files.map(readIfPresent).find(Boolean);
  const text = bytes && (await decodeText(bytes, ".netrc", () => {}));
  return text === undefined ? undefined : findInNetrc(text, new URL(origin).hostname);
}
