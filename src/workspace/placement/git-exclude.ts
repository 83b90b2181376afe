/**
 * Keeps what ws places out of `git status`, through `.git/info/exclude`, which git does not track.
 * Each workspace owns one marked block of that file.
 */

import { dirname, join } from "node:path";
import { groupBy } from "../../platform/collections.ts";
import { messageOf } from "../../platform/error.ts";
import type { Emit } from "../../platform/events.ts";
import { isFolder, readIfPresent, writeIfChanged } from "../../platform/fs/files.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import { portableRelative, upwardsFrom } from "../../platform/fs/paths.ts";
import { gitFolders } from "../../vcs/checkouts.ts";

function patternFor(top: string, path: string): string {
  return `/${portableRelative(top, path).replace(/[\\*?[\] ]/g, "\\$&")}`;
}

function replaceBlock(text: string, title: string, lines: readonly string[]): string {
  const [begin, end] = [`# ws: begin ${title}\n`, `# ws: end ${title}\n`];
  const block = lines.length > 0 ? `${begin}${lines.join("\n")}\n${end}` : "";
  const [from, to] = [text.indexOf(begin), text.indexOf(end)];
  if (from >= 0 && to > from) return text.slice(0, from) + block + text.slice(to + end.length);
  return block && text && !text.endsWith("\n") ? `${text}\n${block}` : text + block;
}

export interface GitExcludes {
  /** The path that the block is named after. */
  readonly owner: string;
  readonly paths: readonly string[];
  /** The paths of the last run, whose repositories may need their block emptied. */
  readonly former: readonly string[];
}

export function excludeFromGit(
  { owner, paths, former }: GitExcludes,
  inputs: Inputs,
  emit: Emit,
): void {
  const topOf = (path: string): string | undefined =>
    upwardsFrom(dirname(path)).find((dir) => inputs.exists(join(dir, ".git")));
  const current = groupBy(paths, topOf);
  for (const top of new Set([...current.keys(), ...former.map(topOf)])) {
    if (top === undefined) continue;
    const { own, common } = gitFolders(top);
    if (!isFolder(common)) continue;
    const file = join(common, "info", "exclude");
    const worktree = own === common ? "" : ` in ${portableRelative(common, own)}`;
    const patterns = (current.get(top) ?? []).map((path) => patternFor(top, path)).sort();
    try {
      // Read as Latin-1, the user's own lines keep their bytes whatever their encoding.
      const asBytes = (line: string): string => Buffer.from(line).toString("latin1");
      const before = readIfPresent(file)?.toString("latin1") ?? "";
      const title = asBytes(portableRelative(top, owner) + worktree);
      const after = replaceBlock(before, title, patterns.map(asBytes));
      if (after !== before) writeIfChanged(file, Buffer.from(after, "latin1"));
      inputs.file(file);
    } catch (error) {
      const message = `what ws made will show in git status: ${messageOf(error)}`;
      emit({ type: "warning", message });
    }
  }
}
