/** Applies a unified diff to a folder, as `patch --fuzz=0` does with `-p1` or `-p0`. */
import { join, posix } from "node:path";
import { WsError } from "../../platform/error.ts";
import { isFolder } from "../../platform/fs/files.ts";
import { applyChange, pathsOf, startsFromNothing } from "./apply-change.ts";
import { patchError } from "./errors.ts";
import { changesIn, type FileChange, type StripLevel } from "./parse.ts";
import { PatchedTree } from "./patched-tree.ts";

const LEVELS: readonly StripLevel[] = [1, 0];

/** `level` is for the changes whose names do not show their own. */
function attempt(
  dir: string,
  changes: readonly FileChange[],
  level: StripLevel,
): PatchedTree | WsError {
  const tree = new PatchedTree(dir);
  let base = new PatchedTree(dir);
  try {
    for (const [index, change] of changes.entries()) {
      if (change.commit !== changes[index - 1]?.commit) base = new PatchedTree(dir, tree);
      applyChange(tree, base, change, change.level ?? level);
    }
    return tree;
  } catch (error) {
    if (error instanceof WsError) return error;
    throw error;
  }
}

/** A new file can be made at either level, so its names and its folder have to tell. */
function levelShownBy(dir: string, change: FileChange): StripLevel[] {
  if (change.isFromSvn) return [0];
  const [oldTop, newTop] = [change.oldName, change.newName].map((it) => it.split("/")[0] ?? "");
  if (oldTop !== newTop && !isFolder(join(dir, newTop ?? ""))) return [1];
  return LEVELS.filter((level) => {
    const folder = posix.dirname(pathsOf(change, level).at(-1) ?? "");
    return folder !== "." && isFolder(join(dir, folder));
  });
}

/** The levels at which the most of the files are found. */
function likelyLevels(dir: string, open: readonly FileChange[]): readonly StripLevel[] {
  if (open.length === 0) return [1];
  const tree = new PatchedTree(dir);
  const usable = LEVELS.filter((level) => open.every((it) => pathsOf(it, level).length > 0));
  if (usable.length < 2) return [usable[0] ?? 0];
  const onlyCreates = open.every(startsFromNothing);
  const scores = usable.map((level) => {
    const fits = (change: FileChange): boolean =>
      onlyCreates
        ? levelShownBy(dir, change).includes(level)
        : !startsFromNothing(change) && pathsOf(change, level).some((path) => tree.has(path));
    return open.filter(fits).length;
  });
  return usable.filter((_, at) => scores[at] === Math.max(...scores));
}

function patchedTree(dir: string, changes: readonly FileChange[]): PatchedTree {
  const open = changes.filter(({ level }) => level === undefined);
  const outcomes = likelyLevels(dir, open).map((level) => attempt(dir, changes, level));
  const [tree, rival] = outcomes.filter((it) => it instanceof PatchedTree);
  const errors = outcomes.filter((it) => it instanceof WsError);
  // That it is already applied at one level is as good a sign as that it applies at the other.
  const applied = errors.find(({ code }) => code === "patch.applied");
  if (!tree) throw applied ?? errors[0];
  const [first] = open;
  if (!first || !(rival ?? applied)) return tree;
  const meanings = LEVELS.map((level) => `${pathsOf(first, level).at(-1)} (-p${level})`);
  throw patchError("ambiguous", `${first.newName} could mean ${meanings.join(" or ")}`, {
    hint: "write its names as `--- a/PATH` and `+++ b/PATH`, with PATH from the top of the sources",
  });
}

/** `dir` is a draft: its folders are writable, and its files are replaced rather than changed. */
export function applyPatch(dir: string, patch: { name: string; bytes: Buffer }): void {
  try {
    patchedTree(dir, changesIn(patch.bytes)).save();
  } catch (error) {
    if (!(error instanceof WsError)) throw error;
    throw error.with({ message: `${patch.name}: ${error.message}` });
  }
}
