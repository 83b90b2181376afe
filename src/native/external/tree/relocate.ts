/** Makes what a build has installed independent of the folder that it was installed for. */
import {
  chmodSync,
  existsSync,
  lstatSync,
  readlinkSync,
  type Stats,
  symlinkSync,
  utimesSync,
} from "node:fs";
import { dirname, isAbsolute, join, relative } from "node:path";
import { remove, writeAtomically } from "../../../platform/fs/files.ts";
import { filesBelow } from "../../../platform/fs/mirror.ts";
import { PathPattern } from "./path-pattern.ts";
import { type LocalFolder, relocatedElf } from "./relocate-elf.ts";
import { RELOCATORS } from "./relocate-text.ts";
import { firstBytes, readText, textKindOf } from "./text-file.ts";

/** The time stays, since a build that installs in place may go by it. */
export function rewrite(file: string, { mode, atime, mtime }: Stats, content: Uint8Array): void {
  writeAtomically(file, content);
  chmodSync(file, mode);
  utimesSync(file, atime, mtime);
}

function relocateLink(dir: string, link: string, prefix: PathPattern): void {
  const target = readlinkSync(link);
  const found = isAbsolute(target) && prefix.split(target);
  if (!found) return;
  remove(link);
  symlinkSync(relative(dirname(link), join(dir, found.rest)) || ".", link);
}

/** Rewrites the files in `dir`, which were installed for `tree`. */
export function relocate(dir: string, tree: string, localDirs: readonly LocalFolder[]): void {
  const own = [tree, dir].map((it) => ({ dir: it, isInstallTree: true }));
  const prefix = new PathPattern(own);
  const local = new PathPattern<LocalFolder>([...own, ...localDirs]);
  for (const path of filesBelow(dir)) {
    const file = join(dir, path);
    const stats = lstatSync(file);
    if (stats.isSymbolicLink()) relocateLink(dir, file, prefix);
    if (!stats.isFile()) continue;
    const head = firstBytes(file);
    const kind = textKindOf(path, head);
    if (!kind) {
      const content = relocatedElf(file, path, local);
      if (content) rewrite(file, stats, content);
    } else if (path.endsWith(".la") && head.includes("libtool")) {
      remove(file);
    } else {
      // A script that is not run but sourced cannot tell where it lies.
      const relocator = kind === "shell" && !(stats.mode & 0o100) ? undefined : RELOCATORS[kind];
      const old = relocator && readText(kind, file);
      if (!old) continue;
      const text = relocator(old.text, path, prefix);
      if (text !== old.text) rewrite(file, stats, Buffer.from(text, old.encoding));
    }
  }
  // The links to libtool's files now lead nowhere.
  for (const link of filesBelow(dir).filter((path) => path.endsWith(".la"))) {
    if (!existsSync(join(dir, link))) remove(join(dir, link));
  }
}
