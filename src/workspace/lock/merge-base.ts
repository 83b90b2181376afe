/** Asks version control what ws.lock was before the two sides of a conflict changed it. */
import { join } from "node:path";
import { portableRelative, realPath, upwardsFrom } from "../../platform/fs/paths.ts";
import { runProcess } from "../../platform/process/run.ts";
import type { Session } from "../../session/session.ts";
import { protocolAt } from "../../vcs/checkouts.ts";
import { LOCK_FILE } from "./lock-file.ts";

/** Runs a tool. Undefined if that fails. */
type Query = (...command: string[]) => Promise<string | undefined>;

interface HgMergeState {
  readonly files?: readonly {
    readonly path: string;
    readonly ancestor_path?: string;
    readonly extras?: readonly { readonly key: string; readonly value: string }[];
  }[];
}

/** The merge state also covers a rebase, a graft and an update, whose base is no common parent. */
async function baseInHg(path: string, query: Query): Promise<string | undefined> {
  const states: HgMergeState[] = JSON.parse(
    (await query("hg", "debugmergestate", "-Tjson")) || "[]",
  );
  const file = states[0]?.files?.find((it) => it.path === path);
  const node = file?.extras?.find(({ key }) => key === "ancestorlinknode")?.value;
  return node && query("hg", "cat", `--rev=${node}`, `path:${file?.ancestor_path ?? path}`);
}

/** Undefined if it does not know. Subversion is not asked, since its markers show the base. */
export async function recordedMergeBase(
  { settings }: Session,
  root: string,
): Promise<string | undefined> {
  const dir = realPath(root);
  const cwd = upwardsFrom(dir).find((it) => protocolAt(it));
  if (!cwd) return undefined;
  const env = { ...settings.env, HGPLAIN: "1", HGPLAINEXCEPT: undefined };
  const query: Query = async (...command) => {
    const result = await runProcess({ command, cwd, env }).catch(() => undefined);
    return result?.code === 0 ? result.stdout : undefined;
  };
  const [protocol, path] = [protocolAt(cwd), portableRelative(cwd, join(dir, LOCK_FILE))];
  if (protocol === "git") return query("git", "cat-file", "blob", `:1:${path}`);
  return protocol === "hg" ? baseInHg(path, query) : undefined;
}
