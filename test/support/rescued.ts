// What `ws sync` has set aside.
import type { Folder } from "./folder.ts";

/** The text of each file in the folders under `.ws/rescued/` that `output` names, by its path. */
export async function rescuedFiles(
  workspace: Folder,
  output: string,
): Promise<Record<string, string>> {
  const files: Record<string, string> = {};
  for (const folder of new Set(output.match(/\.ws\/rescued\/[\w.-]*\w/g))) {
    for (const file of await workspace.tree(folder)) {
      if (/(^|\/)\.(hg|svn)\//.test(file)) continue;
      files[`${folder}/${file}`] = await workspace.read(`${folder}/${file}`);
    }
  }
  return files;
}
