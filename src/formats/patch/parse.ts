/** Reads what a patch does to each file. */
import { parsePatch } from "diff";
import { patchError } from "./errors.ts";
import { type Hunk, hunkOf } from "./hunks.ts";
import { type Section, sectionsOf } from "./sections.ts";

/** How many leading folders to drop from a name: the `-p` of `patch`. */
export type StripLevel = 0 | 1;

export interface FileChange {
  readonly kind: "edit" | "create" | "delete" | "rename" | "copy";
  /** As written. In place of `/dev/null` stands the other name. */
  readonly oldName: string;
  readonly newName: string;
  /** Undefined if the names do not show it. */
  readonly level: StripLevel | undefined;
  readonly isFromSvn: boolean;
  readonly isExecutable: boolean | undefined;
  readonly hunks: readonly Hunk[];
  readonly commit: number;
}

const NO_FILE = "/dev/null";
/** A date that spaces set off from the name, where diff had put a tab. */
const SPACED_DATE = /^([^\t]*?) +(?=\d{4}-\d\d-\d\d \d\d:|\w{3} \w{3} [ \d]?\d \d\d:|\(rev|\(work)/;

/** `diff -N` dates a file that does not exist at the start of 1970. */
function marksAbsence(note = ""): boolean {
  const hasZone = /[-+]\d{4}$/.test(note);
  const time = Date.parse(hasZone ? note : `${note} +0000`);
  return /^\((nonexistent|revision 0)\)/.test(note) || Math.abs(time) <= (hasZone ? 0 : 86_400_000);
}

/** The header lines in the form that jsdiff reads. */
function headerOf({ gitHeader, names }: Section): string[] {
  if (gitHeader.some((line) => /^(rename|copy) /.test(line))) return [...gitHeader];
  if (names.length > 0)
    return [...gitHeader, ...names.map((it) => it.replace(SPACED_DATE, "$1\t"))];
  // Both names are equally long, whatever spaces and prefixes they have.
  const both = gitHeader[0]?.slice("diff --git ".length) ?? "";
  const middle = both.length >> 1;
  return [...gitHeader, `--- ${both.slice(0, middle)}`, `+++ ${both.slice(middle + 1)}`];
}

function levelOf({ gitHeader: [git] }: Section, from: string, to: string): StripLevel | undefined {
  if (git && /^diff --git (.+) \1$/.test(git)) return 0;
  const isPrefixed = (name: string, prefix: RegExp): boolean =>
    name === NO_FILE || prefix.test(name);
  if (isPrefixed(from, /^a\//) && isPrefixed(to, /^b\//)) return 1;
  // These are the prefixes of git's `diff.mnemonicPrefix`.
  return git && [from, to].every((it) => isPrefixed(it, /^[abciow]\//)) ? 1 : undefined;
}

function changeOf(section: Section): FileChange {
  const [file] = parsePatch(headerOf(section).join("\n"));
  const { oldFileName: from, newFileName: to, oldHeader, newHeader, newMode } = file ?? {};
  if (!file || !from || !to) {
    const line = section.gitHeader[0] ?? section.names[0];
    throw patchError("damaged", `cannot read the file's name in "${line}"`);
  }
  if (section.gitHeader.some((line) => /^(.* mode|index \S+) 1[26]0000$/.test(line))) {
    throw patchError("unsupported", `${to === NO_FILE ? from : to} is a link or a submodule`, {
      hint: "leave it out of the patch, which can change only ordinary files",
    });
  }
  const hunks = section.hunks.map(hunkOf);
  const lacks = (side: "before" | "after", name: string, note: string | undefined): boolean =>
    name === NO_FILE || (marksAbsence(note) && hunks.every((it) => it[side].length === 0));
  let kind: FileChange["kind"] = "edit";
  if (file.isRename || file.isCopy) kind = file.isRename ? "rename" : "copy";
  else if (file.isCreate || lacks("before", from, oldHeader)) kind = "create";
  else if (file.isDelete || lacks("after", to, newHeader)) kind = "delete";
  return {
    kind,
    oldName: from === NO_FILE ? to : from,
    newName: to === NO_FILE ? from : to,
    level: levelOf(section, from, to),
    isFromSvn: /^\((nonexistent|revision \d+|working copy)\)/.test(newHeader ?? ""),
    isExecutable: newMode ? (Number.parseInt(newMode, 8) & 0o100) !== 0 : section.isExecutable,
    hunks,
    commit: section.commit,
  };
}

/** Subversion also lists files and folders of which only some other property has changed. */
function hasEffect({ gitHeader, hunks, isExecutable }: Section): boolean {
  return gitHeader.length > 1 || hunks.length > 0 || isExecutable !== undefined;
}

/** `svn diff --git` shows a moved file as renamed, and again as deleted. */
function withoutSecondDeletion(change: FileChange, all: readonly FileChange[]): FileChange {
  const deletesIt = ({ kind, isFromSvn, oldName }: FileChange): boolean =>
    kind === "delete" && isFromSvn && oldName === change.oldName;
  return change.kind === "rename" && all.some(deletesIt) ? { ...change, kind: "copy" } : change;
}

export function changesIn(bytes: Buffer): FileChange[] {
  const changes = sectionsOf(bytes).filter(hasEffect).map(changeOf);
  if (changes.length > 0) return changes.map((it) => withoutSecondDeletion(it, changes));
  throw patchError("empty", "there is no patch in this file", {
    hint: "a patch is the output of `git diff` or `diff -u`; check what `patches` matches",
  });
}
