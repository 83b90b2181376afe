// The work that one member has done and not pushed. Each piece is a line that occurs nowhere else,
// so it can be found wherever it has gone.
import { expect } from "vitest";
import type { Folder } from "../../support/folder.ts";
import { rescuedFiles } from "../../support/rescued.ts";
import type { WorkingCopy } from "../../support/working-copy.ts";
import type { Library } from "./library.ts";

export interface Piece {
  readonly library: Library;
  readonly file: string;
  readonly line: string;
  kind: "untracked" | "edit" | "commit";
}

export class Work {
  #inPlace: Piece[] = [];
  readonly #rescued: Piece[] = [];
  #count = 0;

  constructor(
    private readonly owner: string,
    private readonly workspace: Folder,
  ) {}

  /** The pieces that are in the library's checkout. */
  in(library: Library, ...kinds: Piece["kind"][]): Piece[] {
    return this.#inPlace.filter(
      (it) => it.library === library && (kinds.length === 0 || kinds.includes(it.kind)),
    );
  }

  /** Appends a line to a file. By default that is a new file with a name of its own. */
  async add(library: Library, kind: Piece["kind"], file?: string): Promise<Piece> {
    const name = `${this.owner}-${++this.#count}`;
    const piece = { library, kind, file: file ?? `${name}.txt`, line: `work ${name}\n` };
    await this.workspace.write(pathOf(piece), (await this.#textAt(piece)) + piece.line);
    this.#inPlace.push(piece);
    return piece;
  }

  notePushed(pieces: Piece[]): void {
    this.#inPlace = this.#inPlace.filter((it) => !pieces.includes(it));
  }

  /** Each piece must be in its file, or in a rescue folder that `output` names. */
  async expectNothingLost(output: string): Promise<void> {
    for (const piece of [...this.#inPlace]) {
      if ((await this.#textAt(piece)).includes(piece.line)) continue;
      this.#inPlace.splice(this.#inPlace.indexOf(piece), 1);
      this.#rescued.push(piece);
    }
    const rescued = Object.entries(await rescuedFiles(this.workspace, output));
    const lost = this.#rescued.filter(
      ({ file, line }) =>
        !rescued.some(([path, text]) => path.endsWith(file) && text.includes(line)),
    );
    expect(
      lost.map((it) => `${it.kind} ${pathOf(it)}: ${it.line}`),
      "lost work",
    ).toEqual([]);
  }

  /** What was committed must still be, and what was not must not have been. */
  async expectSameKinds(library: Library, copy: WorkingCopy): Promise<void> {
    const pieces = this.in(library, "edit", "commit");
    if (pieces.length === 0) return;
    const uncommitted = await copy.run("diff", ...(copy.protocol === "git" ? ["HEAD"] : []));
    for (const { kind, line } of pieces)
      expect(`${uncommitted}\n`.includes(`+${line}`) ? "edit" : "commit", line).toBe(kind);
  }

  /** The files of a checkout as they would be without this work. */
  subtractFrom(library: Library, files: Record<string, string>): Record<string, string> {
    const rest = { ...files };
    for (const { file, line } of this.in(library)) {
      rest[file] = rest[file].replace(line, "");
      if (rest[file] === "") delete rest[file];
    }
    return rest;
  }

  #textAt(piece: Piece): Promise<string> {
    return this.workspace.read(pathOf(piece)).catch(() => "");
  }
}

function pathOf({ library, file }: Piece): string {
  return `${library.path}/${file}`;
}
