/** A checkout's submodules, subrepositories and externals, at any depth. */
import { join } from "node:path";
import { lstatIfExists } from "../platform/fs/files.ts";
import type { Part, Vcs } from "./vcs.ts";

export const PART_NAMES = { git: "submodule", hg: "subrepository", svn: "external" } as const;

/** Only a checkout of its parent's kind counts: the parent could ship another tool's folder. */
export function isCheckedOut({ protocol }: Pick<Vcs, "protocol">, dir: string): boolean {
  return lstatIfExists(join(dir, `.${protocol}`)) !== undefined;
}

/** As checked out, or as `commit` has them. Each comes before the parts inside it. */
export async function allParts(vcs: Vcs, dir: string, commit?: string): Promise<Part[]> {
  const parts: Part[] = [];
  for (const { path, revision } of await vcs.parts(dir, commit)) {
    const folder = join(dir, path);
    const inner = isCheckedOut(vcs, folder) ? await allParts(vcs, folder, commit && revision) : [];
    parts.push({ path, revision }, ...inner.map((it) => ({ ...it, path: `${path}/${it.path}` })));
  }
  return parts;
}

/** The checkout itself, with an empty path, and those of its parts that are checked out. */
export async function repositoriesIn(vcs: Vcs, dir: string, commit?: string): Promise<Part[]> {
  const parts = await allParts(vcs, dir, commit);
  return [
    { path: "", revision: commit },
    ...parts.filter(({ path }) => isCheckedOut(vcs, join(dir, path))),
  ];
}
