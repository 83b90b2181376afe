/** Finds each file's diff among the mail headers, descriptions and signatures of a patch. */
import type { WsError } from "../../platform/error.ts";
import { patchError, readable } from "./errors.ts";

export interface RawHunk {
  readonly header: string;
  readonly lines: readonly string[];
}

export interface Section {
  /** From `diff --git` to before `---`. Empty for other diffs. */
  readonly gitHeader: readonly string[];
  /** The lines `---` and `+++`, if it has them. */
  readonly names: readonly string[];
  readonly hunks: readonly RawHunk[];
  /** What Subversion says of the property `svn:executable`. */
  readonly isExecutable: boolean | undefined;
  /** Differs between the commits of a patch that holds several. */
  readonly commit: number;
}

const HUNK = /^@@ -\d+(?:,(\d+))? \+\d+(?:,(\d+))? @@/;
const GIT_HEADER = /^((old|new|new file|deleted file) mode|(rename|copy) (from|to)|(\w+ )?index) /;
const COMMIT = /^(From \w{40,} |commit \w{40}|# HG changeset patch)/;
const BINARY = /^(GIT binary patch|Binary files? .* (differ|has changed)|Cannot display: .*)$/;
const SVN_NAME = /^--- .*\t\((revision \d+|nonexistent)\)$/;

class Scanner {
  readonly #lines: readonly string[];
  #at = 0;
  #commit = 0;

  constructor(text: string) {
    this.#lines = text.replace(/\n$/, "").split("\n");
  }

  sections(): Section[] {
    const sections: Section[] = [];
    while (this.#at < this.#lines.length) {
      if (this.#peek().startsWith("diff --git ") || this.#isAtNames()) {
        sections.push(this.#section());
        continue;
      }
      this.#refuseUnsupported();
      if (COMMIT.test(this.#take())) this.#commit++;
    }
    return sections;
  }

  #peek(ahead = 0): string {
    return this.#lines[this.#at + ahead]?.replace(/\r+$/, "") ?? "";
  }

  #take(): string {
    this.#at++;
    return readable(this.#peek(-1));
  }

  #isAtNames(): boolean {
    return /^---\s/.test(this.#peek()) && /^\+\+\+\s/.test(this.#peek(1));
  }

  #error(code: string, problem: string): WsError {
    const line = Math.min(this.#at + 1, this.#lines.length);
    const details = [readable(this.#peek())].filter(Boolean);
    return patchError(code, `line ${line}: ${problem}`, { details });
  }

  /** To pass over any of these as a description would apply only a part of the patch. */
  #refuseUnsupported(): void {
    const line = this.#peek();
    if (BINARY.test(line)) {
      const hint = "leave the binary file out of the patch, or put it into the archive";
      throw this.#error("unsupported", "a binary file cannot be patched").with({ hint });
    }
    const isContext = /^\*{15}/.test(line) && /^\*\*\* \d/.test(this.#peek(1));
    const isNormal = /^\d+(,\d+)?[acd]\d+(,\d+)?$/.test(line) && /^[<>]/.test(this.#peek(1));
    if (isContext || isNormal || /^diff --(cc|combined) /.test(line)) {
      const format = isContext ? "context" : isNormal ? "normal" : "combined";
      const problem = `this diff is in ${format} format, and ws reads only the unified format`;
      const hint = "make it again with `diff -u` or `git diff`";
      throw this.#error("unsupported", problem).with({ hint });
    }
    if (line.startsWith("@@ -"))
      throw this.#error("damaged", "this hunk is malformed, or follows no file's name");
    const isBare = /^={20}/.test(this.#peek(1)) && /^(Index: |$)/.test(this.#peek(2));
    if (
      line.startsWith("Index: ") &&
      isBare &&
      this.#lines.some((it) => SVN_NAME.test(it.trim()))
    ) {
      const hint = "it was moved, or is empty: make the patch with `svn diff --patch-compatible`";
      throw this.#error("unsupported", "svn does not say what became of this file").with({ hint });
    }
  }

  #section(): Section {
    const gitHeader: string[] = [];
    if (!this.#isAtNames()) {
      do gitHeader.push(this.#take());
      while (GIT_HEADER.test(this.#peek()));
    }
    // An editor or a checkout has converted the patch itself, if even its headers end in CRLF.
    const isConverted = this.#lines[this.#at]?.endsWith("\r") ?? false;
    const names = this.#isAtNames() ? [this.#take(), this.#take()] : [];
    const hunks: RawHunk[] = [];
    while (names.length > 0 && HUNK.test(this.#skipEmptyLines()))
      hunks.push(this.#hunk(isConverted));
    return { gitHeader, names, hunks, isExecutable: this.#svnExecutable(), commit: this.#commit };
  }

  #skipEmptyLines(): string {
    while (this.#at < this.#lines.length && this.#peek() === "") this.#at++;
    return this.#peek();
  }

  #hunk(isConverted: boolean): RawHunk {
    const header = this.#take();
    const [title, oldCount = 1, newCount = 1] = HUNK.exec(header) ?? [];
    let [oldLeft, newLeft] = [Number(oldCount), Number(newCount)];
    const lines: string[] = [];
    const miscounted = (amount: string): WsError =>
      this.#error("damaged", `the hunk ${title} has ${amount} lines than its header says`);
    for (; oldLeft > 0 || newLeft > 0 || this.#peek().startsWith("\\"); this.#at++) {
      const raw = this.#lines[this.#at];
      if (raw === undefined || !/^([-+ \\\t]|\r*$)/.test(raw)) throw miscounted("fewer");
      // Editors strip the space before a context line that is empty or starts with a tab.
      const line = /^[-+ \\]/.test(raw) ? raw : ` ${raw}`;
      if (/^[- ]/.test(line)) oldLeft--;
      if (/^[+ ]/.test(line)) newLeft--;
      if (oldLeft < 0 || newLeft < 0) throw miscounted("other");
      lines.push(isConverted ? line.replace(/\r$/, "") : line);
    }
    let ahead = 0;
    while (this.#peek(ahead).startsWith(" ")) ahead++;
    if (/^(\+|-(?!- ?$|--))/.test(this.#peek(ahead))) throw miscounted("more");
    return { header: title ?? header, lines };
  }

  #svnExecutable(): boolean | undefined {
    if (!this.#peek().startsWith("Property changes on: ")) return undefined;
    let isExecutable: boolean | undefined;
    while (/^(Property changes|_|\w+: svn:|## |[-+\\ ])/.test(this.#peek()) && !this.#isAtNames()) {
      if (this.#peek().endsWith(": svn:special"))
        throw this.#error("unsupported", "a link cannot be patched");
      const verb = /^(Added|Deleted): svn:executable$/.exec(this.#take())?.[1];
      if (verb) isExecutable = verb === "Added";
    }
    return isExecutable;
  }
}

export function sectionsOf(bytes: Buffer): Section[] {
  const text = bytes.toString("latin1").replace(/^\xef\xbb\xbf/, "");
  if (/^(\xff\xfe|\xfe\xff)/.test(text)) {
    throw patchError("unsupported", "it is in UTF-16, as PowerShell's `>` writes it", {
      hint: "make it again with `git diff --output=FILE`",
    });
  }
  return new Scanner(text).sections();
}
