/** Brings an install tree up to date with what a build has just installed elsewhere. */
import {
  chmodSync,
  constants,
  copyFileSync,
  lstatSync,
  readlinkSync,
  type Stats,
  symlinkSync,
} from "node:fs";
import { join } from "node:path";
import { digestsOfFile } from "../../../platform/digest.ts";
import {
  listFolder,
  lstatIfExists,
  makeFolder,
  remove,
  rename,
  uniqueName,
} from "../../../platform/fs/files.ts";
import { isWithin } from "../../../platform/fs/paths.ts";

function isSame(from: string, source: Stats, to: string, present: Stats): boolean {
  if (source.mode !== present.mode || source.size !== present.size) return false;
  if (source.isSymbolicLink()) return readlinkSync(from) === readlinkSync(to);
  return digestsOfFile(from).sha256 === digestsOfFile(to).sha256;
}

/** By a rename, so that a program that runs from the tree goes on running. */
function copy(from: string, source: Stats, to: string): void {
  const temporary = `${to}.${uniqueName()}.tmp`;
  if (source.isSymbolicLink()) {
    symlinkSync(readlinkSync(from), temporary);
  } else {
    copyFileSync(from, temporary, constants.COPYFILE_FICLONE);
    chmodSync(temporary, source.mode);
  }
  rename(temporary, to);
}

function prune(path: string, kept: string): void {
  if (path === kept) return;
  if (isWithin(path, kept) && lstatSync(path).isDirectory()) {
    for (const { name } of listFolder(path)) prune(join(path, name), kept);
  } else {
    remove(path);
  }
}

/** Makes `tree` hold what `staged` holds, and the file `kept`. What is right is not touched. */
export function syncTree(staged: string, tree: string, kept: string): void {
  makeFolder(tree);
  const names = new Set(listFolder(staged).map(({ name }) => name));
  for (const { name } of listFolder(tree)) if (!names.has(name)) prune(join(tree, name), kept);
  for (const name of names) {
    const [from, to] = [join(staged, name), join(tree, name)];
    const [source, present] = [lstatSync(from), lstatIfExists(to)];
    if (present && present.isDirectory() !== source.isDirectory()) remove(to);
    if (source.isDirectory()) syncTree(from, to, kept);
    else if (!source.isFile() && !source.isSymbolicLink()) remove(to);
    else if (!present || !isSame(from, source, to, present)) copy(from, source, to);
  }
}
