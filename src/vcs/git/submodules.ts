/** Submodules: which a commit has, and bringing them in line with it. */
import { join } from "node:path";
import { isOnThisMachine, looksLikeOptionOrCommand } from "../../model/source.ts";
import { asWsError } from "../../platform/error.ts";
import { lstatIfExists, makeFolder, remove, rename } from "../../platform/fs/files.ts";
import { gitFolders } from "../checkouts.ts";
import { isCheckedOut } from "../parts.ts";
import type { Part, Server, ToolContext } from "../vcs.ts";
import { gitWith, itemsOf, type RunGit, settingsIn } from "./run.ts";
import { cloneRepository } from "./transfer.ts";

interface Submodule extends Part {
  readonly name: string;
  readonly revision: string;
  readonly isShallow: boolean;
}

const GIT = { protocol: "git" } as const;

/** Without those that say `update = none`, which git does not check out. */
export async function submodulesOf(
  run: RunGit,
  dir: string,
  commit?: string,
): Promise<Submodule[]> {
  if (!commit && !lstatIfExists(join(dir, ".gitmodules"))) return [];
  const declared = await settingsIn(run, "^submodule\\.", `--blob=${commit ?? "HEAD"}:.gitmodules`);
  const names = new Map(
    [...declared].flatMap(([key, path]) => {
      const name = /^submodule\.(.+)\.path$/.exec(key)?.[1];
      const isWanted = declared.get(`submodule.${name}.update`) !== "none";
      return name && (isWanted || isCheckedOut(GIT, join(dir, path)))
        ? [[path, name] as const]
        : [];
    }),
  );
  if (names.size === 0) return [];
  const entries = itemsOf(await run("ls-tree", "-r", "-z", commit ?? "HEAD"));
  return entries.flatMap((entry) => {
    const [, revision, path = ""] = /^160000 commit (\w+)\t(.*)/s.exec(entry) ?? [];
    const name = names.get(path);
    const isShallow = declared.get(`submodule.${name}.shallow`) === "true";
    return revision && name ? [{ name, path, revision, isShallow }] : [];
  });
}

/** Gives a new submodule its repository, through a mirror. git then finds it there. */
async function prepareRepository(
  context: ToolContext,
  parent: Server,
  dir: string,
  { name, path, revision, isShallow }: Submodule,
  url: string,
): Promise<void> {
  const { own } = gitFolders(dir);
  const place = join(own, "modules", name);
  if (isShallow || isCheckedOut(GIT, join(dir, path)) || lstatIfExists(place)) return;
  // These are left to git, which refuses them.
  const reachesThisMachine = isOnThisMachine(url) && !isOnThisMachine(parent.source.url);
  if (reachesThisMachine || looksLikeOptionOrCommand(url)) return;
  const source = { protocol: "git", url, revision } as const;
  const draft = join(own, "ws-submodule.tmp");
  await cloneRepository(gitWith(context, parent, source), { ...parent, source }, draft);
  makeFolder(join(place, ".."));
  rename(join(draft, ".git"), place);
  remove(draft);
}

/** Returns the folders of all submodules, at any depth. `resync` takes over changed URLs. */
export async function updateSubmodules(
  context: ToolContext,
  server: Server,
  dir: string,
  resync = false,
): Promise<string[]> {
  const run = gitWith(context, server)(dir);
  const submodules = await submodulesOf(run, dir);
  if (submodules.length === 0) return [];
  if (resync) await run("submodule", "--quiet", "sync");
  await run("submodule", "--quiet", "init");
  // git leaves out a name that would lead out of its folder.
  const urls = await settingsIn(run, "^submodule\\..*\\.url$", "--local");
  const folders: string[] = [];
  for (const submodule of submodules) {
    const { name, path, revision } = submodule;
    const url = urls.get(`submodule.${name}.url`);
    if (url === undefined) continue;
    try {
      await prepareRepository(context, server, dir, submodule, url);
      const update = gitWith(context, server, { protocol: "git", url, revision })(dir);
      await update("submodule", "--quiet", "update", "--checkout", "--", `:(literal)${path}`);
      folders.push(
        join(dir, path),
        ...(await updateSubmodules(context, server, join(dir, path), resync)),
      );
    } catch (thrown) {
      const error = asWsError(thrown);
      throw error.with({ message: `submodule ${path}: ${error.message}` });
    }
  }
  return folders;
}

/**
 * Deletes the tracked files of the submodules that `commit` lacks, which git would leave lying.
 * Their repositories stay in `.git/modules`, and untracked files stay where they are.
 */
export async function removeSubmodules(
  context: ToolContext,
  dir: string,
  commit?: string,
): Promise<void> {
  const git = gitWith(context);
  const present = (await submodulesOf(git(dir), dir)).filter((it) =>
    isCheckedOut(GIT, join(dir, it.path)),
  );
  const staying = commit && present.length > 0 ? await submodulesOf(git(dir), dir, commit) : [];
  for (const { name, path } of present) {
    if (staying.some((it) => it.path === path && it.name === name)) continue;
    const folder = join(dir, path);
    await git(dir)("submodule", "--quiet", "absorbgitdirs", "--", `:(literal)${path}`);
    await removeSubmodules(context, folder);
    await git(folder)("rm", "-r", "--force", "--quiet", "--ignore-unmatch", ".");
    remove(join(folder, ".git"));
  }
}
