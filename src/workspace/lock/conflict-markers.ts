/** Takes apart a text in which git, hg or svn has marked conflicts. */
import { WsError } from "../../platform/error.ts";
import { positionsIn } from "../../platform/text/encoding.ts";

/** Each text is the whole file as one side has it. Its lines keep their numbers. */
export interface ConflictSides {
  readonly ours: string;
  readonly theirs: string;
  /** Undefined unless every conflict shows what the sides started from. */
  readonly base: string | undefined;
}

type ConflictPart = keyof ConflictSides | "common";

const MARKER = /^([<|=>])\1{6,}(?= |$)/m;

/** For each part, the part that each marker which may end it begins. */
const NEXT: Readonly<Record<ConflictPart, Readonly<Record<string, ConflictPart>>>> = {
  common: { "<": "ours" },
  ours: { "|": "base", "=": "theirs" },
  base: { "=": "theirs" },
  theirs: { ">": "common" },
};

export function hasConflictMarkers(text: string): boolean {
  return MARKER.test(text);
}

export function splitConflicts(text: string, file: string): ConflictSides {
  const broken = (message: string, offset: number): WsError =>
    new WsError("lock.damaged", message, {
      position: positionsIn(file, text)(offset),
      hint: "each conflict needs <<<<<<<, ======= and >>>>>>>: put them back, or redo the merge",
    });
  const lines: { readonly line: string; readonly part: ConflictPart }[] = [];
  let part: ConflictPart = "common";
  let opening = { offset: 0, size: 0 };
  let showsBase = true;
  let offset = 0;
  for (const line of text.split("\n")) {
    const [marker = "", sign] = MARKER.exec(line) ?? [];
    // The base of a criss-cross merge can hold conflicts of its own, with longer markers.
    const isNested: boolean = part === "base" && marker.length > opening.size;
    if (isNested) showsBase = false;
    if (sign && !isNested) {
      const next: ConflictPart | undefined = NEXT[part][sign];
      if (!next) throw broken("this conflict marker is out of place", offset);
      if (next === "ours") opening = { offset, size: marker.length };
      if (part === "ours" && next === "theirs") showsBase = false;
      part = next;
    }
    lines.push({ line: sign ? "" : line, part });
    offset += line.length + 1;
  }
  if (part !== "common") throw broken("this conflict has no end", opening.offset);
  const textOf = (side: ConflictPart): string =>
    lines.map((it) => (it.part === side || it.part === "common" ? it.line : "")).join("\n");
  return {
    ours: textOf("ours"),
    theirs: textOf("theirs"),
    base: showsBase ? textOf("base") : undefined,
  };
}
