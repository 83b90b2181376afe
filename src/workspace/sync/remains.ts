/** What would go with a checkout if its folder were deleted. */
import { join, posix } from "node:path";
import { listFolder } from "../../platform/fs/files.ts";
import { pathKey } from "../../platform/fs/paths.ts";
import { repositoriesIn } from "../../vcs/parts.ts";
import type { Vcs } from "../../vcs/vcs.ts";
import type { CheckoutHistory } from "../state.ts";
import { foldersAbove } from "./obstacles.ts";
import { changesIn, filesIn, unpushedIn } from "./work.ts";

export interface Remains {
  /** The user's work. Each continues a sentence about the checkout. */
  readonly reasons: readonly string[];
  /** All that is not under version control. A folder stands for all that is in it. */
  readonly loose: readonly string[];
}

/**
 * The disk is searched, since a tool's status passes over some things: a repository that is nested
 * in the checkout, or files in the folder of a submodule that is not checked out.
 */
async function looseIn(
  vcs: Vcs,
  dir: string,
  repositories: readonly string[],
  shown: ReadonlySet<string>,
): Promise<string[]> {
  const stores = repositories.map((path) => posix.join(path, `.${vcs.protocol}`));
  let paths = stores;
  for (const path of repositories)
    paths = paths.concat((await vcs.tracked(join(dir, path))).map((it) => posix.join(path, it)));
  const [tracked, folders] = [new Set(paths.map(pathKey)), foldersAbove(paths)];
  const search = (folder: string): string[] =>
    listFolder(join(dir, folder)).flatMap((entry) => {
      const path = posix.join(folder, entry.name);
      if (shown.has(path)) return [path];
      const isTracked = tracked.has(pathKey(path));
      if (!entry.isDirectory() || stores.includes(path)) return isTracked ? [] : [path];
      return isTracked || folders.has(pathKey(path)) ? search(path) : [path];
    });
  return search("");
}

export async function remainsOf(
  vcs: Vcs,
  dir: string,
  { origin }: CheckoutHistory,
): Promise<Remains> {
  const repositories = (await repositoriesIn(vcs, dir)).map(({ path }) => path);
  const files = await filesIn(vcs, dir);
  const reasons = [
    ...changesIn(files),
    ...(await unpushedIn(vcs, dir, { all: true, known: origin?.known })),
  ];
  for (const path of repositories)
    reasons.push(...((await vcs.dependents?.(join(dir, path))) ?? []));
  return { reasons, loose: await looseIn(vcs, dir, repositories, new Set(files.loose)) };
}
