/** Finds the files of a file set. */
import { join, posix } from "node:path";
import { type DiskItem, itemFor } from "../formats/archive/zip/disk-items.ts";
import { textItem } from "../formats/archive/zip/write.ts";
import { AntPattern } from "../model/ant-pattern.ts";
import type { FileSet } from "../model/release.ts";
import { isFolder, listFolder } from "../platform/fs/files.ts";

/** What version control, editors and ws itself leave lying about. */
const CLUTTER = [
  /^\.(git(attributes|ignore|modules)?|hg(ignore|sub|substate|tags)?|svn|bzr(ignore)?|cvsignore)$/,
  /^(CVS|SCCS|vssver\.scc)$/,
  /^(\.gradle|\.ws|ws\.user\.yaml|user\.gradle)$/,
  /^(\.DS_Store|.*~|#.*#|\.#.*|%.*%|\._.*)$/,
];

export interface SelectedFile extends DiskItem {
  /** Those of its file set, which are still to be made. */
  readonly replace?: FileSet["replace"];
}

export interface FileSelection {
  readonly items: readonly SelectedFile[];
  /** The `include` patterns that found nothing. */
  readonly unmatched: readonly string[];
}

/**
 * Clutter, and the paths in `notOurs` (dependencies and outputs), are taken only by a pattern that
 * spells them out. Such a pattern also goes through a link, which any other takes as a link.
 */
export function selectFiles(set: FileSet, notOurs: ReadonlySet<string>): FileSelection {
  const excludes = set.exclude.map((text) => new AntPattern(text));
  const includes = set.include.map((text) => new AntPattern(text));
  const used = new Set<AntPattern>();
  const items: SelectedFile[] = [];
  const visit = (prefix: string, active: readonly AntPattern[]): void => {
    for (const entry of listFolder(join(set.from, prefix))) {
      const path = prefix + entry.name;
      const origin = join(set.from, path);
      const spelling = active.filter((pattern) => pattern.spellsOut(path));
      const isClutter = CLUTTER.some((kind) => kind.test(entry.name));
      const patterns = isClutter || notOurs.has(origin) ? spelling : active;
      if (patterns.length === 0 || excludes.some((pattern) => pattern.matches(path))) continue;
      const matching = patterns.filter((pattern) => pattern.matches(path));
      const isLinkToFolder = entry.isSymbolicLink() && isFolder(origin);
      const throughLink = isLinkToFolder ? spelling : [];
      const through = entry.isDirectory() ? patterns : throughLink;
      const below = through.filter((pattern) => pattern.mayMatchBelow(path));
      if (below.length > 0) visit(`${path}/`, below);
      const inZip = posix.join(set.to, path);
      const isEmptyFolder =
        entry.isDirectory() && matching.length > 0 && listFolder(origin).length === 0;
      if (isEmptyFolder) items.push({ ...textItem(inZip, "", "folder"), origin });
      if (matching.length === 0 || entry.isDirectory() || below.length > 0) continue;
      items.push(...itemFor(entry, inZip, origin));
      for (const pattern of matching) used.add(pattern);
    }
  };
  visit("", includes);
  const unmatched = includes.filter((pattern) => !used.has(pattern)).map(({ text }) => text);
  return { items, unmatched };
}
