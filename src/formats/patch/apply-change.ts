/** Applies what a patch says of one file. */
import { WsError } from "../../platform/error.ts";
import { entryPath } from "../archive/entry-path.ts";
import { patchError } from "./errors.ts";
import { APPLIED_HINT, applyHunks } from "./hunks.ts";
import type { FileChange, StripLevel } from "./parse.ts";
import type { PatchedTree, TreeFile } from "./patched-tree.ts";

const NEW_FILE: TreeFile = { text: "", mode: 0o644 };

/** Undefined if the name leads out of the tree, or if nothing of it is left. */
function pathOf(name: string, level: StripLevel): string | undefined {
  if (/^([/\\]|[a-z]:)/i.test(name)) return undefined;
  const rest = level === 0 ? name : name.replace(/^[^/\\]*[/\\]*/, "");
  try {
    return entryPath({ format: "tar", file: name, label: name }, rest) || undefined;
  } catch (error) {
    if (error instanceof WsError) return undefined;
    throw error;
  }
}

/** The old path and the new, as far as they are in the tree. */
export function pathsOf({ oldName, newName }: FileChange, level: StripLevel): string[] {
  return [oldName, newName].flatMap((name) => pathOf(name, level) ?? []);
}

/** Not every diff marks a new file: some only have a hunk that starts from nothing. */
export function startsFromNothing({ kind, hunks }: FileChange): boolean {
  const [first, second] = hunks;
  const isWhole = first?.start === 0 && first.before.length === 0 && !second;
  return kind === "create" || (kind === "edit" && isWhole);
}

/** The names may differ, as in `diff -u main.c.orig main.c`. */
function fileToEdit(tree: PatchedTree, from: string, to: string): string {
  if (!tree.has(from)) return to;
  if (!tree.has(to) || to.startsWith(from)) return from;
  if (from.startsWith(to)) return to;
  throw patchError("ambiguous", `it names both ${from} and ${to}, and both exist`, {
    hint: "put the name of the file to change in both the `---` and the `+++` line",
  });
}

function patched(file: TreeFile, { hunks, isExecutable }: FileChange, path: string): TreeFile {
  const text = applyHunks(file.text, hunks, path);
  if (isExecutable === undefined) return { ...file, text };
  const plain = file.mode & 0o666;
  return { ...file, text, mode: isExecutable ? plain | ((plain & 0o444) >> 2) : plain };
}

function alreadyApplied(what: string): WsError {
  return patchError("applied", `${what}, so this is already applied`, { hint: APPLIED_HINT });
}

function create(tree: PatchedTree, change: FileChange, path: string): void {
  const present = tree.read(path);
  const file = patched({ ...(present ?? NEW_FILE), text: "" }, change, path);
  if (present?.text === file.text) throw alreadyApplied(`${path} exists with the same content`);
  if (present?.text) throw patchError("exists", `it creates ${path}, which already exists`);
  tree.set(path, file);
}

/** `base` is the tree before the change's commit, from which copies are made. */
export function applyChange(
  tree: PatchedTree,
  base: PatchedTree,
  change: FileChange,
  level: StripLevel,
): void {
  const { kind, oldName, newName } = change;
  const moves = kind === "rename" || kind === "copy";
  const [from, other] = pathsOf(change, level);
  if (from === undefined || (moves && other === undefined)) {
    const name = pathOf(newName, level) ? oldName : newName;
    throw patchError("unsafe", `"${name}" is not a path inside the sources`);
  }
  const to = other ?? from;
  const path = moves ? from : fileToEdit(tree, from, to);
  if (startsFromNothing(change)) {
    create(tree, change, path);
    return;
  }
  const original = (kind === "copy" ? base.read(path) : undefined) ?? tree.read(path);
  if (!original) {
    if (kind === "rename" && tree.has(to)) throw alreadyApplied(`${from} is now ${to}`);
    const verb = kind === "edit" ? "changes" : kind === "copy" ? "copies" : `${kind}s`;
    throw patchError("missing", `it ${verb} ${path}, which is not in the sources`, {
      hint: "check that it is for this version, and that its paths start at the top (-p0 or -p1)",
    });
  }
  const file = patched(original, change, path);
  if (kind === "delete" && file.text !== "")
    throw patchError("mismatch", `it deletes ${path}, which has lines that the patch lacks`);
  if (moves && tree.read(to)) throw patchError("exists", `it creates ${to}, which already exists`);
  if (kind === "delete" || kind === "rename") tree.set(path, undefined);
  if (kind !== "delete") tree.set(moves ? to : path, file);
}
