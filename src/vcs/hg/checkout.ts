/** Changes the files of a Mercurial checkout. */
import { join } from "node:path";
import { asWsError, type WsError } from "../../platform/error.ts";
import { lstatIfExists, readIfPresent, remove, writeIfChanged } from "../../platform/fs/files.ts";
import { isSameUrl } from "../checkouts.ts";
import { notInMirror } from "../tool.ts";
import type { Replay, ReplayPreview, Server, Target } from "../vcs.ts";
import { commitsIn, localCommits, queries } from "./queries.ts";
import { type Hg, nodesOf, quoted, type RunHg } from "./run.ts";

/** While edits are replayed they are a commit with this description, so a kill cannot lose them. */
const EDITS = "Uncommitted changes, held by ws sync";

const REBASE = ["--config", "extensions.rebase=", "rebase"];

/** The last setting in the file counts, so the user's other lines stay as they are. */
export function setUrl(dir: string, url: string): void {
  const file = join(dir, ".hg", "hgrc");
  const text = readIfPresent(file)?.toString("latin1") ?? "";
  const line = `default = ${Buffer.from(url).toString("latin1")}`;
  const setting = /(?<=^\[paths\][^[]*?^)default *=.*/gm;
  const changed = setting.test(text)
    ? text.replace(setting, () => line)
    : `${text}\n[paths]\n${line}\n`;
  writeIfChanged(file, Buffer.from(changed, "latin1"));
}

/** Subrepositories have no mirror, so Mercurial would ask their servers. */
async function requirePartsOffline(
  hg: Hg,
  server: Server,
  dir: string,
  commit: string,
): Promise<void> {
  const { parts } = queries(hg);
  const [present, wanted] = [await parts(dir), await parts(dir, commit)];
  const missing = wanted.find((it) => !present.some((own) => own.revision === it.revision));
  if (missing) throw notInMirror({ protocol: "hg", url: `${server.source.url}/${missing.path}` });
}

/** An update asks only the servers of subrepositories, and hg does not always say which. */
async function failedPart(
  hg: Hg,
  dir: string,
  commit: string,
  { code, details }: WsError,
): Promise<string | undefined> {
  const named = /\(in subrepository "(.*)"\)/.exec(details.join("\n"))?.[1];
  if (named || code === "vcs.failed") return named;
  const { parts, head } = queries(hg);
  for (const { path, revision } of await parts(dir, commit)) {
    const isThere = lstatIfExists(join(dir, path, ".hg")) !== undefined;
    if (!isThere || (await head(join(dir, path))).revision !== revision) return path;
  }
  return undefined;
}

export async function update(
  hg: Hg,
  server: Server,
  dir: string,
  { commit, branch }: Target,
  ...options: string[]
): Promise<void> {
  if (server.isOffline) await requirePartsOffline(hg, server, dir, commit);
  try {
    await hg(dir)("update", "--quiet", ...options, `--rev=${commit}`);
  } catch (thrown) {
    const error = asWsError(thrown);
    const part = await failedPart(hg, dir, commit, error);
    if (!part) throw error;
    throw error.with({
      message: `hg could not fetch the subrepository ${part} of ${server.source.url}`,
      hint: "hg's own words are above; .hgsub says where it comes from",
    });
  }
  if (branch) await hg(dir)("bookmark", "--force", "--", branch);
}

async function followUrl(hg: Hg, dir: string, url: string): Promise<void> {
  if (!isSameUrl((await queries(hg).head(dir)).url, url, dir)) setUrl(dir, url);
}

export async function move(hg: Hg, server: Server, dir: string, target: Target): Promise<void> {
  await followUrl(hg, dir, server.source.url);
  // Mercurial takes a subrepository at another commit for a change, which `--check` would refuse.
  const { parts } = queries(hg);
  const before = await parts(dir);
  if (before.length > 0) await hg(dir)("update", "--quiet", "--clean", "--rev=.");
  await update(hg, server, dir, target, "--check");
  // It would leave the files of a subrepository that is gone. Its commits stay in its `.hg`.
  const after = await parts(dir);
  for (const { path } of before.filter((it) => !after.some(({ path }) => path === it.path))) {
    if (lstatIfExists(join(dir, path, ".hg")))
      await hg(join(dir, path))("update", "--quiet", "--check", "--rev=null");
  }
}

async function uncommitEdits(run: RunHg): Promise<void> {
  if ((await nodesOf(run, `. and secret() and desc(${quoted(EDITS)})`)).length === 0) return;
  await run(
    "--config",
    "extensions.uncommit=",
    "uncommit",
    "--quiet",
    "--allow-dirty-working-copy",
  );
}

async function abortRebase(run: RunHg, dir: string): Promise<void> {
  if (lstatIfExists(join(dir, ".hg", "rebasestate"))) await run(...REBASE, "--abort");
}

export async function revert(run: RunHg, dir: string): Promise<void> {
  await run("revert", "--quiet", "--all", "--no-backup");
  remove(join(dir, ".hg", "updatestate"));
}

export async function undoReplay(run: RunHg, dir: string): Promise<void> {
  await abortRebase(run, dir);
  if (lstatIfExists(join(dir, ".hg", "updatestate"))) await revert(run, dir);
  await uncommitEdits(run);
}

/** Whether all that lies between the target and the checkout is the user's own. */
async function isOnTop(
  run: RunHg,
  { target, known = [], ownBranch }: Omit<Replay, "scratch">,
): Promise<boolean> {
  const own = (ownBranch ? commitsIn : localCommits)({ known });
  const misfits = `(id(${target.commit}) - ::.) + (::. - ::${target.commit} - ${own})`;
  return (await nodesOf(run, `limit(${misfits})`)).length === 0;
}

export async function previewReplay(
  run: RunHg,
  order: Omit<Replay, "scratch">,
): Promise<ReplayPreview> {
  if (await isOnTop(run, order)) return { files: [] };
  const { target, known = [], ownBranch } = order;
  const own = commitsIn({ known: [...known, target.commit] });
  const refusing = (reason: string): ReplayPreview => ({
    refusal: { reason, hint: "merge by hand" },
    files: [],
  });
  if (ownBranch && (await nodesOf(run, `${own} and public()`)).length > 0)
    return refusing("has public commits there, which cannot be replayed");
  const drafts = `${own} and not public()`;
  // A rebase drops a merge with what the target has, and whatever was changed in the merge itself.
  if ((await nodesOf(run, `${drafts} and merge()`)).length > 0)
    return refusing("has a merge commit, which cannot be replayed");
  const added = await run("log", `--rev=${drafts}`, "--template={file_adds % '{file}\\n'}");
  return { files: added.split(/\r?\n/).filter(Boolean) };
}

export async function replay(
  hg: Hg,
  server: Server,
  dir: string,
  order: Replay,
): Promise<string[]> {
  const { target, known, ownBranch } = order;
  const run = hg(dir);
  if (await isOnTop(run, order)) {
    await followUrl(hg, dir, server.source.url);
    return [];
  }
  const { modified } = await queries(hg).files(dir);
  const deleted = (await run("status", "--deleted", "--no-status", "--print0"))
    .split("\0")
    .filter(Boolean);
  const patterns = deleted.map((path) => `path:${path}`);
  if (server.isOffline) await requirePartsOffline(hg, server, dir, target.commit);
  try {
    if (deleted.length > 0) await run("remove", "--quiet", "--after", ...patterns);
    if (modified.length > 0) await run("commit", "--secret", "--user=ws", `--message=${EDITS}`);
    const commits = `${localCommits({ known })} - ::${target.commit}`;
    const [parent] = await nodesOf(run, `parents(roots(${commits}))`);
    if (parent === undefined) await move(hg, server, dir, target);
    else if (parent !== target.commit) {
      const options = [`--rev=${commits}`, `--dest=${target.commit}`, "--tool=:merge"];
      // The files that Mercurial keeps of a conflict must not land among the user's.
      const backups = ["--config", "ui.origbackuppath=.hg/origbackups"];
      await run(
        ...backups,
        ...REBASE,
        "--quiet",
        ...options,
        ...(ownBranch ? ["--keepbranches"] : []),
      );
    }
  } catch (error) {
    const conflicts = await run(
      "resolve",
      "--list",
      "--template={ifeq(mergestatus, 'U', '{path}\\n')}",
    );
    await abortRebase(run, dir);
    await uncommitEdits(run);
    if (deleted.length > 0) await run("revert", "--quiet", "--no-backup", ...patterns);
    for (const path of deleted) remove(join(dir, path));
    if (conflicts === "") throw error;
    return conflicts.split(/\r?\n/).filter(Boolean);
  }
  await uncommitEdits(run);
  await followUrl(hg, dir, server.source.url);
  return [];
}
